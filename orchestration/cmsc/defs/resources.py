"""What the steps of one Dagster run share: what it was asked to do, and its batch of days."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import dagster as dg
from dbt.artifacts.schemas.run import RunResult

from cmsc.defs.dbt.runner import invoke
from cmsc.defs.liveness import FROM_THE_START, alive
from cmsc.defs.partitions import launched
from cmsc.defs.tags import RELEASE, RELEASE_TAG, TODAY_TAG, USER_TAG, WHY_TAG
from cmsc.engine import scalar
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period
from cmsc.runs.agenda import stands
from cmsc.runs.batch import Batch
from cmsc.runs.day_plan import plan_days
from cmsc.runs.day_run import DayRun, by_standing, is_computed, open_day_run, publish_uncomputed
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.store import DAY, Home

# What the Launchpad offers, under `resources: work: config`. What is left out is as the home's settings have it.
OPTIONS = {
    "as_of": dg.Field(str, is_required=False, description="Replaces the run's date, as 2012-10-31."),
    "allow_gaps": dg.Field(bool, is_required=False, description="Settle without missing readings."),
    "partial": dg.Field(bool, is_required=False, description="Days without any data count as empty."),
    "allow": dg.Field([str], is_required=False, description="The kinds of doubt to waive, such as two-curves."),
    "strict": dg.Field(bool, is_required=False, description="Ignore waivers, and refuse a day for a warning too."),
    "force": dg.Field(bool, default_value=False, description="Settle days again although nothing has changed."),
    "reason": dg.Field(str, is_required=False, description="Why. `cmsc history` shows it."),
}


@dataclass
class Work:
    """A run that `settle` starts comes with its input read and its plans made. Any other makes its own."""

    request: Request
    dates: Mapping[str, Sequence[date]]  # by run
    read: Snapshot | None = None
    planned: Sequence[Plan] = ()
    verbose: bool = False
    tell: Callable[[str], None] = lambda doing: None
    ended: list[Plan] = field(default_factory=list)  # each day or period, once it is published or refused

    @cached_property
    def snapshot(self) -> Snapshot:
        return self.read or self.request.read_input()

    @cached_property
    def kept(self) -> Snapshot:
        """The input of a settlement, which keeps what it reads. Other jobs only look at the `snapshot`."""
        return self.read or self.request.keep_input()

    def day_plans(self) -> Iterator[tuple[Request, Snapshot, Sequence[Plan]]]:
        for run, days in self.dates.items():
            request = self.request.for_run(run)
            for snapshot, plans in by_standing(request, self.kept, self.planned or plan_days(request, self.kept, days)):
                yield request, snapshot, plans

    def period_plans(self) -> Iterator[tuple[Request, PeriodPlan]]:
        for run, days in self.dates.items():
            request = self.request.for_run(run)
            planned = [plan for plan in self.planned if isinstance(plan, PeriodPlan)]
            for plan in planned or plan_periods(request, self.kept, {Period.of(day) for day in days}):
                yield request, plan

    def is_green(self, plan: Plan) -> bool:
        return plan.settled or stands(plan) or (plan.state == State.NO_DATA and self.request.partial)

    def dbt_build(self, batch: Path, selected: Sequence[str]) -> list[RunResult]:
        # Unit tests prove the models on made-up rows, so they belong to the test suite.
        arguments = ["build", "--exclude-resource-type", "unit_test", "--select", *selected]
        return invoke(arguments, batch, self.request.home.logs, self.verbose)


class DayBatch:
    """The run's days that need settling, in a private database for each settlement run among its partitions."""

    def __init__(self, work: Work) -> None:
        self._work, self._opened = work, ExitStack()

    def batches(self, doing: str) -> list[Batch]:
        """Each database, for the stage that is `doing` this."""
        self._work.tell(doing)
        return [day_run.batch for day_run in self._day_runs]

    def unbalanced_hours(self) -> list[dict[str, object]] | None:
        """None if there is nothing that must balance."""
        whole = [run for run in self._day_runs if not run.batch.own_data]
        with_lines = [run for run in whole if scalar(run.batch.con, "select exists (from cmsc_lines)")]
        if not with_lines:
            return None
        return [hour for day_run in with_lines for hour in day_run.unbalanced_hours()]

    def publish(self) -> list[Plan]:
        """Ends the batch, and fills `work.ended`. Returns the days that were refused and now have no data at all."""
        self._work.tell("publishing")
        refused = self._work.request.home.catalog.refusals(DAY)
        with self._opened:
            ended = [plan for day_run in self._day_runs for plan in day_run.publish()]
            ended += [plan for group in self._plans if not is_computed(group[2]) for plan in publish_uncomputed(*group)]
        ended.sort(key=lambda plan: (plan.run, plan.day))
        empty = [plan for plan in ended if plan.state == State.NO_DATA and not self._work.is_green(plan)]
        vanished = [plan for plan in empty if (plan.run, plan.day) in refused]
        self._work.ended += [plan for plan in ended if plan not in vanished]
        return vanished

    def close(self) -> None:
        self._opened.close()

    @cached_property
    def _plans(self) -> list[tuple[Request, Snapshot, Sequence[Plan]]]:
        return list(self._work.day_plans())

    @cached_property
    def _day_runs(self) -> list[DayRun]:
        due = (group for group in self._plans if is_computed(group[2]))
        return [self._opened.enter_context(open_day_run(*group)) for group in due]


def resources(home: Home) -> dict[str, dg.ResourceDefinition]:
    @dg.resource(description="Settles from the home's input folder, on its settings.", config_schema=OPTIONS)
    @contextmanager
    def work(context: dg.InitResourceContext) -> Iterator[Work]:
        assert context.run and context.instance
        context.instance.add_run_tags(context.run.run_id, FROM_THE_START)
        tags = context.run.tags
        if (queued_by := tags.get(RELEASE_TAG, RELEASE)) != RELEASE:  # one backfill would mix two releases' formulas
            remedy = "Install one release everywhere, and start `cmsc ui` and the workers again."
            raise dg.Failure(
                f"Release {queued_by} queued this run, and {RELEASE} took it. {remedy}", allow_retries=False
            )
        given = {"today": tags.get(TODAY_TAG), "reason": tags.get(WHY_TAG), "command": _launcher(tags)}
        given |= {"user": tags.get(USER_TAG), **context.resource_config}
        dates = {name: _date(name, text) for name in ("as_of", "today") if (text := given.get(name))}
        with alive(home, context.run.run_id):
            request = Request.of(Home.open(home.path), remembered=True, **given | dates)
            # To a command, a flag that is off was not given. Here it overrides the settings.
            turned_off = {name: value for name, value in context.resource_config.items() if value in (False, [])}
            yield Work(replace(request, **turned_off), launched(tags))

    @dg.resource(description="The days being settled, in a private DuckDB database.", required_resource_keys={"work"})
    @contextmanager
    def batch(context: dg.InitResourceContext) -> Iterator[DayBatch]:
        with closing(DayBatch(context.resources.work)) as opened:
            yield opened

    # What a step makes is lost with its process. With this I/O manager Dagster knows, and re-executes only whole runs.
    return {"work": work, "batch": batch, "io_manager": dg.mem_io_manager}


def _launcher(tags: Mapping[str, str]) -> str:
    for kind in ("schedule", "sensor"):
        if name := tags.get(f"dagster/{kind}_name"):
            return f"{kind} {name}"
    return f"the UI, backfill {tags['dagster/backfill']}" if "dagster/backfill" in tags else "the UI"


def _date(name: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise dg.Failure(f"Give `{name}` as 2012-10-31, not as {text}.", allow_retries=False) from None
