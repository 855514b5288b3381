"""The steps of a case, each entered as a delivery that is received today. A step that is taken twice acts once."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from cmsc.deliveries.entries import ENTERED, EnteredRows, enter, entry_log
from cmsc.faults import CmscError, UsageError, nearest
from cmsc.ingest.checks import conflicts
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.cases import known_cases
from cmsc.runs.cases.events import CASE_KINDS, Event, events_in
from cmsc.runs.cases.trial import refuse, tried
from cmsc.runs.period_inputs import PeriodInputs, hidden_by_entries
from cmsc.runs.questions import last_folder
from cmsc.runs.request import Request
from cmsc.settlement import period
from cmsc.settlement.cases import Case, CaseChanges
from cmsc.settlement.scope import BatchDay

__all__ = ["CASE_KINDS", "Entered", "determine", "enter_events", "open_case", "respond"]


class Entered(NamedTuple):
    """What a step did."""

    case_id: str | None  # None where the events need no case
    names: list[str]  # its deliveries, of which there are none if the step had been taken already
    events: list[Event]


class _CaseRow(NamedTuple):
    case_id: str
    notice_received: date
    response_due: date
    responded_on: date | None = None
    information_requested_on: date | None = None
    determined_on: date | None = None
    amount: Decimal | None = None


@dataclass(frozen=True)
class _Known:
    cases: dict[str, Case]
    events: dict[Event, str]

    def case(self, case_id: str) -> Case:
        if case_id not in self.cases:
            raise CmscError(f"No case {case_id} is open.{nearest(case_id, self.cases)} `cmsc cases` lists them.")
        return self.cases[case_id]

    def events_of(self, case_id: str | None) -> list[Event]:
        return [event for event in self.events if case_id and event.case_id == case_id]

    def free_id(self, wanted: str | None) -> str:
        used = {*self.cases, *(event.case_id for event in self.events if event.case_id)}
        if wanted in used:
            raise CmscError(f"There is a case {wanted} already. Give another id, or none.")
        if wanted is not None and not re.fullmatch(r"\w[\w./-]{0,59}", wanted):
            raise UsageError(f"{wanted!r} cannot be a case's id. Use up to 60 letters, digits and the signs . / - _")
        return wanted or next(name for number in count(1) if (name := f"C-{number}") not in used)


@dataclass(frozen=True)
class _Change:
    case_id: str | None
    events: Sequence[Event]  # those that the step concerns
    new_events: Sequence[Event] = ()
    row: _CaseRow | None = None


def enter_events(
    request: Request, events: Sequence[Event], case_id: str | None = None, on: date | None = None
) -> Entered:
    """Enter one resource's events of one kind and, if that kind needs one, their case, whose notice came `on`."""

    def decide(known: _Known) -> _Change:
        met = [other for other in known.events if any(other.meets(*event[:4]) for event in events)]
        if {other._replace(case_id=None) for other in met} == set(events) and case_id in (None, met[0].case_id):
            return _opening(request, known, met, None, on) if met[0].kind in CASE_KINDS else _Change(None, met)
        if met:
            raise CmscError(
                f"{known.events[met[0]]} already has a {met[0].kind} event of {met[0].resource_id} in those hours of "
                f"{met[0].trading_date}. Settle the day with it, or withdraw it."
            )
        if events[0].kind in CASE_KINDS:
            return _opening(request, known, events, case_id, on)
        if case_id or on:
            raise UsageError(f"A {events[0].kind} event needs no case, so it has no case id and no date of notice.")
        return _Change(None, events, events)

    return _taken(request, decide)


def open_case(
    request: Request, resource_id: str, day: date, case_id: str | None = None, on: date | None = None
) -> Entered:
    """Open a case for the events of a resource's day that await one. A case has one section, so it takes the first."""

    def decide(known: _Known) -> _Change:
        own = [it for it in known.events if it.meets(resource_id, day, 1, 24) and it.kind in CASE_KINDS]
        if not own:
            raise CmscError(f"{resource_id} has no event on {day} that needs a case. `cmsc cases` lists those.")
        first = min(own, key=lambda it: (it.case_id != case_id if case_id else False, it.case_id in known.cases))
        alike = [it for it in own if (it.kind, it.case_id) == (first.kind, first.case_id)]
        return _opening(request, known, known.events_of(first.case_id) or alike, case_id, on)

    return _taken(request, decide)


def respond(request: Request, case_id: str, on: date | None = None) -> Entered:
    """Record the participant's representations."""

    def decide(known: _Known) -> _Change:
        case, unchanged = known.case(case_id), _Change(case_id, known.events_of(case_id))
        if case.responded_on and on in (None, case.responded_on):
            return unchanged
        if case.responded_on or case.determined_on:
            step = f"determined on {case.determined_on}" if case.determined_on else f"answered on {case.responded_on}"
            raise CmscError(f"Case {case_id} was {step}. If that is wrong, correct or withdraw {case.file}.")
        return replace(unchanged, row=_row_of(case)._replace(responded_on=_step_date(request, on)))

    return _taken(request, decide)


