"""A run's days, from their plans to their publication."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from cmsc.engine import sql_beside
from cmsc.faults import FAULTS_SHOWN, BrokenInvariant, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Batch, open_batch, touching
from cmsc.runs.own_data import apart
from cmsc.runs.plan import AnyPlan, Plan, State
from cmsc.runs.request import Request
from cmsc.runs.stored import BatchInputs
from cmsc.settlement.scope import BatchDay
from cmsc.settlement.uplift import unbalanced_hours
from cmsc.store import DAY, Refusal
from cmsc.store.publishing import publish
from cmsc.store.summaries import summarize

AFTER_CLOSE = Fault("the two-schedule market had closed by then", "Such days settle on its last rules")


@dataclass
class DayRun:
    request: Request
    plans: Sequence[Plan]
    batch: Batch

    def unbalanced_hours(self) -> list[dict[str, object]]:
        return [] if self.batch.own_data else unbalanced_hours(self.batch.con)

    def publish(self) -> list[Plan]:
        """Publish the days that the stages settled, and record the others' refusals. Returns each plan as it ended."""
        batch, request = self.batch, self.request
        if hours := self.unbalanced_hours():
            raise BrokenInvariant(f"CMSC and uplift do not add to 0.00, so nothing was published: {hours[0]}")
        summaries = summarize(batch.con, DAY)
        taken = {day: own for day, *own in batch.con.execute(sql_beside(__file__, "claims_and_cases")).fetchall()}
        plans, drafts, waivers = [], [], request.waivers()
        for plan in self.plans:
            warnings = self._warnings(plan) if plan.needs_run else []
            doubts = waivers.refusals(warnings, plan.day)
            if plan.needs_run and (faults := touching(batch.faults, _day(plan)) or doubts):
                plan = plan.refused(faults)
            elif plan.needs_run:
                claims, cases = taken[plan.day]
                summary = replace(summaries[plan.day], claims=claims, cases=tuple(cases), traded=plan.traded)
                drafts.append(plan.draft(request, batch.snapshot.read_at, summary, warnings))
            plans.append(plan)
        made_from = request.manifest(batch.snapshot, batch.own_data)
        publish(request.home, batch.con, drafts, made_from, lock=request.lock_runs)
        return record(request, plans)

    def _warnings(self, plan: Plan) -> list[Fault]:
        """Those of the day's rows, and of the files that it was read from."""
        snapshot = self.batch.snapshot
        of_files = [*snapshot.skipped[:FAULTS_SHOWN], *snapshot.within(plan.day, plan.day).warnings()[:FAULTS_SHOWN]]
        closed = [] if self.batch.rules.value("market_open", plan.day) else [AFTER_CLOSE]
        return [*touching(self.batch.warnings, _day(plan)), *closed, *(Fault(text, "") for text in of_files)]


def by_standing(snapshot: Snapshot, plans: Sequence[Plan]) -> list[tuple[Snapshot, list[Plan]]]:
    """A batch has one set of standing data, and is own data or not, so days that differ are computed apart."""
    by_day = {plan.day: plan for plan in plans}
    sides = apart(by_day, {plan.day for plan in plans if plan.own_data})
    return [(own, [by_day[day] for day in days]) for side in sides for own, days in snapshot.by_standing(side)]


@contextmanager
def open_day_run(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> Iterator[DayRun]:
    """The snapshot and the plans are one group of `by_standing`."""
    days = [_day(plan) for plan in plans if plan.needs_run]
    inputs = BatchInputs(snapshot, request.rulebook, days, plans[0].own_data, request.allow_gaps)
    with open_batch(inputs, request.home.settings.memory, request.home.work) as batch:
        yield DayRun(request, plans, batch)


def record(request: Request, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
    """Store refusals, lift those that no longer stand, and give each plan its current version."""
    if not plans:
        return []
    catalog, kind = request.home.catalog, plans[0].kind
    refused = [plan for plan in plans if plan.state == State.REFUSED and plan.attempt_hash]
    catalog.refuse([Refusal(kind, plan.run, plan.day, plan.attempt_hash, plan.faults) for plan in refused])
    lifted = (State.UNCHANGED, State.NO_DATA, State.FROZEN, State.LOCKED)
    catalog.forget_refusals(kind, [(plan.run, plan.day) for plan in plans if plan.state in lifted])
    current = catalog.current(kind, plans[0].day, plans[-1].day)
    return [replace(plan, issued=current.get((plan.run, plan.day))) for plan in plans]


def _day(plan: Plan) -> BatchDay:
    return BatchDay(plan.day, plan.as_of, plan.traded)
