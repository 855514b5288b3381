"""What a reader of the report must know before trusting its amounts."""

from __future__ import annotations

from collections.abc import Container, Iterator
from datetime import date

from cmsc.deliveries.reading import last_kept
from cmsc.engine import Connection
from cmsc.engine.text import dollars
from cmsc.faults import grouped
from cmsc.reports.report.scope import ReportScope
from cmsc.rulebook import RUNS
from cmsc.rulebook.calendar import spans
from cmsc.runs.cases import stakes_in
from cmsc.runs.cases.events import CASE_KINDS, events_in
from cmsc.runs.cases.postings import periods_that_posted, revised_since_posted
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.store import DAY, PERIOD, Home


def warnings_of(request: Request, scope: ReportScope, cases: list[Case], con: Connection) -> list[str]:
    """`con` holds the report's tables."""
    kept = grouped(warning for version in scope.versions for warning in version.warnings)
    if kept and scope.participant:
        kept = ["The runs have warnings, which are left out because they may name other participants."]
    return [*_refusals(request.home, scope), *_cases(request, scope, cases, con), *kept]


def _refusals(home: Home, scope: ReportScope) -> Iterator[str]:
    for kind, what in ((DAY, "settle"), (PERIOD, "close the period that ends on")):
        for run in RUNS:
            if days := [
                day for of, day in home.catalog.refusals(kind) if of == run and scope.first <= day <= scope.last
            ]:
                yield f"The last attempt to {what} {spans(days)} was refused in the {run} run. `cmsc status` says why."


def _cases(request: Request, scope: ReportScope, known: list[Case], con: Connection) -> Iterator[str]:
    """Every claim of these days that needs a case and is not posted, and every case of these days that has no claim."""
    home, cases = request.home, {case.case_id: case for case in known}
    closes = home.catalog.select(PERIOD)
    stakes, posted = stakes_in(con), periods_that_posted(home, closes)
    revised, cased = revised_since_posted(home, closes, known), _cases_on_lines(home, cases, con)
    # A claim that a run saw without a case has one by now only if every event of its resource's day has.
    waiting = cased.pop(None, set())
    opened, claimed = set().union(*cased.values()) - waiting, {stake.case_id for stake in stakes}
    for stake in stakes:
        case, days = cases.get(stake.case_id or ""), spans({day for day in (stake.first_day, stake.last_day) if day})
        claim = f"{dollars(stake.at_stake or 0)} of {stake.resource_id} under {stake.section} ({days})"
        if not case:
            if stake.case_id or (stake.resource_id, stake.first_day) not in opened:
                named = f"Case {stake.case_id} is not" if stake.case_id else "No case is"
                yield f"{named} opened, so {claim} is not taken back."
        elif case.case_id in revised:
            yield f"Case {case.case_id} was revised after it was posted, and no close has posted the difference."
        elif not posted[case.case_id] and _waits(case, stake.at_stake, request.today):
            yield f"Case {case.case_id} {_standing(case, request.today)}, so {claim} is not taken back."
    for case in cases.values():
        if posted[case.case_id] or case.amount == 0 or case.case_id in claimed:
            continue
        if own := cased.get(case.case_id):
            lines = f"{', '.join(sorted({resource for resource, _ in own}))} ({spans({day for _, day in own})})"
            yield f"Case {case.case_id} {_standing(case, request.today)}, so nothing is taken back from {lines}."
        elif case.period.first <= scope.last and scope.first <= case.period.last and not scope.participant:
            yield f"Case {case.case_id} {_standing(case, request.today)}."


def _cases_on_lines(home: Home, cases: Container[object], con: Connection) -> dict[str | None, set[tuple[str, date]]]:
    """The report's resources and days by the case of their events, seen by a run or not. None has those without."""
    shown = set(con.execute("select distinct resource_id, trading_date from cmsc_lines").fetchall())
    found: dict[str | None, set[tuple[str, date]]] = {}
    for event in events_in(last_kept(home, "events")):
        if event.kind in CASE_KINDS and (place := (event.resource_id, event.trading_date)) in shown:
            found.setdefault(event.case_id if event.case_id in cases else None, set()).add(place)
    return found


def _waits(case: Case, at_stake: object, today: date) -> bool:
    return case.state(today) != "determined" or bool(at_stake if case.amount is None else case.amount)


def _standing(case: Case, today: date) -> str:
    return {
        "determined": f"was determined on {case.determined_on}, and no close has posted it",
        "deadline passed": f"is overdue: its deadline passed on {case.response_due}, and it is not determined",
    }.get(case.state(today), f"is not determined ({case.state(today)})")
