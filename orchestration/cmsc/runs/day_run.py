"""A run's days, from their plans to their publication."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from cmsc.faults import BrokenInvariant, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Batch, Stage, open_batch, touching
from cmsc.runs.day_plan import AnyPlan, Plan, State
from cmsc.runs.request import Request
from cmsc.runs.summaries import summarize
from cmsc.settlement.scope import Day
from cmsc.settlement.uplift import unbalanced_hours
from cmsc.store import DAY, Refusal
from cmsc.store.publishing import publish

AFTER_CLOSE = Fault("the two-schedule market had closed by then", "Such days settle on its last rules")


@dataclass
class DayRun:
    request: Request
    plans: Sequence[Plan]
    batch: Batch

    def unbalanced_hours(self) -> list[dict[str, object]]:
        self.batch.advance(Stage.SETTLED)
        return [] if self.request.own_data else unbalanced_hours(self.batch.con)

    def publish(self) -> list[Plan]:
        """Publish the days that settled and record the others' refusals. Returns each plan as it ended."""
        batch, home = self.batch, self.request.home
        if hours := self.unbalanced_hours():
            raise BrokenInvariant(f"CMSC and uplift do not add to 0.00, so nothing was published: {hours[0]}")
        summaries = summarize(batch.con, DAY)
        cases = "select trading_date, list_sort(list_distinct(list(case_id))) from case_events"
        cases_of = dict(batch.con.execute(f"{cases} group by all").fetchall())
        plans, drafts = [], []
        for plan in self.plans:
            if plan.needs_run and (faults := touching(batch.faults, _day(plan))):
                plan = plan.refused(faults)
            elif plan.needs_run:
                warnings = touching(batch.warnings, _day(plan))
                if not batch.rules.value("market_open", plan.day):
                    warnings.append(AFTER_CLOSE)
                summary = summaries[plan.day] | {
                    "warnings": [warning.to_json() for warning in warnings],
                    "cases": cases_of.get(plan.day, []),
                    "traded": plan.traded,
                }
                drafts.append(plan.draft(batch.snapshot.read_at, summary))
            plans.append(plan)
        publish(home, batch.con, drafts, self.request.made_from(batch.snapshot))
        return record(self.request, plans)


@contextmanager
def open_day_run(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> Iterator[DayRun]:
    with open_batch(
        request.home.work,
        snapshot,
        request.rulebook,
        [_day(plan) for plan in plans if plan.needs_run],
        own_data=request.own_data,
        allow_gaps=request.allow_gaps,
        memory=request.home.settings.memory,
    ) as batch:
        yield DayRun(request, plans, batch)


def record(request: Request, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
    """Store refusals, lift those that no longer stand, and give each plan its current version."""
    if not plans:
        return []
    catalog, kind = request.home.catalog, plans[0].kind
    refused = [plan for plan in plans if plan.state == State.REFUSED]
    catalog.refuse([Refusal(kind, plan.run, plan.day, plan.attempt_hash, plan.faults) for plan in refused])
    lifted = (State.UNCHANGED, State.NO_DATA, State.FROZEN)
    catalog.forget_refusals(kind, [(plan.run, plan.day) for plan in plans if plan.state in lifted])
    current = catalog.current(kind, plans[0].day, plans[-1].day)
    return [replace(plan, issued=current.get((plan.run, plan.day))) for plan in plans]


def _day(plan: Plan) -> Day:
    return Day(plan.day, plan.as_of, plan.traded)
