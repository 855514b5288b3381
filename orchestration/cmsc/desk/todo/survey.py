"""Where every run of a home stands against its input. It compares hashes, and computes no amount."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, RUNS, Period
from cmsc.runs.agenda import SCHEDULED_RUNS, periods_of, with_refusals
from cmsc.runs.cases import known_cases
from cmsc.runs.day_plan import input_days, plan_runs
from cmsc.runs.period_inputs import open_period_inputs
from cmsc.runs.period_plan import PeriodPlan, plan_periods
from cmsc.runs.plan import Plan
from cmsc.runs.questions import input_of
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.version import Key


@dataclass(frozen=True)
class Survey:
    request: Request
    snapshot: Snapshot
    unreadable: str  # why the input is taken as the last run read it, if it is
    months: list[Period]
    days: dict[Key, Plan]
    closes: dict[Key, PeriodPlan]
    latest_days: dict[date, Version]
    latest_closes: dict[date, Version]
    cases: list[Case]
    case_days: dict[str, set[date]]  # the days of each case's events
    determined_by: dict[Key, dict[str, Decimal | None]]  # the cases that each close sees as determined, with amounts

    @property
    def home(self) -> Home:
        return self.request.home

    @property
    def today(self) -> date:
        return self.request.today


def survey_of(home: Home, as_of: date | None = None) -> Survey:
    request, snapshot, unreadable = input_of(home, as_of)
    latest_days, latest_closes = ({v.day: v for v in home.catalog.select(kind)} for kind in (DAY, PERIOD))
    known = input_days(request, snapshot) | latest_days.keys() | latest_closes.keys()
    months = sorted({Period.of(day) for day in known})

    def plan_days() -> dict[Key, Plan]:
        every_day = [day for month in months for day in month.days]
        asked = dict.fromkeys(SCHEDULED_RUNS, every_day) | {RECALCULATED: sorted(known)}
        return {(plan.run, plan.day): plan for plan in with_refusals(request, plan_runs(request, snapshot, asked))}

    with ThreadPoolExecutor(1) as beside, open_period_inputs(snapshot, request.rulebook) as staged:
        days = beside.submit(plan_days)
        closes: dict[Key, PeriodPlan] = {}
        determined_by: dict[Key, dict[str, Decimal | None]] = {}
        cases = known_cases(request, snapshot, staged)
        for asked in map(request.for_run, RUNS):
            periods = months if asked.run in SCHEDULED_RUNS else periods_of(asked) & set(months)
            plans = with_refusals(asked, plan_periods(asked, snapshot, periods, staged))
            closes |= {(plan.run, plan.day): plan for plan in plans}
            dates = [BatchDay(it.day, it.issued.as_of if it.issued and not it.needs_run else it.as_of) for it in plans]
            for day, seen in staged.cases(dates).items() if cases and dates else ():
                determined_by[asked.run, day] = {it.case_id: it.amount for it in seen if it.state(day) == "determined"}
        case_days = {case.case_id: {it["trading_date"] for it in staged.case_events[case.case_id]} for case in cases}
    settled = (days.result(), closes, latest_days, latest_closes)
    return Survey(request, snapshot, unreadable, months, *settled, cases, case_days, determined_by)
