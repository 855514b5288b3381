"""Which billing periods can close, on which versions of which days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from cmsc.engine import Connection, connect, records, scalar, sql_beside
from cmsc.engine.models import build_models
from cmsc.ingest.checks import conflicts
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, RUNS, Period, Rulebook
from cmsc.runs.day_plan import Plan, State, input_days
from cmsc.runs.request import Request, hash_of
from cmsc.settlement.cases import OWN_PERIOD, Case, visible_cases
from cmsc.settlement.period import item_faults
from cmsc.settlement.scope import Day, load_scope
from cmsc.settlement.units import NEGATIVE_OFFERS
from cmsc.store import DAY, PERIOD, Version

PERIOD_TABLES = ("cases", "period_amounts")


@dataclass(frozen=True)
class PeriodPlan(Plan):
    sources: tuple[Version, ...] = ()  # its own days, and the earlier days that it posts for
    missing: tuple[date, ...] = ()

    @property
    def period(self) -> Period:
        return Period.of(self.day)


def stage_periods(con: Connection, snapshot: Snapshot, rules: Rulebook, last_days: Sequence[Day]) -> None:
    """The cases and period amounts that each period's last day can see. A later call changes only the days."""
    load_scope(con, last_days, rules)
    if not scalar(con, "select getvariable('periods_staged')"):
        load_inputs(con, snapshot, tables=[*PERIOD_TABLES, "events"], copy=True)
        build_models(con, ["stg_cases", "stg_period_amounts"])
        con.execute("set variable periods_staged = true")


def plan_periods(
    request: Request, snapshot: Snapshot, periods: Iterable[Period], shared: Connection | None = None
) -> list[PeriodPlan]:
    """Plans on one snapshot may share a connection, to stage it once."""
    periods = sorted(period for period in periods if period.last >= request.rulebook.opening_day)
    if not periods:
        return []
    planner = _Planner(request, snapshot)
    plans = [planner.dated(period) for period in periods]
    if snapshot.of(*PERIOD_TABLES):
        with nullcontext(shared) if shared else connect() as con:
            planner.read(con, [Day(plan.day, plan.as_of) for plan in plans])
    return [planner.decided(plan) for plan in plans]


class _Planner:
    def __init__(self, request: Request, snapshot: Snapshot) -> None:
        self.request, self.snapshot = request, snapshot
        catalog = request.home.catalog
        self.closed = catalog.current(PERIOD)
        refusals = catalog.refusals(DAY)
        chosen = catalog.select(DAY, None if request.run == RECALCULATED else request.run)
        self.issued = {version.day: version for version in chosen}
        # A day whose correction was refused is not settled, though its earlier version stands.
        self.refused = {day for run, day in refusals if run == request.run}
        self.with_input = input_days(replace(request, partial=True), snapshot)
        self.faults = snapshot.faults(*PERIOD_TABLES)
        self.cases: dict[date, list[Case]] = {}
        self.amounts: list[dict[str, object]] = []
        self.case_events: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)

    def dated(self, period: Period) -> PeriodPlan:
        run, issued = self.request.run, self.closed.get((self.request.run, period.last))
        dated_by = issued if issued and issued.as_of_given else self.issued.get(period.last)
        return PeriodPlan(PERIOD, run, period.last, *self.request.run_date(period.last, dated_by), issued)

    def read(self, con: Connection, last_days: Sequence[Day]) -> None:
        stage_periods(con, self.snapshot, self.request.rulebook, last_days)
        self.cases = visible_cases(con, self.request.calendar, OWN_PERIOD)
        self.amounts = records(con, "select * exclude (place) from stg_period_amounts order by all")
        self.faults += conflicts(con, PERIOD_TABLES) + item_faults(con)
        if self.cases:
            for event in records(con, sql_beside(__file__, "case_event_dates")):
                self.case_events[event["case_id"]].append(event)

    def decided(self, plan: PeriodPlan) -> PeriodPlan:
        if not plan.is_due(self.request.today):
            return replace(plan, state=State.NOT_DUE)
        cases = self.cases.get(plan.day, [])
        determined = [case for case in cases if case.determined_on]
        needed = sorted({*plan.period.days, *self._earlier_days(plan.period, determined)})
        sources = tuple(self.issued[day] for day in needed if day in self.issued)
        plan = replace(plan, sources=sources, missing=tuple(day for day in needed if self._is_missing(day)))

        made_of = (
            [(version.day, version.run, version.number) for version in sources],
            [(case.case_id, case.amount) for case in determined],
            [amount for amount in self.amounts if amount["trading_date"] == plan.day],
        )
        runs_issued = [run for run in RUNS if (run, plan.day) in self.closed]
        plan = plan.compared(hash_of(*made_of), self.request.rules_hash(plan.day), runs_issued)
        faults = [f for f in self.faults if f.touches(plan.period.first, plan.day, plan.as_of)]
        faults += [fault for case in cases for fault in case.faults()]
        case_files = [stored.sha256 for stored in self.snapshot.of("cases")]
        plan = replace(plan, attempt_hash=hash_of(plan.input_hash, plan.rules_hash, faults, case_files))
        if faults:
            return plan.refused(faults)
        return replace(plan, state=State.WAITING) if plan.missing and plan.state != State.UNCHANGED else plan

    def _is_missing(self, day: date) -> bool:
        if day < self.request.rulebook.opening_day:
            return False
        if version := self.issued.get(day):
            return day in self.refused or not (version.summary["traded"] or self.request.partial)
        return day in self.with_input or not self.request.partial

    def _earlier_days(self, period: Period, determined: Sequence[Case]) -> set[date]:
        """The days that a period posts for: last month's under 3.5.7, and those of its cases."""
        rules, ids = self.request.rulebook, {case.case_id for case in determined}
        days = {day for day in period.previous.days if rules.value(NEGATIVE_OFFERS.name, day) is not None}
        days |= {day for day, version in self.issued.items() if not ids.isdisjoint(version.summary["cases"])}
        for event in (event for case_id in ids for event in self.case_events[case_id]):
            if (day := event["trading_date"]) not in self.issued:
                as_of, _ = self.request.run_date(day)
                if event["since"] <= as_of < event["superseded"]:
                    days.add(day)
        return {day for day in days if day < period.first}
