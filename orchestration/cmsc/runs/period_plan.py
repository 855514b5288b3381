"""Which billing periods can close, on which versions of which days."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from cmsc.faults import Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, Period, Rulebook
from cmsc.runs.day_plan import input_days
from cmsc.runs.hashing import hash_of
from cmsc.runs.period_inputs import PeriodInputs, open_period_inputs
from cmsc.runs.plan import Plan, State, dated
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case, CaseChanges, case_changes, determinations
from cmsc.settlement.scope import BatchDay
from cmsc.settlement.units import NEGATIVE_OFFERS
from cmsc.store import DAY, PERIOD, Version
from cmsc.store.locks import locked_runs
from cmsc.store.version import runs_of


@dataclass(frozen=True)
class PeriodPlan(Plan):
    sources: tuple[Version, ...] = ()  # its own days, and the earlier days that it posts for
    missing: tuple[date, ...] = ()
    previous_as_of: date | None = None  # the date of the period before, which says what its cases have taken

    @property
    def period(self) -> Period:
        return Period.of(self.day)


def plan_periods(
    request: Request, snapshot: Snapshot, periods: Iterable[Period], staged: PeriodInputs | None = None
) -> list[PeriodPlan]:
    """Several runs' plans on one snapshot may share `staged`."""
    periods = sorted(period for period in periods if period.last >= request.rulebook.opening_day)
    if not periods:
        return []
    with nullcontext(staged) if staged else open_period_inputs(snapshot, request.rulebook) as inputs:
        return _Planner(request, inputs).plans(periods)


def days_posted_for(
    period: Period, rules: Rulebook, settled: Mapping[date, Version], case_ids: Collection[str]
) -> set[date]:
    """The earlier days that a period posts for: last month's under 3.5.7, and the settled days of these cases."""
    days = {day for day in period.previous.days if rules.value(NEGATIVE_OFFERS.name, day) is not None}
    days |= {day for day, version in settled.items() if any(case in case_ids for case in version.summary.cases)}
    return {day for day in days if day < period.first}


