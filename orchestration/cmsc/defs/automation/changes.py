"""How every sensor that watches for a change decides: it asks once for each change, and again after a broken run."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

import dagster as dg

from cmsc.defs.advice import for_the_ui
from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.automation.ticks import UNFINISHED
from cmsc.defs.tags import WHY_TAG
from cmsc.store import Home

MOST_DOUBLINGS = 6  # of the wait after a failure
CUT_SHORT = [dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]


@dataclass(frozen=True)
class AskedRuns:
    runs: Sequence[dg.RunRequest]
    otherwise: str = ""  # what the tick says if there are none
    warnings: Sequence[str] = ()  # every tick repeats these, until the next change
    notes: Sequence[dg.AssetObservation] = ()


def on_change(
    context: dg.SensorEvaluationContext, home: Home, job_name: str, state: str, wait: str, ask: Callable[[], AskedRuns]
) -> dg.SensorResult:
    """Calls `ask` when `state` is new, or a while after a run of the job has failed or was terminated.

    `wait` is a reason not to ask yet, or blank.
    """
    instance = context.instance
    cut_short = instance.get_run_records(dg.RunsFilter(job_name=job_name, statuses=CUT_SHORT), 1)
    now = f"{state} {cut_short[0].storage_id if cut_short else 0}"
    before, _, warned = (context.cursor or "").partition("\n")
    if now == before:
        return dg.SensorResult(skip_reason=warned or "Nothing has changed.")
    if wait or instance.get_runs_count(dg.RunsFilter(job_name=job_name, statuses=UNFINISHED)):
        return dg.SensorResult(skip_reason=wait or f"It waits for the runs of {job_name} to end.")
    if cut_short and before.startswith(state):
        latest = instance.get_runs(dg.RunsFilter(job_name=job_name), limit=MOST_DOUBLINGS + 1)
        in_a_row = len(list(takewhile(lambda run: run.status in CUT_SHORT, latest)))
        pause = home.settings.quiet_seconds * 2 ** max(in_a_row - 1, 0)
        if (left := cut_short[0].update_timestamp.timestamp() + pause - time.time()) > 0:
            return dg.SensorResult(skip_reason=f"A run did not finish. What it left is tried again in {left:.0f} s.")
    asked = ask()
    if warned := for_the_ui("\n".join(asked.warnings)):
        context.log.warning(warned)
    reason = None if asked.runs else warned or asked.otherwise
    return dg.SensorResult(asked.runs, reason, cursor=f"{now}\n{warned}", asset_events=list(asked.notes))


def whole_job_on_change(
    context: dg.SensorEvaluationContext, home: Home, job_name: str, state: str, wait: str, why: str
) -> dg.SensorResult:
    """For a job without partitions. A run that refused its input is not repeated, as it would refuse it again."""

    def ask() -> AskedRuns:
        if not (context.cursor or "").startswith(state):
            return AskedRuns([dg.RunRequest(tags={WHY_TAG: why})])
        last = context.instance.get_runs(dg.RunsFilter(job_name=job_name), limit=1)
        if not last or last[0].is_success:
            return AskedRuns([], "Nothing has changed.")
        if _refused_its_input(context.instance, last[0]):
            return AskedRuns([], warnings=[f"Run {last[0].run_id} found a fault, which its error names. Mend that."])
        return AskedRuns([dg.RunRequest(tags={WHY_TAG: "The run before it did not finish."})])

    return on_change(context, home, job_name, state, wait, ask)


def _refused_its_input(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    logged = instance.all_logs(run.run_id, dg.DagsterEventType.STEP_FAILURE)
    errors = [entry.get_dagster_event().step_failure_data.error for entry in logged]
    return bool(errors) and all(error and error.cls_name == NotSettled.__name__ for error in errors)
