"""Where each day and billing period of a home stands, against its input folder as it is now."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, RUNS, Period
from cmsc.rulebook.calendar import spans
from cmsc.runs import agenda
from cmsc.runs.agenda import SCHEDULED_RUNS
from cmsc.runs.cases import known_cases
from cmsc.runs.day_plan import input_days, plan_runs
from cmsc.runs.period_inputs import open_period_inputs
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.wording import why_not
from cmsc.settlement.cases import Case
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.locks import locked_runs
from cmsc.store.reading import selected
from cmsc.store.version import Key

MONTHS_SHOWN = 12
AS_ISSUED = (State.UNCHANGED, State.LOCKED)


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
    locked: bool
    warnings: int  # kept with its version


@dataclass(frozen=True)
class Status:
    months: list[Period]
    earlier_months: int  # that have data, and are not shown
    standings: list[Standing]
    to_recalculate: list[date]
    open_cases: list[Case]
    warned: list[Version]  # the latest runs that have warnings


def status_of(request: Request, snapshot: Snapshot, first: date | None, last: date | None) -> Status:
    catalog = request.home.catalog
    issued = [key for kind in (DAY, PERIOD) for key in catalog.current(kind)]
    known = input_days(request, snapshot) | {day for _, day in issued}
    in_range = sorted({Period.of(day) for day in known if (first or day) <= day <= (last or day)})
    months = in_range if first else in_range[-MONTHS_SHOWN:]
    days = [day for month in months for day in month.days]

    with ThreadPoolExecutor(1) as beside:
        periods = beside.submit(_periods_and_cases, request, snapshot, set(months))
        plans, changed = _day_plans(request, snapshot, days, issued)
    closes, cases = periods.result()
    stale = {(plan.run, plan.day) for plan in plans if plan.issued and plan.state not in AS_ISSUED}
    locked = {kind: locked_runs(catalog.database, kind) for kind in (DAY, PERIOD)}
    states = [*((plan, *_day_state(plan)) for plan in plans), *((plan, *_period_state(plan, stale)) for plan in closes)]
    standings = [_standing(plan, state, why, (plan.run, plan.day) in locked[plan.kind]) for plan, state, why in states]
    warned = versions_with_warnings(request.home, days[0], days[-1]) if days else []
    rerun = {plan.day for plan in plans if plan.run == "final" and plan.state == State.CHANGED}
    return Status(months, len(in_range) - len(months), standings, [d for d in changed if d not in rerun], cases, warned)


def versions_with_warnings(home: Home, first: date | None, last: date | None) -> list[Version]:
    return [version for version in selected(home, None, first, last) if version.summary.warnings]


def _day_plans(
    request: Request, snapshot: Snapshot, days: list[date], issued: list[Key]
) -> tuple[list[Plan], list[date]]:
    """The plans to show, and the days that a recalculation would change."""
    latest = agenda.past_final(request)
    # A recalculation is never due, so it is shown only where it was tried.
    tried = {day for run, day in (*issued, *request.home.catalog.refusals(DAY)) if run == RECALCULATED}
    asked = dict.fromkeys(SCHEDULED_RUNS, days) | {RECALCULATED: [d for d in days if d in tried or d in latest]}
    plans = plan_runs(request, snapshot, asked)
    changed = agenda.changed_since(latest, (plan for plan in plans if plan.run == RECALCULATED))
    shown = [plan for plan in plans if plan.run != RECALCULATED or plan.day in tried]
    return agenda.with_refusals(request, shown), changed


def _periods_and_cases(
    request: Request, snapshot: Snapshot, months: set[Period]
) -> tuple[list[PeriodPlan], list[Case]]:
    plans: list[PeriodPlan] = []
    with open_period_inputs(snapshot, request.rulebook) as staged:
        for asked in map(request.for_run, RUNS):
            periods = months if asked.run in SCHEDULED_RUNS else months & agenda.periods_of(asked)
            plans += plan_periods(asked, snapshot, periods, staged)
        cases = [case for case in known_cases(request, snapshot, staged) if case.state(request.today) != "determined"]
        return agenda.with_refusals(request, plans), cases


def _day_state(plan: Plan) -> tuple[str, str]:
    why = {
        State.REFUSED: str(plan.faults[0]) if plan.faults else "",
        State.CHANGED: "its input or rules have changed",
        State.FROZEN: why_not(plan),
        State.LOCKED: why_not(plan),
    }
    return plan.state, why.get(plan.state, "")


def _period_state(plan: PeriodPlan, stale: set[tuple[str, date]]) -> tuple[str, str]:
    if plan.state == State.UNCHANGED:
        if days := [version.day for version in plan.sources if (version.run, version.day) in stale]:
            return State.CHANGED, f"the input of {spans(days)} has changed"
        if plan.missing:
            return State.CHANGED, f"it now waits for {spans(plan.missing)}"
        if plan.issued and (passed_over := plan.issued.summary.passed_over):
            return "incomplete", "; ".join(passed_over)
        return "closed", ""
    why = {
        State.NEW: "its days are settled",
        State.CHANGED: "a day, case, amount or rule has changed since it closed",
        State.REFUSED: str(plan.faults[0]) if plan.faults else "",
    }
    return plan.state, why.get(plan.state) or why_not(plan)


def _standing(plan: Plan, state: str, why: str, locked: bool) -> Standing:
    number, dated = (plan.issued.number, plan.issued.as_of) if plan.issued else (None, plan.as_of)
    warnings = len(plan.issued.summary.warnings) if plan.issued else 0
    return Standing(plan.kind, plan.label, plan.run, str(state), number, dated, why, locked, warnings)
