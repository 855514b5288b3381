"""Recovery cases (3.5.6E) as an analyst follows them: their state, deadline and amount at stake."""

from __future__ import annotations

from collections import defaultdict
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from cmsc.deliveries.entries import entered
from cmsc.deliveries.reading import last_kept
from cmsc.engine import Connection, records, sql_beside
from cmsc.faults import CmscError, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.cases.events import CASE_KINDS, events_in
from cmsc.runs.cases.postings import periods_that_posted, revised_since_posted
from cmsc.runs.cases.trial import tried
from cmsc.runs.period_inputs import PeriodInputs, hidden_by_entries, open_period_inputs
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import reading

NO_CASE = "no case yet"


@dataclass(frozen=True)
class Matter:
    """A case, or events that have none yet."""

    case_id: str | None
    state: str
    next_deadline: date | None = None
    participant_id: str | None = None
    resource_id: str | None = None
    section: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    at_stake: Decimal | None = None
    determined_amount: Decimal | None = None
    posted_in: str | None = None
    revision_waits: bool = False  # its amount was revised after it was posted, and no close has posted the difference


def known_cases(request: Request, snapshot: Snapshot, staged: PeriodInputs | None = None) -> list[Case]:
    """Those received by the request's `today`."""
    with nullcontext(staged) if staged else open_period_inputs(snapshot, request.rulebook) as inputs:
        return inputs.cases([BatchDay(request.today, request.today)]).get(request.today, [])


def case_faults(request: Request, snapshot: Snapshot) -> list[Fault]:
    """What a close would refuse or warn of in the rows of `cases`."""
    with open_period_inputs(snapshot, request.rulebook) as inputs:
        found = [fault for case in known_cases(request, snapshot, inputs) for fault in case.faults() + case.warnings()]
        return [*snapshot.faults("cases"), *found, *(hidden_by_entries(inputs.con) if inputs.con else ())]


def versions_with_events(request: Request, run: str | None) -> list[Version]:
    return [v for v in request.home.catalog.select(DAY, run) if v.summary.rows.get("case_events")]


def stakes_in(con: Connection) -> list[Matter]:
    """What each case claims of the connection's `case_events` and `recoveries`, as if none were opened."""
    return [Matter(**stake, state=NO_CASE) for stake in records(con, sql_beside(__file__, "stakes"))]


def matters(request: Request, cases: list[Case], run: str | None) -> list[Matter]:
    """Amounts come from each day's `run`, else from its latest and the entered events that it has not seen."""
    versions, ids = versions_with_events(request, run), {case.case_id for case in cases}
    with reading(request.home, versions, ["case_events", "recoveries"]) as con:
        stakes = stakes_in(con)
    if not run:
        stakes = _with_entered(request.home, stakes, versions, ids)
    found, posted = [], periods_that_posted(request.home, request.home.catalog.select(PERIOD, run))
    stakes_of: defaultdict[str | None, list[Matter]] = defaultdict(list)
    for stake in stakes:
        stakes_of[stake.case_id].append(stake)
    for case in cases:
        state, deadline = case.state(request.today), case.next_deadline(request.today)
        periods = ", ".join(posted[case.case_id]) or None
        for stake in stakes_of[case.case_id] or [Matter(case.case_id, state)]:
            amount = (stake.at_stake if case.amount is None else case.amount) if state == "determined" else None
            found.append(
                replace(stake, state=state, next_deadline=deadline, determined_amount=amount, posted_in=periods)
            )
    return found + [stake for stake in stakes if stake.case_id not in ids]


def with_revisions(request: Request, found: list[Matter], cases: list[Case], run: str | None = None) -> list[Matter]:
    closes = [close for close in request.home.catalog.select(PERIOD, run) if close.as_of <= request.today]
    revised = revised_since_posted(request.home, closes, cases)
    return [replace(matter, revision_waits=True) if matter.case_id in revised else matter for matter in found]


def _with_entered(home: Home, stakes: list[Matter], versions: list[Version], case_ids: set[str]) -> list[Matter]:
    """Where no run has seen a case's entered events yet, its resource's stakes are worked out with them."""
    seen = {(version.day, case_id) for version in versions for case_id in version.summary.cases}
    own = (event for event in events_in(entered(home)) if event.case_id in case_ids)
    if not (unseen := {event.resource_id for event in own if (event.trading_date, event.case_id) not in seen}):
        return stakes
    snapshot, settled = last_kept(home), {version.day for version in home.catalog.select(DAY)}
    events = [it for it in events_in(snapshot) if it.resource_id in unseen and it.kind in CASE_KINDS]
    # An event that is at fault refuses its day, and is told of there. The stakes then stay as they were settled.
    with suppress(CmscError), tried(home, snapshot, [it for it in events if it.trading_date in settled]) as con:
        return [stake for stake in stakes if stake.resource_id not in unseen] + stakes_in(con)
    return stakes
