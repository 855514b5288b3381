"""Recovery cases (3.5.6E) as an analyst follows them: their state, deadline and amount at stake."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from cmsc.engine import Connection, records, sql_beside
from cmsc.faults import Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.cases.postings import periods_that_posted
from cmsc.runs.period_inputs import PeriodInputs, hidden_by_entries, open_period_inputs
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, PERIOD, Version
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


def stakes_in(con: Connection) -> list[dict[str, Any]]:
    """What each case claims of the connection's `case_events` and `recoveries`."""
    return records(con, sql_beside(__file__, "stakes"))


def matters(request: Request, cases: list[Case], run: str | None) -> list[Matter]:
    """Amounts come from each day's `run`, else from its latest."""
    with reading(request.home, versions_with_events(request, run), ["case_events", "recoveries"]) as con:
        stakes = stakes_in(con)
    found, posted = [], periods_that_posted(request.home, request.home.catalog.select(PERIOD, run))
    for case in cases:
        for stake in [stake for stake in stakes if stake["case_id"] == case.case_id] or [{"case_id": case.case_id}]:
            matter = Matter(**stake, state=case.state(request.today), next_deadline=case.next_deadline(request.today))
            if matter.state == "determined":
                amount = matter.at_stake if case.amount is None else case.amount
                matter = replace(matter, determined_amount=amount)
            found.append(replace(matter, posted_in=", ".join(posted[case.case_id]) or None))
    ids = {case.case_id for case in cases}
    return found + [Matter(**stake, state=NO_CASE) for stake in stakes if stake["case_id"] not in ids]
