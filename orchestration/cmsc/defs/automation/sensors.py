"""The runs that a change calls for: to the input, to a period's days, or a run's failure."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

import dagster as dg

from cmsc.defs.assets.days import DAY_TABLES
from cmsc.defs.automation.changes import AskedRuns, on_change
from cmsc.defs.automation.notes import changed_notes
from cmsc.defs.automation.ticks import GROWING, request_on, run_request, sensor_status
from cmsc.defs.jobs import DAYS_JOB
from cmsc.defs.partitions import REPORTED_JOB, Partitions, key_of
from cmsc.rulebook import RUNS, today
from cmsc.rulebook.calendar import spans
from cmsc.runs import agenda
from cmsc.runs.day_plan import input_days
from cmsc.runs.hashing import hash_of
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.wording import named, why_not
from cmsc.store import DAY, PERIOD, Home, Version

TOO_LATE = "a change of its input or rules came too late for it; use --run recalculated"


def input_sensor(home: Home, clock: Callable[[], date] = today) -> dg.SensorDefinition:
    @dg.sensor(
        name="input_changes",
        description="Settles the due days that new or changed files touch, unless they are frozen or locked. "
        "Tries again after a run fails or is terminated, and clears red days whose fault is gone.",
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
        days = [request.today, list(home.catalog.refusals(DAY))]
        return _tick(context, request, REPORTED_JOB, days, lambda: _periods(context, request))

    return ready


def _tick(
    context: dg.SensorEvaluationContext, request: Request, job_name: str, watched: object, ask: Callable[[], AskedRuns]
) -> dg.SensorResult:
    """Ask what to launch when the input, the published versions or `watched` have changed."""
    files, quiet = agenda.folder_state(request)
    state = hash_of(files, len(request.home.catalog.publications()), watched)
    return on_change(context, request.home, job_name, state, "" if quiet else GROWING, ask)


def _days(context: dg.SensorEvaluationContext, request: Request) -> AskedRuns:
    snapshot, requests, touched = request.read_input(), [], {}
    for run in agenda.SCHEDULED_RUNS:
        request = request.for_run(run)
        plans = agenda.touched_days(request, snapshot, _red(context.instance, request.home, DAY, run))
        requests += [_day_request(request, batch) for batch in agenda.consecutive_batches(request, plans)]
        touched[run] = plans
    rerun = {plan.day for plan in touched["final"] if plan.needs_run or plan.faults}
    too_late = agenda.recalculation_would_change(request, snapshot, input_days(request, snapshot) - rerun)
    held, latest = agenda.held_days(request, snapshot), agenda.past_final(request)
    notes = {key_of(DAY, latest[day].run, day): _left(latest[day], TOO_LATE) for day in too_late} | _notes(held)
    warnings = [f"A recalculation would change {spans(too_late)}: launch --run recalculated."] if too_late else []
    warnings += [*_locks(request.home, DAY, held), *snapshot.skipped]
    events = changed_notes(context.instance, (*DAY_TABLES, "statements"), notes)
    return AskedRuns(requests, "The changes touch no day that is due.", warnings, events)


def _day_request(request: Request, plans: Sequence[Plan]) -> dg.RunRequest:
    """A day that only a mistyped date made must go back to missing. Under `partial` it would turn green."""
    if all(plan.state == State.NO_DATA for plan in plans):
        return run_request(request, plans, _why(plans), partial=False)
    return run_request(request, plans, _why(plans))


def _periods(context: dg.SensorEvaluationContext, request: Request) -> AskedRuns:
    snapshot, home = request.read_input(), request.home
    requests = [
        run_request(request, [plan], _why([plan]) if plan.issued else f"Every day of {plan.label} is settled.")
        for run in RUNS
        for plan in agenda.closable_periods(request.for_run(run), snapshot, _red(context.instance, home, PERIOD, run))
    ]
    held = agenda.held_periods(request, snapshot)
    events = changed_notes(context.instance, ["manual_lines"], _notes(held))
    return AskedRuns(requests, "No period is ready to close.", _locks(home, PERIOD, held), events)


def _notes(held: Iterable[Plan]) -> dict[dg.MultiPartitionKey, str]:
    return {key_of(plan.kind, plan.run, plan.day): _left(plan.issued, why_not(plan)) for plan in held if plan.issued}


def _left(version: Version, why: str) -> str:
    return f"Version {version.number} is left as it was: {why}."


def _locks(home: Home, kind: str, held: Iterable[Plan]) -> list[str]:
    """A warning of the changes that a lock holds back, and that no later run has taken."""
    latest = {(version.run, version.day) for version in home.catalog.select(kind)}
    locked = named(plan for plan in held if plan.state == State.LOCKED and (plan.run, plan.day) in latest)
    return (
        [f"A lock holds back a change to {locked}. It goes to the next run, unless `cmsc lock --undo` frees this one."]
        if locked
        else []
    )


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
