"""A report's rows from the desk's own records: differences with the operator, and estimates."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from cmsc.billing.estimates import estimates_between
from cmsc.engine import sql_beside
from cmsc.reports.report.scope import ReportScope
from cmsc.store import DAY, Home
from cmsc.store.differences import differences_between
from cmsc.store.reading import reading
from cmsc.store.register import WAITING

# A difference's note is for the desk alone, and a report may be passed on.
DIFFERENCE_COLUMNS = ("id", "participant_id", "trading_date", "resource_id", "cause", "state", "due")


def differences_in(home: Home, scope: ReportScope) -> list[dict[str, Any]]:
    """Those that still call for something come first, the nearest deadline at the top."""
    found = [it for it in differences_between(home, scope.first, scope.last) if scope.shows(it.participant_id)]
    found.sort(key=lambda it: (it.state not in WAITING, it.due or date.max, it.id))
    return [{name: getattr(it, name) for name in (*DIFFERENCE_COLUMNS, "difference", "recovered")} for it in found]


def estimates_against_runs(home: Home, scope: ReportScope) -> list[dict[str, Any]]:
    """The CMSC of each estimated day: by its newest estimate, and by each run that it has had since."""
    estimated: defaultdict[date, Decimal] = defaultdict(Decimal)
    for line in estimates_between(home, scope.first, scope.last):
        if line.kind == "cmsc" and scope.shows(line.participant_id):
            estimated[line.trading_date] += line.amount
    rows: dict[date, dict[str, Any]]
    rows = {day: {"trading_date": day, "estimate": amount} for day, amount in sorted(estimated.items())}
    for run in ("preliminary", "final") if rows else ():
        versions = [version for version in home.catalog.select(DAY, run, min(rows), max(rows)) if version.day in rows]
        with reading(home, versions, ["cmsc_lines"]) as con:
            paid = dict(con.execute(sql_beside(__file__, "queries/days"), [scope.participant]).fetchall())
        settled = {version.day: paid.get(version.day, Decimal("0.00")) for version in versions}
        for day, row in rows.items():
            row[run] = settled.get(day)
    return list(rows.values())
