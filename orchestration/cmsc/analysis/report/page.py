"""A report's page."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path

from cmsc.analysis.pages import render_page, write_page
from cmsc.analysis.pages.bars import grouped_bars
from cmsc.analysis.report import charts
from cmsc.analysis.report.figures import Figures, Rows
from cmsc.analysis.report.scope import Scope
from cmsc.faults import listed
from cmsc.runs.wording import spans
from cmsc.settlement.units import NEGATIVE_OFFERS, RECOVERIES
from cmsc.store import DAY, PERIOD

POOLS = {unit.section: unit.pool for unit in (NEGATIVE_OFFERS, *RECOVERIES)}
ROWS_SHOWN = 15
ZERO = Decimal("0.00")


def write_report(path: Path, scope: Scope, figures: Figures) -> None:
    days = [version.day for version in scope.days]
    fuels = {row["name"]: (row["constrained_on"], row["constrained_off"], row["reserve"]) for row in figures.fuels}
    taken = _taken_back(scope, figures)
    page = render_page(
        __file__,
        "report.html",
        title=f"CMSC for {scope.period.first:%B %Y}{f': {scope.participant}' if scope.participant else ''}",
        scope=scope,
        days=spans(days),
        notices=_notices(scope),
        headlines=_headlines(scope, figures, taken),
        figures=figures,
        cells=_cells,
        most=ROWS_SHOWN,
        by_day=charts.days_and_hours(figures.hours, days) if figures.hours else "",
        fuel_bars=grouped_bars(fuels, charts.DIRECTIONS, "Dollars"),
        flows=charts.flows(taken),
        compared=spans(version.day for version in figures.compared if version.kind == DAY),
        close_compared=any(version.kind == PERIOD for version in figures.compared),
        # A run's warnings name other participants' resources and files.
        warnings=[] if scope.participant else listed(w for version in scope.versions for w in version.warnings),
    )
    write_page(path, page)


def _cells(rows: Rows, total: bool = False) -> list[list[object]]:
    cells = [list(row.values()) for row in rows]
    if total and cells:
        sums = [sum(column) if isinstance(column[0], int | Decimal) else "" for column in zip(*cells, strict=True)]
        cells.append(["Total", *sums[1:]])
    return cells


def _taken_back(scope: Scope, figures: Figures) -> dict[tuple[str, str], Decimal]:
    """By section and pool: what the close posted or, before it, what the days have claimed."""
    if scope.close:
        return {(row["section"], POOLS[row["section"]]): -row["amount"] for row in figures.postings}
    return {(row["section"], row["pool"]): row["amount"] for row in figures.claims if row["pool"]}


def _headlines(scope: Scope, figures: Figures, taken: dict[tuple[str, str], Decimal]) -> list[tuple[str, str]]:
    columns = {"CMSC paid on the day": "net", "Constrained on": "constrained_on"}
    columns |= {"Constrained off": "constrained_off", "Reserve": "reserve"}
    amounts = {label: sum((row[column] for row in figures.fuels), ZERO) for label, column in columns.items()}
    amounts["Taken back" if scope.close else "Claimed back"] = sum(taken.values(), ZERO)
    return [(label, f"{'−' if amount < 0 else ''}${abs(amount):,}") for label, amount in amounts.items()]


def _notices(scope: Scope) -> list[str]:
    notices = []
    if not scope.close:
        notices.append("The period has not closed on this run, so it has no postings or 4.8 shares yet.")
    if scope.is_stale:
        notices.append("Some days were settled again after the period closed. Its postings and shares are older.")
    if missing := set(scope.period.days) - {version.day for version in scope.days}:
        notices.append(f"Not settled, and left out: {spans(missing)}.")
    if earlier := [version.day for version in scope.days if version.run != scope.run]:
        notices.append(f"Shown on an earlier run, having no {scope.run} one: {spans(earlier)}.")
    return notices
