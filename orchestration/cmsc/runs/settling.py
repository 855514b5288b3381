"""`settle` from end to end: plan the days, have them run in batches, then close their periods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol, cast

from cmsc.faults import CmscError, Fault, UsageError, listed
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period, days_between
from cmsc.runs.batch import in_batches
from cmsc.runs.closing import close_period
from cmsc.runs.day_plan import AnyPlan, Plan, State, input_days, plan_days
from cmsc.runs.day_run import open_day_run, record
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD
from cmsc.store.warehouse import refresh_warehouse

Progress = Callable[[str, int, int], None]  # what is being done; days done, and days in all
READING = "Reading"


def no_progress(doing: str, done: int, total: int) -> None:
    pass


class Runner(Protocol):
    def __call__(
        self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan], following: Sequence[AnyPlan] = ()
    ) -> list[AnyPlan]:
        """Carry out the plans of consecutive days, or of consecutive periods. Returns them as they ended.

        `following` are the next call's plans, on which it may begin.
        """


def run_directly(
    request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan], following: Sequence[AnyPlan] = ()
) -> list[AnyPlan]:
    """The assets' own steps, without Dagster and dbt around them, for studies and quick tests."""
    ended: Sequence[Plan]
    if plans[0].kind == DAY:
        with open_day_run(request, snapshot, plans) as run:
            ended = run.publish()
    else:
        ended = [close_period(request, snapshot, plan) for plan in plans if isinstance(plan, PeriodPlan)]
    refresh_warehouse(request.home)
    return cast("list[AnyPlan]", ended)


@dataclass
class Outcome:
    run: str
    days: list[Plan] = field(default_factory=list)
    periods: list[PeriodPlan] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about the input as a whole

    @property
    def faults(self) -> list[Fault]:
        return [fault for plan in (*self.days, *self.periods) for fault in plan.faults]

    @property
    def ok(self) -> bool:
        return not any(plan.state in (State.REFUSED, State.FROZEN) for plan in (*self.days, *self.periods))


def settle(
    request: Request,
    runner: Runner,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = no_progress,
) -> Outcome:
    """Each batch is published as it ends, so a run that is stopped goes on from there."""
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}.")
    if (opened := request.rulebook.opening_day) > min(first or date.max, last or date.max):
        raise CmscError(f"{first or last} is before the market opened on {opened}. Give a later range.")
    snapshot = request.read_input(lambda name: progress(f"{READING} {name}", 0, 0))
    request.remember()
    days, periods = _range(request, snapshot, first, last)

    plans = {plan.day: plan for plan in record(request, plan_days(request, snapshot, days))}
    # A day that is refused already goes along with its batch, so that the UI shows it red.
    shown = [day for day, plan in plans.items() if plan.needs_run or (plan.faults and day >= opened)]
    batches = [batch for batch in in_batches(shown) if any(plans[day].needs_run for day in batch)]
    done, total = 0, sum(map(len, batches))
    spans = [[plan for day, plan in plans.items() if batch[0] <= day <= batch[-1]] for batch in batches]
    for batch, spanned, following in zip(batches, spans, [*spans[1:], []], strict=False):
        progress(f"Settling {batch[0]} to {batch[-1]}", done, total)
        plans |= {plan.day: plan for plan in runner(request, snapshot, spanned, following)}
        done += len(batch)

    closes = record(request, plan_periods(request, snapshot, periods))
    if due := [index for index, plan in enumerate(closes) if plan.needs_run]:
        progress("Closing billing periods", done, total)
        span = slice(due[0], due[-1] + 1)
        closes[span] = runner(request, snapshot, closes[span])

    outcome = Outcome(request.run, list(plans.values()), closes)
    near = snapshot.within(days[0], days[-1])
    told = {str(fault) for fault in outcome.faults}
    harmless = [fault for fault in snapshot.faults(*TABLES) if str(fault) not in told]
    outcome.warnings = [*snapshot.skipped, *near.warnings()]
    outcome.warnings += [f"{line} It did not affect this run." for line in listed(harmless)]
    changed = {Period.of(plan.day) for plan in outcome.days if plan.needs_run and plan.settled} - set(periods)
    closed = request.home.catalog.current(PERIOD)
    outcome.warnings += [
        f"{period} was closed on other versions of its days. Settle {period.last} to close it again."
        for period in sorted(changed)
        if (request.run, period.last) in closed
    ]
    return outcome


def _range(
    request: Request, snapshot: Snapshot, first: date | None, last: date | None
) -> tuple[list[date], list[Period]]:
    """The days to plan, and the periods whose last day is in the range."""
    found = sorted(day for day in input_days(request, snapshot) if (first or day) <= day <= (last or day))
    if not found and not (first and last and (request.partial or request.home.catalog.history(DAY, first, last))):
        span = "".join(f" {word} {day}" for word, day in (("from", first), ("to", last)) if day)
        cause = f"{request.input} has no schedules or readings{span}. `cmsc check` shows what it holds."
        raise CmscError("\n".join([*snapshot.skipped, *listed(snapshot.faults(*TABLES)), cause]))
    days = days_between(first or found[0], last or found[-1])
    return days, [Period.of(day) for day in days if day == Period.of(day).last]
