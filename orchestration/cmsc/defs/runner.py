"""Carries out `settle` through the same jobs that the schedules launch, in this process."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import cast
from uuid import uuid4

from cmsc.defs import dbt_runner
from cmsc.defs.ahead import Lanes
from cmsc.defs.assemble import DAYS_JOB, PERIODS_JOB, assemble
from cmsc.defs.instance import open_instance
from cmsc.defs.line_assets import NotSettled
from cmsc.defs.liveness import alive, fail_dead_runs
from cmsc.defs.partitions import range_tags
from cmsc.defs.work import WAITING, Work
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import today
from cmsc.runs.batch import Stage
from cmsc.runs.day_plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.store import DAY, Home

STAGE_NAMES = {
    Stage.LOADED: "load",
    Stage.STAGED: "dbt staging",
    Stage.CHECKED: "input checks",
    Stage.MODELLED: "dbt totalization and conversion",
    Stage.SETTLED: "CMSC, recoveries and uplift",
}


class DagsterRunner:
    def __init__(self, home: Home, verbose: bool) -> None:
        self.verbose = verbose
        self.definitions = assemble(home)
        self.instance = open_instance(home)
        fail_dead_runs(home, self.instance)
        self.definitions.resolve_job_def(DAYS_JOB)
        dbt_runner.warm_up()
        self._lanes = Lanes()
        self._next: Work | None = None

    def run(
        self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan], following: Sequence[AnyPlan]
    ) -> tuple[list[AnyPlan], dict[str, float]]:
        """Returns the plans as they ended, and the seconds spent in each step.

        The `following` batch is modelled while this one is settled and published, so at most two are in memory.
        """
        kind, run_id, started = plans[0].kind, str(uuid4()), time.perf_counter()
        work, self._next = self._next or self._begin(request, snapshot, plans), None
        with work.cleanup, alive(request.home, run_id), suppress(NotSettled):
            assert work.planned == plans
            self._next = self._begin(request, snapshot, following) if following else None
            if kind == DAY:  # until then dbt needs the interpreter, and Dagster would hold it up
                with suppress(Exception):  # the step that asks again reports it
                    work.advance(Stage.STAGED)
            # With --as-of a user may settle days that have not come yet, and so have no partition.
            definitions = self.definitions if plans[-1].day <= today() else assemble(request.home, plans[-1].day)
            job = definitions.resolve_job_def(DAYS_JOB if kind == DAY else PERIODS_JOB)
            job.execute_in_process(
                instance=self.instance,
                run_id=run_id,
                resources={"work": work},
                tags=range_tags(kind, request.run, plans[0].day, plans[-1].day) | {"dagster/max_retries": "0"},
                run_config={"loggers": {"console": {"config": {"log_level": "DEBUG" if self.verbose else "CRITICAL"}}}},
            )
        seconds = work.seconds
        seconds["Dagster's steps and events"] = time.perf_counter() - started - sum(seconds.values())
        if kind == DAY:
            stages = {STAGE_NAMES[stage]: spent for stage, spent in work.day_runs[0].batch.seconds.items()}
            overlap = seconds.pop(WAITING) - sum(stages.values())
            seconds = stages | seconds | {"less what ran at the same time": overlap}
        return cast("list[AnyPlan]", work.ended), seconds

    def close(self) -> None:
        if self._next:
            self._next.cleanup.close()
        self._lanes.close()
        self.instance.dispose()

    def _begin(self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan]) -> Work:
        work = Work(request, {request.run: [plan.day for plan in plans]}, snapshot, self.verbose, plans)
        if plans[0].kind == DAY:
            work.begin(self._lanes)
        return work
