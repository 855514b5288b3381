"""The register of differences: each one's lines, and every change that it has had."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.store.audit import Signature, now
from cmsc.store.database import Database, Transaction

OPEN, DISPUTED, DENIED, ACCEPTED, RESOLVED = STATES = ("open", "disputed", "denied", "accepted", "resolved")
WAITING = (OPEN, DISPUTED, DENIED)  # the states in which the money is neither paid nor written off
ADDED, ARGUED, NOTICE_WRITTEN, SENT = "added", "argued", "notice", "sent"
ANSWERS = ("granted", "partly-granted", DENIED)
ZERO = Decimal("0.00")


class Amounts(NamedTuple):
    """One line on the statement and in our run."""

    theirs: Decimal = ZERO
    ours: Decimal = ZERO
    their_tax: Decimal = ZERO
    our_tax: Decimal = ZERO

    @property
    def gaps(self) -> tuple[Decimal, Decimal]:
        """The statement less ours: of the amount, and of the tax."""
        return self.theirs - self.ours, self.their_tax - self.our_tax


class Line(NamedTuple):
    hour: int  # 0 for a whole day
    interval: int  # 0 for a whole hour
    found: Amounts
    now: Amounts
    differs: bool = True
    later: Amounts | None = None  # against a later run of ours, if that has other amounts than `now`

    @property
    def recovered(self) -> tuple[Decimal, Decimal]:
        """How much of each gap the operator has closed. What a change of our own has closed does not count."""
        moves = self.now.theirs - self.found.theirs, self.now.their_tax - self.found.their_tax
        amount, tax = (
            _between_zero_and(_between_zero_and(-first, last - first), move)
            for first, last, move in zip(self.found.gaps, self.now.gaps, moves, strict=True)
        )
        return amount, tax


class Totals(NamedTuple):
    lines: int  # that still differ
    difference: Decimal
    tax_difference: Decimal
    recovered: Decimal
    tax_recovered: Decimal


@dataclass(frozen=True)
class Change:
    event: str  # found, added, compared, set, argued, notice, sent, or one of the ANSWERS
    state: str
    totals: Totals
    note: str
    ticket: str
    changed_at: str
    changed_by: str
    command: str
    dated: date | None = None  # the day on which a notice was sent or answered


@dataclass
class Entry:
    """One difference: consecutive lines of one resource, charge type and cause."""

    id: int
    participant_id: str
    day: date
    record_type: str
    charge_type: int
    resource_id: str  # blank for a share
    cause: str
    lines: list[Line]
    changes: list[Change] = field(default_factory=list)

    @property
    def state(self) -> str:
        return self.changes[-1].state

    @property
    def by_hand(self) -> bool:
        return self.changes[0].event == ADDED

    @property
    def argument(self) -> str:
        return next((change.note for change in reversed(self.changes) if change.event == ARGUED), "")

    def last(self, *events: str) -> Change | None:
        """The entry's last change of these kinds since it last came to need a notice."""
        since: list[Change] = []
        for change in self.changes:
            since = [change] if _needs_a_new_notice(since, change) else [*since, change]
        return _last(since, *events)

    @property
    def totals(self) -> Totals:
        return self.totals_when(self.state)

    def totals_when(self, state: str) -> Totals:
        """To accept is to let the statement's amounts stand. The books have our latest run, so it counts from that."""
        gaps = [(it.later if it.later and state == ACCEPTED else it.now).gaps for it in self.lines if it.differs]
        recovered = [line.recovered for line in self.lines]
        sums = (sum((pair[side] for pair in pairs), ZERO) for pairs in (gaps, recovered) for side in (0, 1))
        return Totals(len(gaps), *sums)


