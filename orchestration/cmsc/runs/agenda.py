"""What an unattended home should do next. The schedules and sensors only ask, and launch."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

from cmsc.ingest.cache import stamp
from cmsc.ingest.folder import find_files
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, RUNS, Period, days_between
from cmsc.runs.day_plan import AnyPlan, Plan, State, input_days, plan_days, plan_runs
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.request import Request, hash_of
from cmsc.store import DAY, PERIOD, Version
from cmsc.store.settings import SETTINGS_FILE

SCHEDULED_RUNS = RUNS[:2]  # a recalculation is somebody's decision
LOOK_BACK = timedelta(366)


def folder_state(request: Request) -> tuple[str, bool]:
    """A hash that changes with any input file, the rules or the settings; and whether all have stopped changing."""
    assert request.input
    paths = [file.path for file in find_files(request.input)[0]]
    paths += [path for path in (request.rules, request.home.path / SETTINGS_FILE) if path and path.exists()]
    try:
        stamps = {str(path): stamp(path) for path in paths}
    except FileNotFoundError:
        return "", False
    last_change_ns = max((changed for _, _, changed, _ in stamps.values()), default=0)
    return hash_of(stamps), time.time() - last_change_ns / 1e9 >= request.home.settings.quiet_seconds


def scheduled_days(request: Request, snapshot: Snapshot) -> list[Plan]:
    """The days whose run is dated today, and any earlier one that was never tried."""
    today = request.today
    dated_today = {day for day in days_between(today - LOOK_BACK, today) if request.run_date(day)[0] == today}
    dated_today = {day for day in dated_today if day >= request.rulebook.opening_day}
    issued = {day for run, day in request.home.catalog.current(DAY) if run == request.run}
    plans = plan_days(request, snapshot, (input_days(request, snapshot) | dated_today) - issued)
    # A day that is due and has no data at all is launched too, so that it shows red.
    absent = [plan for plan in plans if plan.state == State.NO_DATA and not request.partial]
    return sorted([*untried(request, plans), *absent], key=lambda plan: plan.day)


def touched_days(request: Request, snapshot: Snapshot) -> list[Plan]:
    """The due days that are not settled on the input as it is now, and are not frozen."""
    plans = plan_days(request, snapshot, input_days(request, snapshot))
    refusals = request.home.catalog.refusals(DAY)
    # A day whose bad row was taken away again has nothing to settle, but must turn green.
    mended = [plan for plan in plans if plan.state == State.UNCHANGED and (plan.run, plan.day) in refusals]
    return sorted([*untried(request, plans), *mended], key=lambda plan: plan.day)


def untried(request: Request, plans: list[AnyPlan]) -> list[AnyPlan]:
    """Those that call for work, less any already refused on this very input."""
    return [
        plan
        for plan, known in zip(plans, with_refusals(request, plans), strict=True)
        if known.needs_run or (plan.state == State.REFUSED and known is plan)
    ]


def with_refusals(request: Request, plans: list[AnyPlan]) -> list[AnyPlan]:
    """The plans, refused where an attempt on the same input was."""
    refusals = request.home.catalog.refusals(plans[0].kind) if plans else {}

    def known(plan: AnyPlan) -> AnyPlan:
        refusal = refusals.get((plan.run, plan.day))
        tried = refusal and refusal.attempt_hash == plan.attempt_hash
        return plan.refused(refusal.faults) if refusal and tried and plan.state != State.UNCHANGED else plan

    return [known(plan) for plan in plans]


def periods_of(request: Request, days: Iterable[date] = ()) -> set[Period]:
    """The periods that a run has begun: with a settled day, or closed."""
    catalog = request.home.catalog
    begun = [day for kind in (DAY, PERIOD) for run, day in catalog.current(kind) if run == request.run]
    if request.run == RECALCULATED:  # recalculating some days does not reopen their period
        begun = [day for day in begun if day == Period.of(day).last]
    return {Period.of(day) for day in (*begun, *days)}


def closable_periods(request: Request, snapshot: Snapshot) -> list[PeriodPlan]:
    """Those whose days are all settled, and that are not closed on those versions."""
    plans = untried(request, plan_periods(request, snapshot, periods_of(request)))
    stale = {plan.day for plan in touched_days(request, snapshot)} if plans and request.run in SCHEDULED_RUNS else set()
    return [plan for plan in plans if not plan.missing and stale.isdisjoint(version.day for version in plan.sources)]


def recalculation_would_change(request: Request, snapshot: Snapshot, days: Iterable[date]) -> list[date]:
    """The days past their final run whose input or rules are no longer what their latest run saw."""
    latest = past_final(request)
    return changed_since(latest, plan_runs(request, snapshot, {RECALCULATED: latest.keys() & set(days)}))


def past_final(request: Request) -> dict[date, Version]:
    """The latest version of each day that has had more than its preliminary run."""
    return {version.day: version for version in request.home.catalog.select(DAY) if version.run != RUNS[0]}


def changed_since(latest: Mapping[date, Version], recalculations: Iterable[Plan]) -> list[date]:
    return [
        plan.day
        for plan in recalculations
        if plan.input_hash
        and (version := latest.get(plan.day))
        and (plan.input_hash, plan.rules_hash) != (version.input_hash, version.rules_hash)
    ]
