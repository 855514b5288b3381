"""Carries out `settle` through the same jobs that the schedules launch, in this process."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import cast
from uuid import uuid4

from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.dbt.runner import manifest
from cmsc.defs.instance import open_instance
from cmsc.defs.jobs import DAYS_JOB, settlement
from cmsc.defs.liveness import alive, fail_dead_runs
from cmsc.defs.partitions import PERIODS_JOB, run_tags
from cmsc.defs.resources import DayBatch, Work
from cmsc.defs.tags import WHY_TAG
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import today
from cmsc.runs.plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.store import DAY, Home


class DagsterRunner:
    def __init__(self, home: Home, verbose: bool) -> None:
        self._verbose, self._definitions = verbose, settlement(home)
        manifest()
        self._instance = open_instance(home)
        fail_dead_runs(home, self._instance)

    def run(
        self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan], tell: Callable[[str], None]
    ) -> tuple[list[AnyPlan], dict[str, float]]:
        """One whole Dagster run. Returns the plans as they ended, and the seconds of each step."""
        work = Work(request, {request.run: [plan.day for plan in plans]}, snapshot, plans, self._verbose, tell)
        # With --as-of a user may settle days that have not come yet, and so have no partition.
        definitions = self._definitions if plans[-1].day <= today() else settlement(request.home, plans[-1].day)
        why = request.reason or f"{request.signature.user} ran `cmsc settle`."
        run_id, level = str(uuid4()), "DEBUG" if self._verbose else "CRITICAL"
        with alive(request.home, run_id), closing(DayBatch(work)) as batch, suppress(NotSettled):
            definitions.resolve_job_def(DAYS_JOB if plans[0].kind == DAY else PERIODS_JOB).execute_in_process(
                instance=self._instance,
                run_id=run_id,
                resources={"work": work, "batch": batch},
                tags=run_tags(plans) | {WHY_TAG: why, "dagster/max_retries": "0"},
                run_config={"loggers": {"console": {"config": {"log_level": level}}}},
            )
        steps = self._instance.get_run_step_stats(run_id)
        seconds = {it.step_key: it.end_time - it.start_time for it in steps if it.start_time and it.end_time}
        return cast("list[AnyPlan]", work.ended), seconds

    def close(self) -> None:
        self._instance.dispose()