def _needs_a_new_notice(since: Sequence[Change], change: Change) -> bool:
    """It does when it is opened, when it is disputed after a denial, and when the notice has the wrong amount.

    A notice that the operator has got still covers a difference that has shrunk.
    """
    if change.state != DISPUTED:
        return change.state == OPEN
    if (answer := _last(since, *ANSWERS)) and answer.event == DENIED and change.event not in ANSWERS:
        return True
    if got := _last(since, SENT) or next((it for it in since if it.event in ANSWERS), None):
        asked, found = (it.totals.difference + it.totals.tax_difference for it in (got, change))
        return _between_zero_and(asked, found) != found
    written = _last(since, NOTICE_WRITTEN)
    return written is not None and written.totals[:3] != change.totals[:3]


def _last(changes: Sequence[Change], *events: str) -> Change | None:
    return next((change for change in reversed(changes) if change.event in events), None)


def entries_in(transaction: Transaction, first: date = date.min, last: date = date.max) -> list[Entry]:
    """The entries of these trading days, by id."""
    span = (str(first), str(last))
    # The entries come first: PostgreSQL lets a reader see later commits, and no entry may lack its first change.
    rows = transaction.execute("select * from cmsc_differences where day between ? and ? order by id", span)
    changes: defaultdict[int, list[Change]] = defaultdict(list)
    for id, _, event, state, lines, *rest, dated in transaction.execute(
        """select * from cmsc_difference_changes left join cmsc_difference_dates using (id, number)
        where id in (select id from cmsc_differences where day between ? and ?) order by id, number""",
        span,
    ):
        told = (*rest[4:], dated and date.fromisoformat(dated))
        changes[id].append(Change(event, state, Totals(lines, *map(Decimal, rest[:4])), *told))
    return [
        Entry(id, participant, date.fromisoformat(day), record, charge, resource, cause, _lines(lines), changes[id])
        for id, participant, day, record, charge, resource, cause, lines in rows
    ]


def count_changes(database: Database) -> int:
    """The count grows with every change and recording, so it shows whether the warehouse is behind the register."""
    with database.transaction() as transaction:
        [(count,)] = transaction.execute(
            """select count(*) + (select coalesce(max(recording), 0) from cmsc_operator_statements)
            from cmsc_difference_changes"""
        )
    return int(count)


def next_id(transaction: Transaction) -> int:
    [(highest,)] = transaction.execute("select coalesce(max(id), 0) from cmsc_differences")
    return int(highest) + 1


def log_change(
    transaction: Transaction,
    entry: Entry,
    event: str,
    state: str,
    note: str,
    signature: Signature,
    ticket: str | None = None,
    dated: date | None = None,
) -> None:
    """Store the entry as it is now, with one more change. Without a ticket, it keeps the one that it had."""
    if ticket is None:
        ticket = entry.changes[-1].ticket if entry.changes else ""
    change = Change(
        event, state, entry.totals_when(state), note, ticket, now(), signature.user, signature.command, dated
    )
    entry.changes.append(change)
    subject = (entry.id, entry.participant_id, str(entry.day), entry.record_type, entry.charge_type, entry.resource_id)
    transaction.execute(
        """insert into cmsc_differences values (?, ?, ?, ?, ?, ?, ?, ?)
        on conflict (id) do update set cause = excluded.cause, lines = excluded.lines""",
        (*subject, entry.cause, json.dumps(entry.lines, default=str)),
    )
    totals = (change.totals.lines, *map(str, change.totals[1:]))
    transaction.execute(
        "insert into cmsc_difference_changes values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (entry.id, len(entry.changes), event, state, *totals, *astuple(change)[3:-1]),
    )
    if dated:
        transaction.execute(
            "insert into cmsc_difference_dates values (?, ?, ?)", (entry.id, len(entry.changes), str(dated))
        )


def _lines(stored: str) -> list[Line]:
    """A line that an earlier release stored has no `later`."""

    def amounts(cells: list[str]) -> Amounts:
        return Amounts(*map(Decimal, cells))

    return [
        Line(hour, interval, amounts(found), amounts(current), differs, *map(amounts, filter(None, later)))
        for hour, interval, found, current, differs, *later in json.loads(stored)
    ]


def _between_zero_and(bound: Decimal, amount: Decimal) -> Decimal:
    return sorted((ZERO, bound, amount))[1] or ZERO
