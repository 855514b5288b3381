"""What the steps of one Dagster run share: the input as it was read, the plans, and the batch.

A step asks for the stage that it needs, so any asset can be launched alone.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import dagster as dg
from dbt.artifacts.schemas.run import RunResult

from cmsc.defs import dbt_runner
from cmsc.defs.ahead import Ahead, Lanes
from cmsc.defs.liveness import alive
from cmsc.defs.partitions import launched
from cmsc.engine.models import models_in
from cmsc.faults import BrokenInvariant
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period
from cmsc.runs.batch import MART_FOLDERS, Stage
from cmsc.runs.day_plan import Plan, plan_days
from cmsc.runs.day_run import DayRun, open_day_run
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.request import Request
from cmsc.store import Home

TODAY_TAG = "cmsc/today"
WAITING = "waiting for the batch"


class FailedTest(BrokenInvariant):
    """A dbt test found rows that a model must never make."""


@dataclass
class Work:
    request: Request
    dates: Mapping[str, Sequence[date]]  # by run
    read: Snapshot | None = None
    verbose: bool = False
    planned: Sequence[Plan] = ()  # by `settle`, a moment ago and on the same input
    ended: list[Plan] = field(default_factory=list)
    dbt_results: list[RunResult] = field(default_factory=list)
    # As dbt left the batch: settling may go on to refuse more days.
    modelled_days: int = 0
    modelled_rows: dict[str, dict[tuple[str, date], int]] = field(default_factory=dict)  # by model, run and day
    seconds: dict[str, float] = field(default_factory=dict)
    cleanup: ExitStack = field(default_factory=ExitStack)
    _ahead: Ahead | None = None

    @cached_property
    def snapshot(self) -> Snapshot:
        return self.read or self.request.read_input()

    @cached_property
    def day_runs(self) -> list[DayRun]:
        """One for each run among the partitions."""
        opened = []
        for run, days in self.dates.items():
            request = self.request.for_run(run)
            plans = self.planned or plan_days(request, self.snapshot, days)
            opened.append(self.cleanup.enter_context(open_day_run(request, self.snapshot, plans)))
            opened[-1].batch.dbt = self.build
        return opened

    def begin(self, lanes: Lanes) -> None:
        """Have every stage computed there, from now on."""
        [day_run] = self.day_runs
        self._ahead = Ahead(lanes, self._compute, day_run.batch.con.interrupt)
        self.cleanup.callback(self._ahead.stop)

    def advance(self, stage: Stage) -> None:
        with self.timed(WAITING):
            if self._ahead:
                self._ahead.wait_for(stage)
            else:
                self._compute(stage)

    def _compute(self, stage: Stage) -> None:
        for day_run in self.day_runs:
            if day_run.batch.stage < Stage.MODELLED <= stage:
                day_run.batch.advance(Stage.MODELLED)
                self._count(day_run)
            day_run.batch.advance(stage)

    def _count(self, day_run: DayRun) -> None:
        self.modelled_days += len(day_run.batch.days)
        models = models_in(*MART_FOLDERS)
        query = " union all ".join(
            f"select '{name}', trading_date, count(*) from {name} group by all" for name in models
        )
        for model, day, rows in day_run.batch.con.execute(query).fetchall():
            self.modelled_rows.setdefault(model, {})[day_run.request.run, day] = rows

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0) + time.perf_counter() - started

    def period_plans(self) -> Iterator[tuple[Request, PeriodPlan]]:
        for run, days in self.dates.items():
            request = self.request.for_run(run)
            planned = [plan for plan in self.planned if isinstance(plan, PeriodPlan)]
            for plan in planned or plan_periods(request, self.snapshot, {Period.of(day) for day in days}):
                yield request, plan

    def build(self, batch: Path, folders: Sequence[str]) -> None:
        # Unit tests prove the models on made-up rows, so they belong to the test suite.
        arguments = ["build", "--exclude-resource-type", "unit_test", "--select", *folders]
        results = dbt_runner.invoke(arguments, batch, self.request.home.logs, self.verbose)
        self.dbt_results += results
        if failed := [result.node.name for result in results if result.status == "fail"]:
            raise FailedTest(f"The dbt test {failed[0]} failed, so nothing was published.")


def work_resource(home: Home) -> dg.ResourceDefinition:
    @dg.resource(
        description="Settles from the home's input folder, on its settings.",
        config_schema={
            "as_of": dg.Field(str, is_required=False, description="Replaces the run's date, as 2012-10-31."),
            "allow_gaps": dg.Field(bool, default_value=False, description="Settle without missing readings."),
            "partial": dg.Field(bool, default_value=False, description="Days without any data count as empty."),
        },
    )
    @contextmanager
    def work(context: dg.InitResourceContext) -> Iterator[Work]:
        assert context.run
        given = dict(context.resource_config, today=context.run.tags.get(TODAY_TAG))
        given |= {name: date.fromisoformat(given[name]) for name in ("as_of", "today") if given.get(name)}
        shared = Work(Request.of(Home.open(home.path), remembered=True, **given), launched(context.run.tags))
        with alive(home, context.run.run_id), shared.cleanup:
            yield shared

    return work
