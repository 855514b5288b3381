"""A run's days, from their plans to their publication."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from cmsc.engine import sql_beside
from cmsc.faults import FAULTS_SHOWN, BrokenInvariant, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Batch, open_batch, reach, touching
from cmsc.runs.own_data import apart
from cmsc.runs.plan import AnyPlan, Plan, State
from cmsc.runs.repeats import with_repeats
from cmsc.runs.request import Request
from cmsc.runs.stored import BatchInputs
from cmsc.settlement.scope import BatchDay
from cmsc.settlement.uplift import unbalanced_hours
from cmsc.store import DAY, Refusal
from cmsc.store.publishing import publish
from cmsc.store.reading import reading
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
            warnings = (
                touching(batch.warnings, _day(plan)) + _of_files(request, batch.snapshot, plan)
                if plan.needs_run
                else []
            )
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


def by_standing(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> list[tuple[Snapshot, list[Plan]]]:
    """A batch has one set of standing data, and is own data or not, and repeats or not. Other days go apart."""
    plans = with_repeats(request, snapshot, plans)
    by_day = {plan.day: plan for plan in plans}
    own_days, repeated = {it.day for it in plans if it.own_data}, {it.day for it in plans if it.repeats}
    sides = [side for alike in apart(by_day, repeated) for side in apart(alike, own_days)]
    return [(own, [by_day[day] for day in days]) for side in sides for own, days in snapshot.by_standing(side)]


@contextmanager
def open_day_run(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> Iterator[DayRun]:
    """The snapshot and the plans are one group of `by_standing`."""
    days = [_day(plan) for plan in plans if plan.needs_run]
    inputs = BatchInputs(snapshot, request.rulebook, days, plans[0].own_data, request.allow_gaps)
    with open_batch(inputs, request.home.settings.memory, request.home.work) as batch:
        yield DayRun(request, plans, batch)


def is_computed(plans: Sequence[Plan]) -> bool:
    """Whether a group of `by_standing` needs a batch."""
    return any(plan.needs_run and not plan.repeats for plan in plans)


def publish_uncomputed(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> list[Plan]:
    """Ends a group of `by_standing` that needs no batch. A day that repeats its run before takes that run's rows."""
    if repeated := [(plan, plan.repeats) for plan in plans if plan.repeats and plan.needs_run]:
        near, drafts = snapshot.within(*reach([plan.day for plan, _ in repeated])), []
        for stored in near.parts:  # The new versions cite these rows, so `verify` must be able to read them.
            stored.check()
        for plan, before in repeated:
            of_rows = tuple(warning for warning in before.warnings if warning.remedy)  # those of files have none
            summary = replace(before.summary, warnings=of_rows, copied_from=before.run)
            drafts.append(plan.draft(request, near.read_at, summary, _of_files(request, near, plan)))
        with reading(request.home, [before for _, before in repeated]) as con:
            con.execute("set preserve_insertion_order = false")
            publish(request.home, con, drafts, request.manifest(near, plans[0].own_data), lock=request.lock_runs)
    return record(request, plans)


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


def _of_files(request: Request, snapshot: Snapshot, plan: Plan) -> list[Fault]:
    """The warnings that need no computing: those of the files that a day was read from, and of its date."""
    texts = [*snapshot.skipped[:FAULTS_SHOWN], *snapshot.within(plan.day, plan.day).warnings()[:FAULTS_SHOWN]]
    closed = [] if request.rulebook.value("market_open", plan.day) else [AFTER_CLOSE]
    return [*closed, *(Fault(text, "") for text in texts)]


def _day(plan: Plan) -> BatchDay:
    return BatchDay(plan.day, plan.as_of, plan.traded)
