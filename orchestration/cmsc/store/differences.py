"""The register as its users see it. This module only reads, and imports little."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import astuple, dataclass
from datetime import date, datetime
from decimal import Decimal

from cmsc.rulebook import Calendar
from cmsc.rulebook.calendar import EST
from cmsc.rulebook.deadlines import deadline, notice_due
from cmsc.store import Home
from cmsc.store.reading import current_rules
from cmsc.store.register import ADDED, ANSWERS, DISPUTED, NOTICE_WRITTEN, OPEN, SENT, Entry, entries_in
from cmsc.store.tables import (
    CHARGE_TYPE,
    DATE,
    MONEY,
    PARTICIPANT,
    TEXT,
    TRADING_DATE,
    WHOLE,
    OutputColumn,
    OutputTable,
    rows_query,
)

DIFFERENCES = OutputTable(
    "differences",
    "Where the operator's recorded statements differ from our runs, and what has become of each difference.",
    "id",
    (
        OutputColumn("id", WHOLE, "The difference's number, which never changes."),
        PARTICIPANT,
        TRADING_DATE,
        OutputColumn("resource_id", TEXT, "The resource. A share has none."),
        CHARGE_TYPE,
        OutputColumn("lines", WHOLE, "The statement lines that it covers."),
        OutputColumn("difference", MONEY, "The statement less ours, before tax, on the lines that still differ."),
        OutputColumn("cause", TEXT, "The likely cause."),
        OutputColumn("state", TEXT, "open, disputed, denied, accepted or resolved."),
        OutputColumn("due", DATE, "The last day for a notice of disagreement."),
        OutputColumn("intervals", TEXT, "Its first and last hour and interval."),
        OutputColumn("tax_difference", MONEY, "The statement's tax less ours."),
        OutputColumn("first_difference", MONEY, "The difference when it was found."),
        OutputColumn("recovered", MONEY, "What later statements have put right. Positive is paid to the participant."),
        OutputColumn("tax_recovered", MONEY, "The same for tax."),
        OutputColumn("notice_written", DATE, "When `cmsc dispute` wrote its notice, unless it needs a new one."),
        OutputColumn("ticket", TEXT, "Your ticket."),
        OutputColumn("note", TEXT, "The last note by a person."),
        OutputColumn("argument", TEXT, "Your own words for the notice."),
        OutputColumn("sent", DATE, "When the notice was sent."),
        OutputColumn("answer", TEXT, "The operator's: granted, partly-granted or denied."),
        OutputColumn("answered", DATE, "When it answered."),
    ),
)


@dataclass(frozen=True)
class Difference:
    """A row of table `differences`."""

    id: int
    participant_id: str
    trading_date: date
    resource_id: str | None
    charge_type: int
    lines: int
    difference: Decimal
    cause: str
    state: str
    due: date
    intervals: str
    tax_difference: Decimal
    first_difference: Decimal
    recovered: Decimal
    tax_recovered: Decimal
    notice_written: date | None
    ticket: str
    note: str
    argument: str
    sent: date | None
    answer: str
    answered: date | None

    def deadline(self, on: date, calendar: Calendar) -> str:
        """A difference is `overdue` or `due soon` only until it is accepted or its notice is sent."""
        waits = self.state == OPEN or (self.state == DISPUTED and (self.sent or self.answered or date.max) > on)
        return deadline(self.due, on, calendar) if waits else ""


def differences_between(home: Home, first: date = date.min, last: date = date.max) -> list[Difference]:
    """The differences of these trading days, as they were last compared, by id."""
    with home.catalog.database.transaction() as transaction:
        entries = entries_in(transaction, first, last)
    if not entries:
        return []
    calendar = Calendar(current_rules(home, None))
    # A notice that was not sent is out of date as a whole once any of its items is.
    outdated = {
        change.note
        for entry in entries
        for change in entry.changes
        if change.event == NOTICE_WRITTEN
        if not (entry.state == DISPUTED and (written := entry.last(NOTICE_WRITTEN)) and written.note == change.note)
    }
    return [_difference(entry, calendar, outdated) for entry in entries]


def differences_query(home: Home) -> str:
    return rows_query(DIFFERENCES, [astuple(difference) for difference in differences_between(home)])


def intervals_of(first: tuple[int, int], last: tuple[int, int]) -> str:
    """A stretch of hours and intervals in words, as `hour 15, intervals 1 to 12`. A whole day has none."""
    (hour, interval), (last_hour, last_interval) = first, last
    if not interval:
        return "" if not hour else f"hour {hour}" if hour == last_hour else f"hours {hour} to {last_hour}"
    if hour != last_hour:
        return f"hour {hour}, interval {interval} to hour {last_hour}, interval {last_interval}"
    within = f"interval {interval}" if interval == last_interval else f"intervals {interval} to {last_interval}"
    return f"hour {hour}, {within}"


def _difference(entry: Entry, calendar: Calendar, outdated: Container[str]) -> Difference:
    written, sent, answer = entry.last(NOTICE_WRITTEN), entry.last(SENT), entry.last(*ANSWERS)
    if written and written.note in outdated and entry.state == DISPUTED and not (sent or answer):
        written = None
    by_people = (change.note for change in reversed(entry.changes) if change.event in ("set", ADDED, SENT, *ANSWERS))
    note, when = next(filter(None, by_people), ""), intervals_of(entry.lines[0][:2], entry.lines[-1][:2])
    totals = entry.changes[-1].totals
    return Difference(
        *(entry.id, entry.participant_id, entry.day, entry.resource_id or None, entry.charge_type, len(entry.lines)),
        *(totals.difference, entry.cause, entry.state, notice_due(entry.day, calendar), when),
        *(totals.tax_difference, entry.changes[0].totals.difference, totals.recovered, totals.tax_recovered),
        notice_written=datetime.fromisoformat(written.changed_at).astimezone(EST).date() if written else None,
        ticket=entry.changes[-1].ticket,
        note=note,
        argument=entry.argument,
        sent=sent.dated if sent else None,
        answer=answer.event if answer else "",
        answered=answer.dated if answer else None,
    )
