"""Where each day and billing period of a home stands, against its input folder as it is now."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RUNS, Period
from cmsc.runs import agenda
from cmsc.runs.day_plan import Plan, State, input_days, plan_days
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.request import Request
from cmsc.runs.wording import spans, why_not
from cmsc.store import DAY, PERIOD

MONTHS_SHOWN = 12


@dataclass(frozen=True)
class Standing:
    """One run of one day or period."""

    kind: str
    label: str
    run: str
    state: str
    version: int | None
    run_date: date
    why: str


@dataclass(frozen=True)
class Status:
    months: list[Period]
    earlier_months: int  # that have data, and are not shown
    standings: list[Standing]
    to_recalculate: list[date]


def status_of(request: Request, snapshot: Snapshot, first: date | None, last: date | None) -> Status:
    catalog = request.home.catalog
    issued = [key for kind in (DAY, PERIOD) for key in catalog.current(kind)]
    known = input_days(request, snapshot) | {day for _, day in issued}
    in_range = sorted({Period.of(day) for day in known if (first or day) <= day <= (last or day)})
    months = in_range if first else in_range[-MONTHS_SHOWN:]
    days = [day for month in months for day in month.days]

    def day_plans(run: str) -> list[Plan]:
        asked, run_days = replace(request, run=run), days
        if run not in agenda.SCHEDULED_RUNS:  # never due, so shown only where it was tried
            tried = {day for other, day in (*issued, *catalog.refusals(DAY)) if other == run}
            run_days = [day for day in days if day in tried]
        return agenda.with_refusals(asked, plan_days(asked, snapshot, run_days))

    def period_plans(run: str) -> list[PeriodPlan]:
        asked = replace(request, run=run)
        periods = set(months) if run in agenda.SCHEDULED_RUNS else set(months) & agenda.periods_of(asked)
        return agenda.with_refusals(asked, plan_periods(asked, snapshot, periods))

    with ThreadPoolExecutor(2) as pool:
        changed = pool.submit(agenda.recalculation_would_change, request, snapshot, days)
        by_run, closes = pool.map(day_plans, RUNS), pool.map(period_plans, RUNS)
        plans = list(chain(*by_run))
    stale = {(plan.run, plan.day) for plan in plans if plan.issued and plan.state != State.UNCHANGED}
    standings = [*map(_day_standing, plans), *(_period_standing(plan, stale) for plan in chain(*closes))]
    rerun = {plan.day for plan in plans if plan.run == "final" and plan.state == State.CHANGED}
    return Status(months, len(in_range) - len(months), standings, [d for d in changed.result() if d not in rerun])


def _day_standing(plan: Plan) -> Standing:
    why = {
        State.REFUSED: str(plan.faults[0]) if plan.faults else "",
        State.CHANGED: "its input or rules have changed",
        State.FROZEN: why_not(plan),
    }
    return _standing(plan, plan.state, why.get(plan.state, ""))


def _period_standing(plan: PeriodPlan, stale: set[tuple[str, date]]) -> Standing:
    if plan.state == State.UNCHANGED:
        if days := [version.day for version in plan.sources if (version.run, version.day) in stale]:
            return _standing(plan, State.CHANGED, f"the input of {spans(days)} has changed")
        if plan.missing:
            return _standing(plan, State.CHANGED, f"it now waits for {spans(plan.missing)}")
        return _standing(plan, "closed", "")
    why = {
        State.NEW: "its days are settled",
        State.CHANGED: "a day, case, amount or rule has changed since it closed",
        State.REFUSED: str(plan.faults[0]) if plan.faults else "",
    }
    return _standing(plan, plan.state, why.get(plan.state) or why_not(plan))


def _standing(plan: Plan, state: str, why: str) -> Standing:
    number, dated = (plan.issued.number, plan.issued.as_of) if plan.issued else (None, plan.as_of)
    return Standing(plan.kind, plan.label, plan.run, str(state), number, dated, why)
