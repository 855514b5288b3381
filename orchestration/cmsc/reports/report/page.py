"""A report's page."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from cmsc.pages import render_page, write_page
from cmsc.pages.bars import grouped_bars
from cmsc.reports.report import charts
from cmsc.reports.report.figures import Figures, Rows
from cmsc.reports.report.findings import pictures_of
from cmsc.reports.report.recoveries import recovery_flows
from cmsc.reports.report.scope import Scope
from cmsc.rulebook import Rulebook, days_between
from cmsc.rulebook.calendar import spans
from cmsc.store import DAY, PERIOD

ROWS_SHOWN = 15
ZERO = Decimal("0.00")


def write_report(path: Path, scope: Scope, figures: Figures) -> None:
    days = [version.day for version in scope.days]
    fuels = {row["name"]: (row["constrained_on"], row["constrained_off"], row["reserve"]) for row in figures.fuels}
    flows, flows_caption = recovery_flows(scope, figures)
    page = render_page(
        __file__,
        "report.html",
        title=f"CMSC for {scope.title}{f': {scope.participant}' if scope.participant else ''}",
        scope=scope,
        days=spans(days),
        notices=_notices(scope),
        headlines=_headlines(scope, figures),
        figures=figures,
        cells=_cells,
        most=ROWS_SHOWN,
        by_day=charts.days_and_hours(figures.hours, days) if figures.hours else [],
        fuel_bars=grouped_bars(fuels, charts.DIRECTIONS, "Dollars"),
        flows=flows,
        pictured=[(finding, pictures_of(moments)) for finding, moments in figures.pictured],
        finding_rows=[{k: v for k, v in row.items() if k != "evidence"} for row in figures.tables["findings"]],
        states=_by_state(figures.differences),
        flows_caption=flows_caption,
        compared=spans(version.day for version in figures.compared if version.kind == DAY),
        close_compared=any(version.kind == PERIOD for version in figures.compared),
    )
    write_page(path, page)


def _cells(rows: Rows, total: bool = False) -> list[list[object]]:
    cells = [list(row.values()) for row in rows]
    if total and cells:
        sums = [sum(column) if isinstance(column[0], int | Decimal) else "" for column in zip(*cells, strict=True)]
        cells.append(["Total", *sums[1:]])
    return cells


def _by_state(differences: Rows) -> Rows:
    states: defaultdict[str, Rows] = defaultdict(list)
    for row in differences:
        states[row["state"]].append(row)
    return [
        {"state": state, "count": len(rows)}
        | {column: sum((row[column] or ZERO for row in rows), ZERO) for column in ("difference", "recovered")}
        for state, rows in states.items()
    ]


def _headlines(scope: Scope, figures: Figures) -> list[tuple[str, str]]:
    columns = {"CMSC paid on the day": "net", "Constrained on": "constrained_on"}
    columns |= {"Constrained off": "constrained_off", "Reserve": "reserve"}
    amounts = {label: sum((row[column] for row in figures.fuels), ZERO) for label, column in columns.items()}
    amounts["Taken back" if scope.closes else "Claimed back"] = sum((row["amount"] for row in figures.takings), ZERO)
    return [(label, f"{'−' if amount < 0 else ''}${abs(amount):,}") for label, amount in amounts.items()]


def _notices(scope: Scope) -> list[str]:
    notices = []
    for period in scope.open_periods:
        why = "ends after this range" if period.last > scope.last else "has not closed on this run"
        notices.append(f"The period {why}, so {period} has no postings or 4.8 shares here.")
    if stale := ", ".join(map(str, scope.stale_periods)):
        notices.append(f"Days of {stale} were settled again after the close, so its postings and shares are older.")
    if missing := set(days_between(scope.first, scope.last)) - {version.day for version in scope.days}:
        notices.append(f"Not settled, and left out: {spans(missing)}.")
    if earlier := [version.day for version in scope.days if version.run != scope.run]:
        notices.append(f"Shown on a run before the {scope.run} one: {spans(earlier)}.")
    if late := [version.day for version in scope.days if not Rulebook.load().value("market_open", version.day)]:
        notices.append(f"Past the market's close, and settled on its last rules: {spans(late)}.")
    return notices
