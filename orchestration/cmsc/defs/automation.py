"""Schedules and sensors. They run by themselves in a home whose settings name an input folder."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

import dagster as dg
from dagster._core.definitions.unresolved_asset_job_definition import UnresolvedAssetJobDefinition

from cmsc.defs.liveness import fail_dead_runs
from cmsc.defs.partitions import TIMEZONE, launched, range_tags
from cmsc.defs.work import TODAY_TAG
from cmsc.faults import CmscError
from cmsc.rulebook import RUNS, today
from cmsc.rulebook.calendar import consecutive
from cmsc.runs import agenda
from cmsc.runs.batch import in_batches
from cmsc.runs.day_plan import Plan, input_days
from cmsc.runs.request import Request, hash_of
from cmsc.runs.wording import spans
from cmsc.store import DAY, Home

UNFINISHED = [dg.DagsterRunStatus[status] for status in ("QUEUED", "NOT_STARTED", "STARTING", "STARTED")]
GROWING = "Input files are still changing. Their days are settled once they have stopped."
Job = UnresolvedAssetJobDefinition


def run_schedule(home: Home, run: str, job: Job) -> dg.ScheduleDefinition:
    @dg.schedule(
        name=f"{run}_run",
        description=f"Each business day, settles the trading days whose {run} run is due, and any that were missed.",
        job=job,
        cron_schedule=f"0 {home.settings.run_hour} * * 1-5",
        execution_timezone=TIMEZONE,
        default_status=dg.DefaultScheduleStatus["RUNNING" if home.settings.input else "STOPPED"],
    )
    def due(context: dg.ScheduleEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
        request = replace(_request(home, context.scheduled_execution_time.date()), run=run)
        if not request.calendar.is_business_day(request.today):
            return dg.SkipReason(f"{request.today} is a holiday.")
        if not agenda.folder_state(request)[1]:
            return dg.SkipReason(GROWING)
        running = _days_running(context.instance, job)
        plans = [
            plan for plan in agenda.scheduled_days(request, request.read_input()) if (run, plan.day) not in running
        ]
        return _day_requests(request, plans) or dg.SkipReason("Nothing is due.")

    return due


def input_sensor(home: Home, job: Job, clock: Callable[[], date] = today) -> dg.SensorDefinition:
    @dg.sensor(
        name="input_changes",
        description="Reruns the refused or unfrozen days that new or changed files touch.",
        job=job,
        default_status=_sensor_status(home),
    )
    def changes(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        request = _request(home, clock())
        state, quiet = agenda.folder_state(request)
        if state == context.cursor:
            return dg.SensorResult(skip_reason="No input file has changed.")
        if not quiet or _days_running(context.instance, job):
            return dg.SensorResult(skip_reason="Days are being settled." if quiet else GROWING)
        snapshot = request.read_input()
        touched = {run: agenda.touched_days(request.for_run(run), snapshot) for run in agenda.SCHEDULED_RUNS}
        requests = [launch for plans in touched.values() for launch in _day_requests(request, plans)]
        rerun = {plan.day for plan in touched["final"]}
        report = "The changes touch no day that is due."
        if frozen := agenda.recalculation_would_change(request, snapshot, input_days(request, snapshot) - rerun):
            report = f"A recalculation would change {spans(frozen)}: `cmsc settle --run recalculated`."
            context.log.warning(report)
        return dg.SensorResult(requests, skip_reason=None if requests else report, cursor=state)

    return changes


def period_sensor(home: Home, job: Job, clock: Callable[[], date] = today) -> dg.SensorDefinition:
    @dg.sensor(
        name="period_close",
        description="Closes a billing period once its days are settled, and again when one of them changes.",
        job=job,
        default_status=_sensor_status(home),
    )
    def ready(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        request = _request(home, clock())
        files, quiet = agenda.folder_state(request)
        state = hash_of(files, request.today, len(home.catalog.publications()), list(home.catalog.refusals(DAY)))
        if state == context.cursor or not quiet:
            return dg.SensorResult(skip_reason="Nothing has changed." if quiet else GROWING)
        snapshot = request.read_input()
        requests = [
            _run_request(
                request, [plan], run_key=hash_of(plan.label, run, plan.attempt_hash, plan.issued, request.today)
            )
            for run in RUNS
            for plan in agenda.closable_periods(request.for_run(run), snapshot)
        ]
        return dg.SensorResult(requests, skip_reason=None if requests else "No period is ready to close.", cursor=state)

    return ready


def dead_run_sensor(home: Home) -> dg.SensorDefinition:
    @dg.sensor(
        name="dead_runs",
        description="Fails the runs whose process has died, so that they are retried and the queue moves on.",
        minimum_interval_seconds=10,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def dead(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        failed = fail_dead_runs(home, context.instance)
        return dg.SkipReason(f"Marked as failed: {', '.join(failed)}." if failed else "Every run is alive.")

    return dead


def _request(home: Home, on: date) -> Request:
    """The settings are read at each tick, so that a change needs no restart."""
    request = Request.of(Home.open(home.path), remembered=True, today=on)
    if request.input is None:
        raise CmscError(f"Set `input` in {home.path / 'cmsc.toml'}.")
    return request


def _sensor_status(home: Home) -> dg.DefaultSensorStatus:
    return dg.DefaultSensorStatus["RUNNING" if home.settings.input else "STOPPED"]


def _days_running(instance: dg.DagsterInstance, job: Job) -> set[tuple[str, date]]:
    unfinished = instance.get_runs(dg.RunsFilter(job_name=job.name, statuses=UNFINISHED))
    return {(run, day) for other in unfinished for run, days in launched(other.tags).items() for day in days}


def _day_requests(request: Request, plans: Sequence[Plan]) -> list[dg.RunRequest]:
    by_day = {plan.day: plan for plan in plans}
    batches = [batch for stretch in consecutive(by_day) for batch in in_batches(stretch)]
    return [_run_request(request, [by_day[day] for day in batch]) for batch in batches]


def _run_request(request: Request, plans: Sequence[Plan], run_key: str | None = None) -> dg.RunRequest:
    tags = range_tags(plans[0].kind, plans[0].run, plans[0].day, plans[-1].day)
    return dg.RunRequest(run_key, tags=tags | {TODAY_TAG: str(request.today)})
