"""`settle` from end to end: plan the days, have them run in batches, then close their periods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from cmsc.deliveries.answers import answer
from cmsc.faults import CmscError, Fault, listed
from cmsc.ingest.checks.years import mistyped_years
from cmsc.ingest.snapshot import Question, Snapshot
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period, days_between
from cmsc.rulebook.calendar import check_range, spans
from cmsc.runs.agenda import consecutive_batches, is_mended, refused_days
from cmsc.runs.batch import in_batches
from cmsc.runs.day_plan import input_days, plan_days
from cmsc.runs.day_run import record
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.plan import AnyPlan, Plan, State
from cmsc.runs.request import Request
from cmsc.store import DAY

Progress = Callable[[str, int, int], None]  # what is being done; days done, and days in all
READING = "Reading"


def no_progress(doing: str, done: int, total: int) -> None:
    pass


class Runner(Protocol):
    def __call__(self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
        """Carry out the plans of consecutive days, or of consecutive periods. Returns them as they ended."""


@dataclass
class Outcome:
    run: str
    days: list[Plan] = field(default_factory=list)
    periods: list[PeriodPlan] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about the input as a whole
    questions: list[Question] = field(default_factory=list)  # also those about days outside the range
    answered: list[str] = field(default_factory=list)

    @property
    def faults(self) -> list[Fault]:
        refused = [fault for plan in (*self.days, *self.periods) for fault in plan.faults]
        return refused + [question.fault for question in self.questions if question.fault not in refused]

    @property
    def ok(self) -> bool:
        held_up = (plan.state in (State.REFUSED, State.FROZEN) for plan in (*self.days, *self.periods))
        return not any(held_up) and not self.questions


def settle(
    request: Request,
    runner: Runner,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = no_progress,
) -> Outcome:
    """Each batch is published as it ends, so a run that is stopped goes on from there."""
    check_range(first, last)
    if (opened := request.rulebook.opening_day) > min(first or date.max, last or date.max):
        raise CmscError(f"{first or last} is before the market opened on {opened}. Give a later range.")
    snapshot = request.keep_input(lambda name: progress(f"{READING} {name}", 0, 0))
    request.remember()
    decided = []
    if request.answer and snapshot.questions:
        decided = answer(request.home, request.folder(), request.answer, [], request.signature)
        snapshot = request.keep_input()
    days, periods = _range(request, snapshot, first, last)

    # A day whose bad row is gone may have nothing to settle. It is run all the same, so that the UI's red clears.
    refused = [day for day in refused_days(request) if (first or day) <= day <= (last or day)]
    for mended in consecutive_batches(request, list(filter(is_mended, plan_days(request, snapshot, refused)))):
        progress(f"Clearing the refusal of {spans(plan.day for plan in mended)}", 0, 0)
        runner(request, snapshot, mended)

    plans = {plan.day: plan for plan in record(request, plan_days(request, snapshot, days))}
    # A day that is refused already goes along with its batch, so that the UI shows it red.
    shown = [day for day, plan in plans.items() if plan.needs_run or (plan.faults and day >= opened)]
    batches = [batch for batch in in_batches(shown) if any(plans[day].needs_run for day in batch)]
    done, total = 0, sum(map(len, batches))
    for batch in batches:
        spanned = [plan for day, plan in plans.items() if batch[0] <= day <= batch[-1]]
        progress(f"Settling {batch[0]} to {batch[-1]}", done, total)
        plans |= {plan.day: plan for plan in runner(request, snapshot, spanned)}
        done += len(batch)

    closes = record(request, plan_periods(request, snapshot, periods))
    if due := [index for index, plan in enumerate(closes) if plan.needs_run]:
        progress("Closing billing periods", done, total)
        span = slice(due[0], due[-1] + 1)
        closes[span] = runner(request, snapshot, closes[span])

    outcome = Outcome(request.run, list(plans.values()), closes)
    outcome.answered = [f"Answered {request.answer} for {one}." for one in decided]
    outcome.questions = [question for question in snapshot.questions if not question.waits]
    near = snapshot.within(days[0], days[-1])
    told = {str(fault) for fault in outcome.faults}
    harmless = [fault for fault in snapshot.faults(*TABLES) if str(fault) not in told]
    outcome.warnings = [*snapshot.skipped, *near.warnings()]
    outcome.warnings += [f"{line} It did not affect this run." for line in listed(harmless)]
    return outcome


def _range(
    request: Request, snapshot: Snapshot, first: date | None, last: date | None
) -> tuple[list[date], list[Period]]:
    """The days to plan, and the periods whose last day is in the range."""
    found = sorted(day for day in input_days(request, snapshot) if (first or day) <= day <= (last or day))
    if not found and not (first and last and (request.partial or request.home.catalog.history(DAY, first, last))):
        span = "".join(f" {word} {day}" for word, day in (("from", first), ("to", last)) if day)
        cause = f"{request.input} has no schedules or readings{span}. `cmsc check` shows what it holds."
        raise CmscError("\n".join([*snapshot.not_read(), *listed(snapshot.faults(*TABLES)), cause]))
    # A day with a mistyped year is refused by itself. It must not stretch the range over the years between.
    mistyped = {fault.first_day for fault in mistyped_years(snapshot) if fault.code == "stray-day"}
    stray = [day for day in found if day in mistyped]
    spanned = [day for day in found if day not in stray] or found
    days = days_between(first or spanned[0], last or spanned[-1])
    return sorted({*days, *stray}), [Period.of(day) for day in days if day == Period.of(day).last]
