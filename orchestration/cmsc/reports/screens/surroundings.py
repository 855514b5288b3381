"""The offer, schedules and output around a finding, for a picture of it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from cmsc.engine import sql_beside
from cmsc.reports.screens.finding import Finding
from cmsc.store import Home
from cmsc.store.tables import rows_query
from cmsc.trace.narrowing import narrow_warehouse
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.inputs import INPUT_NAMES
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.screens import SCREENS

READ = ("latest.cmsc_lines", "latest.delivered_energy", *INPUT_NAMES)


class Moment(NamedTuple):
    """One interval. Schedules are for energy, as issued."""

    trading_date: date
    hour: int
    interval: int
    in_finding: bool
    market_mw: Decimal
    dispatch_mw: Decimal
    output_mw: Decimal | None  # by the revenue meter; an import or export has none
    price: Decimal | None
    offer_price: Decimal | None  # for the MW that the screen is about
    mlp_mw: Decimal | None
    amount: Decimal


def surroundings(home: Home, findings: Sequence[Finding], participant: str | None = None) -> list[list[Moment]]:
    """For each finding, the settled intervals from three hours before it to three hours after."""
    around: list[list[Moment]] = [[] for _ in findings]
    if not findings:
        return around
    days = {finding.trading_date + timedelta(shift) for finding in findings for shift in (-1, 0, 1)}
    scope = Scope.of(home, min(days), max(days)).within(days.__contains__)
    with private_warehouse(scope, READ) as con:
        if participant:
            narrow_warehouse(con, participant, READ)
        con.execute(f"create table shown as {rows_query(SCREENS, findings)}")
        for number, *cells in con.execute(sql_beside(__file__, "surroundings")).fetchall():
            around[number].append(Moment(*cells))
    return around
