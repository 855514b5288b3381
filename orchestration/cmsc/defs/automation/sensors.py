"""The runs that a change calls for: to the input, to a period's days, or a run's failure."""

import time
from collections.abc import Callable, Iterable
from datetime import date
from itertools import takewhile

import dagster as dg

from cmsc.defs.advice import for_the_ui
from cmsc.defs.automation.ticks import GROWING, in_hand, request_on, run_request, sensor_status
from cmsc.defs.jobs import DAYS_JOB, REPORTED_JOB
from cmsc.defs.partitions import Partitions, key_of
from cmsc.rulebook import RUNS, today
from cmsc.runs import agenda
from cmsc.runs.day_plan import input_days
from cmsc.runs.hashing import hash_of
from cmsc.runs.plan import Plan
from cmsc.runs.request import Request
from cmsc.runs.wording import spans
from cmsc.store import DAY, PERIOD, Home

MOST_DOUBLINGS = 6  # of the wait after a failure
Asked = tuple[list[dg.RunRequest], str]  # the runs to launch, and what to say if there are none


def input_sensor(home: Home, clock: Callable[[], date] = today) -> dg.SensorDefinition:
    @dg.sensor(
        name="input_changes",
        description="Settles the due days that new or changed files touch, unless they are frozen or locked. "
        "Tries again after a run fails, and clears red days whose fault is gone.",
        job_name=DAYS_JOB,
        default_status=sensor_status(home),
    )
    def changes(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        request = request_on(home, clock())
        return _tick(context, request, DAYS_JOB, [], lambda: _days(context, request))

    return changes


def period_sensor(home: Home, clock: Callable[[], date] = today) -> dg.SensorDefinition:
    @dg.sensor(
        name="period_close",
        description="Closes a billing period once its days are settled, and again when one of them changes.",
        job_name=REPORTED_JOB,
        default_status=sensor_status(home),
    )
    def ready(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        request = request_on(home, clock())
        days = [request.today, len(home.catalog.publications()), list(home.catalog.refusals(DAY))]
        return _tick(context, request, REPORTED_JOB, days, lambda: _periods(context, request))

    return ready


def _tick(
    context: dg.SensorEvaluationContext, request: Request, job_name: str, watched: object, ask: Callable[[], Asked]
) -> dg.SensorResult:
    """Ask what to launch when the input or `watched` has changed, or a while after a run of the job has failed."""
    files, quiet = agenda.folder_state(request)
    failed = context.instance.get_run_records(
        dg.RunsFilter(job_name=job_name, statuses=[dg.DagsterRunStatus.FAILURE]), 1
    )
    state = hash_of(files, watched)
    cursor = f"{state} {failed[0].storage_id if failed else 0}"
    if cursor == context.cursor:
        return dg.SensorResult(skip_reason="Nothing has changed.")
    if not quiet or in_hand(context.instance, job_name):
        return dg.SensorResult(skip_reason=f"It waits for the runs of {job_name} to end." if quiet else GROWING)
    if failed and (context.cursor or "").startswith(state):
        latest = context.instance.get_runs(dg.RunsFilter(job_name=job_name), limit=MOST_DOUBLINGS + 1)
        in_a_row = len(list(takewhile(lambda run: run.is_failure, latest)))
        wait = request.home.settings.quiet_seconds * 2 ** max(in_a_row - 1, 0)
        if (left := failed[0].update_timestamp.timestamp() + wait - time.time()) > 0:
            return dg.SensorResult(skip_reason=f"A run failed. What it left undone is tried again in {left:.0f} s.")
    requests, otherwise = ask()
    return dg.SensorResult(requests, skip_reason=None if requests else otherwise, cursor=cursor)


def _days(context: dg.SensorEvaluationContext, request: Request) -> Asked:
    snapshot, requests, touched = request.read_input(), [], {}
    for run in agenda.SCHEDULED_RUNS:
        request = request.for_run(run)
        plans = agenda.touched_days(request, snapshot, _red(context.instance, request.home, DAY, run))
        requests += [run_request(request, batch, _why(batch)) for batch in agenda.consecutive_batches(request, plans)]
        touched[run] = plans
    rerun = {plan.day for plan in touched["final"] if plan.needs_run or plan.faults}
    if frozen := agenda.recalculation_would_change(request, snapshot, input_days(request, snapshot) - rerun):
        report = for_the_ui(f"A recalculation would change {spans(frozen)}: launch --run recalculated.")
        context.log.warning(report)
        return requests, report
    return requests, "The changes touch no day that is due."


def _periods(context: dg.SensorEvaluationContext, request: Request) -> Asked:
    snapshot, home = request.read_input(), request.home
    requests = [
        run_request(request, [plan], _why([plan]) if plan.issued else f"Every day of {plan.label} is settled.")
        for run in RUNS
        for plan in agenda.closable_periods(request.for_run(run), snapshot, _red(context.instance, home, PERIOD, run))
    ]
    return requests, "No period is ready to close."


def _red(instance: dg.DagsterInstance, home: Home, kind: str, run: str) -> set[date]:
    """The days or periods that have a version, and yet are red: a run was refused, or died after it published."""
    partitions = Partitions()
    asset, keys = ("statements", partitions.days) if kind == DAY else ("manual_lines", partitions.periods)
    issued = {key_of(kind, run, version.day): version.day for version in home.catalog.select(kind, run)}
    statuses = instance.get_status_by_partition(dg.AssetKey(asset), list(issued), keys) or {}
    return {day for key, day in issued.items() if (status := statuses.get(key)) and status.value == "FAILED"}


def _why(plans: Iterable[Plan]) -> str:
    def reason(plan: Plan) -> str:
        if plan.faults:
            return "The input has a fault."
        if not plan.needs_run:
            return "What had turned it red is gone."
        return "The input or the rules changed." if plan.issued else "It is due, and not settled."

    return " ".join(dict.fromkeys(map(reason, plans)))
