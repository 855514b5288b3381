"""What an unattended home should do next. The schedules and sensors only ask, and launch."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta

from cmsc.ingest.folder import find_files
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import stamp
from cmsc.rulebook import RECALCULATED, RUNS, Period, days_between
from cmsc.rulebook.calendar import consecutive
from cmsc.runs.batch import in_batches
from cmsc.runs.day_plan import input_days, plan_days, plan_runs
from cmsc.runs.hashing import hash_of
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.plan import AnyPlan, Plan, State
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Version
from cmsc.store.audit import actions_on
from cmsc.store.settings import SETTINGS_FILE

SCHEDULED_RUNS = RUNS[:2]  # a recalculation is somebody's decision
HELD = (State.LOCKED, State.FROZEN)
LOOK_BACK = timedelta(366)


def folder_state(request: Request) -> tuple[str, bool]:
    """A hash that changes with the input, the rules, the settings, a lock or a withdrawal; and whether all is still."""
    assert request.input
    files, unread = find_files(request.input)
    paths = [file.path for file in files]
    steering = (request.input / SOURCES, request.rules, request.home.path / SETTINGS_FILE)
    paths += [path for path in steering if path and path.exists()]
    try:
        stamps = {str(path): stamp(path) for path in paths}
    except FileNotFoundError:
        return "", False
    last_change_ns = max((changed for _, _, changed, _ in stamps.values()), default=0)
    state = hash_of(stamps, unread, len(actions_on(request.home.catalog.database)))
    return state, time.time() - last_change_ns / 1e9 >= request.home.settings.quiet_seconds


def days_dated_today(request: Request) -> set[date]:
    today = request.today
    recent = days_between(max(today - LOOK_BACK, request.rulebook.opening_day), today)
    return {day for day in recent if request.run_date(day)[0] == today}


def scheduled_days(request: Request, snapshot: Snapshot) -> list[Plan]:
    """The days whose run is dated today, and any earlier one that was never tried."""
    issued = {day for run, day in request.home.catalog.current(DAY) if run == request.run}
    plans = plan_days(request, snapshot, (input_days(request, snapshot) | days_dated_today(request)) - issued)
    # A day that is due and has no data at all is launched too, so that it shows red.
    absent = [plan for plan in plans if plan.state == State.NO_DATA and not request.partial]
    return sorted([*untried(request, plans), *absent], key=lambda plan: plan.day)


def touched_days(request: Request, snapshot: Snapshot, red: Collection[date] = ()) -> list[Plan]:
    """The due days that are not settled on the input as it is now, and those that are mended."""
    red = {*red, *refused_days(request)}
    plans = plan_days(request, snapshot, input_days(request, snapshot) | red)
    mended = [plan for plan in plans if plan.day in red and is_mended(plan)]
    return sorted([*untried(request, plans), *mended], key=lambda plan: plan.day)


def held_days(request: Request, snapshot: Snapshot) -> list[Plan]:
    """The runs whose input or rules have changed, and that a lock or a later run keeps as they were issued."""
    issued = request.home.catalog.current(DAY)
    days_by_run = {run: [day for its_run, day in issued if its_run == run] for run in RUNS}
    return [plan for plan in plan_runs(request, snapshot, days_by_run) if plan.state in HELD]


def held_periods(request: Request, snapshot: Snapshot) -> list[PeriodPlan]:
    """The closes that are out of date, and that a lock or a later run keeps as they were issued."""
    runs = map(request.for_run, RUNS)
    return [plan for one in runs for plan in plan_periods(one, snapshot, periods_of(one)) if plan.state in HELD]


def refused_days(request: Request, kind: str = DAY) -> set[date]:
    return {day for run, day in request.home.catalog.refusals(kind) if run == request.run}


def stands(plan: Plan) -> bool:
    """Whether it has a version that nothing is to replace: it is unchanged, frozen or locked."""
    return bool(plan.issued) and not plan.needs_run and plan.state not in (State.REFUSED, State.WAITING, State.NOT_DUE)


def is_mended(plan: Plan) -> bool:
    """Of a day that was refused: its bad row is gone. There is nothing to settle, but its red must clear."""
    return stands(plan) or plan.state == State.NO_DATA


def consecutive_batches(request: Request, plans: Sequence[Plan]) -> list[list[Plan]]:
    """One for each Dagster run. A day before the market opened has no partition to launch."""
    by_day = {plan.day: plan for plan in plans if plan.day >= request.rulebook.opening_day}
    # A vanished day's red clears only in a run that succeeds, so it keeps apart from any day that may be refused.
    vanished = {day for day in refused_days(request) & by_day.keys() if by_day[day].state == State.NO_DATA}
    stretches = [*consecutive(by_day.keys() - vanished), *consecutive(vanished)]
    return [[by_day[day] for day in batch] for stretch in stretches for batch in in_batches(stretch)]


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


def closable_periods(request: Request, snapshot: Snapshot, red: Collection[date] = ()) -> list[PeriodPlan]:
    """Those whose days are all settled and that are not closed on those versions, and those that are mended."""
    every = plan_periods(request, snapshot, periods_of(request))
    red = {*red, *refused_days(request, PERIOD)}
    plans = untried(request, every)
    stale = {plan.day for plan in touched_days(request, snapshot)} if plans and request.run in SCHEDULED_RUNS else set()
    ready = [plan for plan in plans if not plan.missing and stale.isdisjoint(version.day for version in plan.sources)]
    return ready + [plan for plan in every if plan.day in red and stands(plan)]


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