def determine(
    request: Request, case_id: str, on: date | None = None, amount: Decimal | None = None, *, revise: bool = False
) -> Entered:
    """Determine the amount, by default the calculated sum. The request's reason goes in the letter."""
    if not (request.reason or "").strip():
        raise UsageError("A determination needs its reasons. Give them with --reason.")
    if amount is not None and amount != round(amount, 2):
        raise UsageError(f"{amount} is not an amount in dollars and cents.")

    def decide(known: _Known) -> _Change:
        case, unchanged = known.case(case_id), _Change(case_id, known.events_of(case_id))
        entry = entry_log(request.home).get(case.file) if revise else None
        reworded = entry and entry.signature.reason != request.signature.reason
        if case.determined_on and on in (None, case.determined_on) and amount == case.amount and not reworded:
            return unchanged
        if case.determined_on and not (revise and case.file.startswith(ENTERED)):
            remedy = "give --revise" if case.file.startswith(ENTERED) else f"revise line {case.line} of {case.file}"
            raise CmscError(f"Case {case_id} was determined on {case.determined_on}. To change that, {remedy}.")
        dated = _step_date(request, on or case.determined_on)
        return replace(unchanged, row=_row_of(case)._replace(determined_on=dated, amount=amount))

    return _taken(request, decide)


def _opening(request: Request, known: _Known, events: Sequence[Event], wanted: str | None, on: date | None) -> _Change:
    if (named := events[0].case_id) and wanted not in (None, named):
        raise CmscError(f"Those events name case {named}. Give that id, or none.")
    if named and (case := known.cases.get(named)):
        if on not in (None, case.notice_received):
            raise CmscError(f"Case {named} is open already, with its notice of {case.notice_received}.")
        return _Change(named, events)
    case_id, notice = named or known.free_id(wanted), _step_date(request, on)
    if notice < (last := max(event.trading_date for event in events)):
        raise CmscError(f"A notice of {notice} would come before its event of {last}. Give a later date.")
    cased = [event._replace(case_id=case_id) for event in events]
    row = _CaseRow(case_id, notice, request.calendar.earliest_deadline(notice))
    return _Change(case_id, cased, () if named else cased, row)


def _step_date(request: Request, on: date | None) -> date:
    if on and on > request.today:
        raise CmscError(f"{on} is after today, {request.today}. Record the step once it has happened.")
    return on or request.today


def _row_of(case: Case) -> _CaseRow:
    return _CaseRow._make(getattr(case, name) for name in _CaseRow._fields)


def _known(request: Request, snapshot: Snapshot) -> _Known:
    """Rows that are received after today count too, so that no step is taken from an outdated row."""
    refuse(snapshot.faults("cases", "events"))
    cases = known_cases(replace(request, today=date.max), snapshot)
    return _Known({case.case_id: case for case in cases}, events_in(snapshot))


def _taken(request: Request, decide: Callable[[_Known], _Change]) -> Entered:
    changes: list[_Change] = []

    def compose(snapshot: Snapshot) -> list[EnteredRows]:
        changes.append(change := decide(_known(request, snapshot)))
        if not change.events:
            raise CmscError(f"No event names case {change.case_id}. Give its events that case_id.")
        days = [event.trading_date for event in change.events]
        entries = [
            EnteredRows("events", Event._fields, change.new_events, days),
            EnteredRows("cases", _CaseRow._fields, [change.row] if change.row else [], days),
        ]
        return [entry for entry in entries if entry.rows]

    def check(snapshot: Snapshot) -> None:
        _check(request, snapshot, changes[-1])

    names = enter(request.home, last_folder(request.home), compose, check, request.today, request.signature)
    return Entered(changes[-1].case_id, names, list(changes[-1].events))


def _check(request: Request, snapshot: Snapshot, change: _Change) -> None:
    """Refuse what would not count, and what the checks of a run or a close would refuse."""
    known, today = _known(request, snapshot), request.today
    counts = not change.row or _row_of(known.case(change.row.case_id)) == change.row
    if not counts or not known.events.keys() >= set(change.new_events):
        raise CmscError(
            f"The input has a row of this case or its events that is received on or after {today}, and would win "
            "over this step. Record the step in that row's file."
        )
    with tried(request.home, snapshot, change.events) as con:
        if change.row:
            seen = PeriodInputs(con, snapshot, request.rulebook).cases([BatchDay(today, today)])[today]
            [case] = [case for case in seen if case.case_id == change.case_id]
            period.take_cases(con, CaseChanges([], [case] if case.determined_on else []))
            own = [fault for fault in period.case_faults(con) if fault.file == case.file]
            refuse([*case.faults(), *own, *conflicts(con, ["cases"]), *hidden_by_entries(con)])