class _Planner:
    def __init__(self, request: Request, inputs: PeriodInputs) -> None:
        self.request, self.inputs = request, inputs
        catalog = request.home.catalog
        self.closes, self.day_runs = catalog.current(PERIOD), catalog.current(DAY)
        self.locked = locked_runs(catalog.database, PERIOD)
        self.days = {v.day: v for v in catalog.select(DAY, None if request.run == RECALCULATED else request.run)}
        # A day whose correction was refused is not settled, though its earlier version stands.
        self.refused = {day for run, day in catalog.refusals(DAY) if run == request.run}
        self.with_input = input_days(replace(request, partial=True), inputs.snapshot)
        self.waivers, self.own_data = request.waivers(), request.own_data_rule()
        self.doubts = inputs.snapshot.doubts(of_periods=True)

    def plans(self, periods: list[Period]) -> list[PeriodPlan]:
        undecided = [self._dated(self.request, period) for period in periods]
        last_days = [BatchDay(plan.day, plan.as_of) for plan in undecided]
        cases = self.inputs.cases(last_days)
        amounts, faults = self.inputs.amounts_and_faults(last_days)
        plans: list[PeriodPlan] = []
        for plan in undecided:
            before = BatchDay(plan.period.previous.last, self._previous_as_of(plan.period, plans))
            seen_before = cases if before in last_days else self.inputs.cases([before])
            own = cases.get(plan.day, [])
            changes = case_changes(seen_before.get(before.trading_date, []), own, plan.period)
            plan = replace(plan, previous_as_of=before.as_of)
            plans.append(self._decided(plan, own, changes, amounts, faults))
        return plans

    def _dated(self, request: Request, period: Period) -> PeriodPlan:
        issued = self.closes.get((request.run, period.last))
        dated_by = issued if issued and issued.as_of_given else self.days.get(period.last)
        others = [*runs_of(self.closes, period.last), *runs_of(self.day_runs, period.last)]
        as_of, given, faults = dated(request, period.last, dated_by, others)
        return PeriodPlan(PERIOD, request.run, period.last, as_of, given, issued, faults=faults)

    def _previous_as_of(self, period: Period, earlier: list[PeriodPlan]) -> date:
        """The date on which the period before is about to close, or did close, or would."""
        run, last_day = self.request.run, period.previous.last
        if earlier and earlier[-1].day == last_day and earlier[-1].needs_run:
            return earlier[-1].as_of
        if closes := [close for close in runs_of(self.closes, last_day) if run in (close.run, RECALCULATED)]:
            return closes[-1].as_of
        if last_day < self.request.rulebook.opening_day:
            return last_day
        together = run == RECALCULATED or any(plan.day == last_day for plan in earlier)
        return self._dated(self.request if together else replace(self.request, as_of=None), period.previous).as_of

    def _decided(
        self,
        plan: PeriodPlan,
        cases: list[Case],
        changes: CaseChanges,
        amounts: list[dict[str, Any]],
        faults: list[Fault],
    ) -> PeriodPlan:
        if plan.faults:
            return plan.refused(plan.faults)
        if not plan.is_due(self.request.today):
            return replace(plan, state=State.NOT_DUE)
        needed = sorted({*plan.period.days, *self._earlier_days(plan.period, changes.ids)})
        sources = tuple(self.days[day] for day in needed if day in self.days)
        plan = replace(plan, sources=sources, missing=tuple(day for day in needed if self._is_missing(day)))

        made_of = (
            [version.computed_as for version in sources],
            [(case.case_id, case.amount) for case in changes.now],
            [amount for amount in amounts if amount["trading_date"] == plan.day],
            *((case.case_id, case.amount, case.period) for case in changes.before),
        )
        runs, redated = runs_of(self.closes, plan.day), self._redated(plan, cases)
        closed = plan.issued or next(reversed(runs), None)
        plan = replace(plan, own_data=self.own_data.period(plan.period, sources, closed))
        plan = plan.compared(self.request, hash_of(*made_of), runs, self.locked, outdated=redated)
        found = [fault for fault in faults if fault.touches(plan.period.first, plan.day, plan.as_of)]
        found += [fault for case in changes.concerning(cases, plan.period) for fault in case.faults()]
        doubts = [doubt for doubt in self.doubts if doubt.touches(plan.period.first, plan.day, plan.as_of)]
        plan, unwaived = plan.doubted(self.waivers, doubts)
        found = found or plan.asked(self.inputs.snapshot) or unwaived
        case_files = [stored.sha256 for stored in self.inputs.snapshot.of("cases")]
        plan = replace(plan, attempt_hash=hash_of(plan.input_hash, plan.rules_hash, found, case_files))
        if found:
            return plan.refused(found)
        waits = plan.missing and plan.state not in (State.UNCHANGED, State.LOCKED)
        return replace(plan, state=State.WAITING) if waits else plan

    def _redated(self, plan: PeriodPlan, cases: list[Case]) -> bool:
        """Whether its new date sees other determinations. The next close goes by the date that this one stores."""
        if plan.issued is None or plan.issued.as_of == plan.as_of:
            return False
        seen = self.inputs.cases([BatchDay(plan.day, plan.issued.as_of)]).get(plan.day, [])
        return determinations(seen, plan.period).keys() != determinations(cases, plan.period).keys()

    def _is_missing(self, day: date) -> bool:
        if day < self.request.rulebook.opening_day:
            return False
        if version := self.days.get(day):
            return day in self.refused or not (version.traded or self.request.partial)
        # A day that has another run is not empty, whatever has become of its files.
        return day in self.with_input or bool(runs_of(self.day_runs, day)) or not self.request.partial

    def _earlier_days(self, period: Period, case_ids: set[str]) -> set[date]:
        """The days that a period posts for, with those of its cases that are not settled yet."""
        days = days_posted_for(period, self.request.rulebook, self.days, case_ids)
        for event in (event for case_id in case_ids for event in self.inputs.case_events[case_id]):
            if (day := event["trading_date"]) not in self.days:
                as_of, _ = self.request.run_date(day)
                if event["since"] <= as_of < event["superseded"]:
                    days.add(day)
        return {day for day in days if day < period.first}
