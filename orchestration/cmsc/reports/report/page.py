"""A report's page."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from cmsc.engine.text import dollars
from cmsc.pages import render_page, write_page
from cmsc.pages.bars import grouped_bars
from cmsc.reports.report import charts
from cmsc.reports.report.figures import Figures, Rows
from cmsc.reports.report.findings import pictures_of
from cmsc.reports.report.rankings import Listing, by_participant, by_resource, charges_in
from cmsc.reports.report.recoveries import recovery_flows
from cmsc.reports.report.scope import ReportScope
from cmsc.rulebook import Rulebook, days_between
from cmsc.rulebook.calendar import spans
from cmsc.settlement.units import UNITS
from cmsc.store import DAY, PERIOD

DIRECTIONS = {"constrained_on": "Constrained on", "constrained_off": "Constrained off", "reserve": "Reserve"}
OUTCOMES = {"posted": "Posted", "withheld": "Withheld on the day", "awaiting_case": "Awaiting a case"}
OUTCOMES |= {"other_close": "For another close"}
ZERO = Decimal("0.00")


def write_report(path: Path, scope: ReportScope, figures: Figures) -> None:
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
        directions=_tiles(DIRECTIONS, figures.fuels),
        outcomes=_tiles(OUTCOMES, figures.taken_from),
        participants=by_participant(scope, figures),
        resources=by_resource(scope, figures),
        taken_from=_listing(["Participant", "Resource", "Section"], figures.taken_from),
        by_section=_listing(["Section"], _by_section(figures.taken_from)),
        figures=figures,
        cells=_cells,
        spans=spans,
        by_day=charts.days_and_hours(figures.hours, days) if figures.hours else [],
        fuel_bars=grouped_bars(fuels, charts.DIRECTIONS, "Dollars"),
        flows=flows,
        pictured=[(finding, pictures_of(moments)) for finding, moments in figures.pictured],
        finding_rows=[(f.finding_id, *f[:3], f.when, f.at_risk) for f in figures.findings],
        states=_by_state(figures.differences),
        flows_caption=flows_caption,
        compared=spans(version.day for version in figures.compared if version.kind == DAY),
        close_compared=any(version.kind == PERIOD for version in figures.compared),
    )
    write_page(path, page)


def _cells(rows: Rows) -> list[list[object]]:
    return [list(row.values()) for row in rows]


def _by_state(differences: Rows) -> Rows:
    states: defaultdict[str, Rows] = defaultdict(list)
    for row in differences:
        states[row["state"]].append(row)
    return [
        {"state": state, "count": len(rows)}
        | {column: sum((row[column] or ZERO for row in rows), ZERO) for column in ("difference", "recovered")}
        for state, rows in states.items()
    ]


def _headlines(scope: ReportScope, figures: Figures) -> list[tuple[str, str]]:
    """A tile for each charge that has lines and, for one participant, their sum."""
    totals = {
        heading: sum((row["amount"] for row in figures.participants if row["charge"] == charge), ZERO)
        for charge, heading in charges_in(figures).items()
    }
    net = [("Net", sum(totals.values(), ZERO))] if scope.participant and len(totals) != 1 else []
    return [(label, _dollars(amount)) for label, amount in (*totals.items(), *net)]


def _used(columns: dict[str, str], rows: Rows) -> dict[str, str]:
    return {column: label for column, label in columns.items() if any(row[column] for row in rows)}


def _tiles(columns: dict[str, str], rows: Rows) -> list[tuple[str, str]]:
    """A tile for the total of each column that has any amount."""
    return [(label, _dollars(sum(row[column] for row in rows))) for column, label in _used(columns, rows).items()]


def _dollars(amount: Decimal) -> str:
    return dollars(amount).replace("-", "−")


def _listing(headings: list[str], rows: Rows) -> Listing:
    """These leading columns of the rows, and then each outcome that has any amount."""
    used = _used(OUTCOMES, rows)
    cells = [[*list(row.values())[: len(headings)], *(row[column] for column in used)] for row in rows]
    return Listing([*headings, *used.values()], cells)


def _by_section(taken: Rows) -> Rows:
    return [
        {"section": section} | {name: sum(row[name] for row in taken if row["section"] == section) for name in OUTCOMES}
        for section in (unit.section for unit in UNITS)
        if any(row["section"] == section for row in taken)
    ]


def _notices(scope: ReportScope) -> list[str]:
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
