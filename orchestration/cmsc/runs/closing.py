"""A billing period's close, from its published days to its published manual lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from cmsc.engine import Connection, connect, install_macros
from cmsc.engine.files import fresh_folder
from cmsc.faults import BrokenInvariant, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period, Rulebook
from cmsc.runs.day_run import record
from cmsc.runs.period_plan import PERIOD_TABLES, PeriodPlan, stage_periods
from cmsc.runs.request import Request
from cmsc.runs.summaries import summarize
from cmsc.settlement import period
from cmsc.settlement.scope import Day
from cmsc.store import PERIOD, Home, Version
from cmsc.store.publishing import publish
from cmsc.store.views import attach_versions

READS = ("recoveries", "case_events", "withdrawals", "market_totals")


@dataclass(frozen=True)
class Closing:
    con: Connection  # holds `manual_lines`, unless there are faults
    faults: list[Fault]
    warnings: list[Fault]
    imbalance: Decimal


def compute_close(
    con: Connection, snapshot: Snapshot, rules: Rulebook, last_day: Day, days: Sequence[date], own_data: bool
) -> Closing:
    """Close a period on a connection that holds the tables in `READS` for these settled days."""
    install_macros(con)
    stage_periods(con, snapshot, rules, [last_day])
    if faults := period.case_faults(con):
        return Closing(con, faults, [], Decimal(0))
    own_days = sum(Period.of(day) == Period.of(last_day.trading_date) for day in days)
    warnings = period.post_and_share(con, own_data, own_days)
    return Closing(con, [], warnings, Decimal(0) if own_data else period.imbalance(con))


@contextmanager
def open_close(
    home: Home, snapshot: Snapshot, rules: Rulebook, last_day: Day, sources: Sequence[Version], own_data: bool
) -> Iterator[Closing]:
    with fresh_folder(home.work) as spill, connect(spill=spill, memory=home.settings.memory) as con:
        attach_versions(con, home, sources, tables=READS)
        yield compute_close(con, snapshot, rules, last_day, [version.day for version in sources], own_data)


class Unbalanced(BrokenInvariant):
    """Postings and shares do not add to zero."""


def close_period(request: Request, snapshot: Snapshot, plan: PeriodPlan) -> PeriodPlan:
    """Publish the period if its plan calls for it. Returns the plan as it ended."""
    if plan.needs_run:
        used = replace(snapshot, parts=tuple(snapshot.of(*PERIOD_TABLES)))
        last_day = Day(plan.day, plan.as_of)
        with open_close(request.home, used, request.rulebook, last_day, plan.sources, request.own_data) as closing:
            if closing.imbalance:
                raise Unbalanced(f"{plan.period} is out of balance by {closing.imbalance}, so it was not published.")
            if closing.faults:
                plan = plan.refused(closing.faults)
            else:
                _publish(request, used, plan, closing)
    return record(request, [plan])[0]


def _publish(request: Request, snapshot: Snapshot, plan: PeriodPlan, closing: Closing) -> None:
    sources = [[str(version.day), version.run, version.number] for version in plan.sources]
    summary = summarize(closing.con, PERIOD)[plan.day] | {
        "warnings": [warning.to_json() for warning in closing.warnings],
        "days": sources,
    }
    publish(request.home, closing.con, [plan.draft(snapshot.read_at, summary)], request.made_from(snapshot))
