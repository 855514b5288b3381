"""The page of a period, day, hour or interval: for the whole market, a participant or a resource."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.responses import Response

from cmsc.desk.addresses import address, address_of_focus
from cmsc.desk.web.navigation import Link, choices_of, focus_of, neighbours_of, way_up_from
from cmsc.desk.web.picture import Panel, bars_of, day_panels
from cmsc.desk.web.sources import Citations, source_page
from cmsc.desk.web.visit import HEADERS, Visit
from cmsc.engine.workbook import Sheet, write_workbook
from cmsc.faults import UsageError, grouped
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.reading import sources_of
from cmsc.trace.diff import FLAT_LINES, comparing
from cmsc.trace.explain import explain
from cmsc.trace.explain.document import Explanation, Grid
from cmsc.trace.explain.forms import ALARM
from cmsc.trace.overview import Overview, Portion, charge_label, overview_of
from cmsc.trace.overview.focus import UNTIMED, Focus
from cmsc.trace.overview.tables import SPLIT, tables_of

PARTS_SHOWN, CHANGES_SHOWN = 12, 200
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CHANGE_COLUMNS = (
    'trading_date, hour, "interval", participant_id, resource_id, charge_type, old_amount, new_amount, change'
)


def amounts_page(visit: Visit) -> Response:
    focus = focus_of(visit.given)
    if visit.given.text("file"):
        return source_page(visit, focus, [*way_up_from(focus), Link("Source", "", True)])
    overview = overview_of(visit.home, focus)
    if visit.given.text("as") == "xlsx":
        return _workbook(visit.home, overview)
    way_up = way_up_from(
        replace(focus, participant=overview.owners[0]) if focus.resource and len(overview.owners) == 1 else focus
    )
    if visit.given.text("show") == "changes":
        return _changes_page(visit, overview, [*way_up, Link("What changed", "", True)])
    explanation = _explanation(visit.home, overview)
    # The whole market's charges cancel, so only the first of them is drawn.
    drawn_charge = None if focus.participant or focus.resource else next(iter(overview.charges), None)
    return visit.page(
        "amounts",
        focus.title if way_up[1:] else f"Billing period {focus.period}",
        overview=overview,
        focus=focus,
        way_up=[*way_up[:-1], replace(way_up[-1], is_current=True)],
        neighbours=list(neighbours_of(visit.home, focus)),
        choices=choices_of(visit.home, focus),
        warnings=list(_warnings(visit.home, overview)),
        divisions={name: _shown(overview, name, visit.given.text("all") == name) for name in overview.parts},
        drawn_charge=drawn_charge,
        bars=bars_of(overview, drawn_charge),
        panels=_panels(visit.home, overview),
        charge_label=charge_label,
        split=SPLIT,
        explanation=explanation,
        curves=_curves(focus, explanation),
        cited=explanation and Citations(visit.home, focus, explanation.version),
        onward=partial(_onward, overview),
        alarm=ALARM,
    )


def _warnings(home: Home, overview: Overview) -> Iterator[str]:
    focus, shown = overview.focus, {version.day: version for version in overview.versions if version.kind == DAY}
    refused = [it for it in home.catalog.refusals(DAY).values() if focus.first <= it.day <= focus.last]
    yield from grouped(f"The {it.run} run of {it.day} was refused: {it.faults[0]}" for it in refused if it.faults)
    for close in (version for version in overview.versions if version.kind == PERIOD and not focus.day):
        if any(shown.get(day.day, day).summary.totals != day.summary.totals for day in sources_of(home, close)):
            yield "The close rests on other versions of some of these days, so its postings and shares may be behind."
    if focus.hour is None:
        kept = (warning for version in overview.versions for warning in version.warnings)
        yield from (f"Warning: {line}" for line in grouped(kept, "`cmsc status --warnings` lists them."))


def _shown(overview: Overview, name: str, everything: bool) -> tuple[Sequence[Portion], Portion | None]:
    """The largest parts, and the rest as one, so that what is shown still adds up."""
    parts = overview.parts[name]
    if everything or len(parts) <= PARTS_SHOWN + 2:
        return parts, None
    return parts[:PARTS_SHOWN], Portion.of(f"{len(parts) - PARTS_SHOWN:,} others", overview.focus, parts[PARTS_SHOWN:])


def _panels(home: Home, overview: Overview) -> list[Panel]:
    focus, days = overview.focus, [version for version in overview.versions if version.kind == DAY]
    if focus.resource and focus.day and focus.hour is None and days and not overview.of_others:
        return day_panels(home, days[0], focus.resource)
    return []


def _curves(focus: Focus, explanation: Explanation | None) -> list[tuple[str, str, str]]:
    if not (focus.interval and explanation and explanation.curves):
        return []
    from cmsc.trace.explain.picture import pictures_of  # The charts' libraries take a second to import.

    return pictures_of(replace(explanation, curves=[max(explanation.curves, key=lambda it: abs(it.line["credit"]))]))


def _explanation(home: Home, overview: Overview) -> Explanation | None:
    """Where the parts end, the replay takes over, down to the rows of the input."""
    focus, of_kind = overview.focus, {version.kind: version for version in overview.versions}
    if not focus.day or focus.hour is None or len(overview.owners) != 1 or not (focus.participant or focus.resource):
        return None
    if focus.hour == UNTIMED:
        run = next(iter(of_kind.values())).run if focus.run else None
        closes = (
            [of_kind[PERIOD]]
            if PERIOD in of_kind
            else home.catalog.select(PERIOD, run, focus.period.last, focus.period.last)
        )
        for close in closes:
            if PERIOD in of_kind or of_kind[DAY] in sources_of(home, close):
                return explain(
                    home, overview.owners[0], focus.period, run=close.run, number=close.number, participant=True
                )
    if focus.hour == UNTIMED or overview.of_others or not (version := of_kind.get(DAY)):
        return None
    if focus.resource:
        return explain(
            home, focus.resource, focus.day, focus.hour, focus.interval or None, run=version.run, number=version.number
        )
    if "uplift" not in overview.charges:
        return None
    return explain(
        home, overview.owners[0], focus.day, focus.hour, run=version.run, number=version.number, participant=True
    )


def _onward(overview: Overview, heading: str, cell: object) -> str | None:
    """Where a cell of the working leads: a posting to the days that it takes from, and a pool to the CMSC in it."""
    focus = overview.focus
    if heading == "day" and isinstance(cell, date):
        return address(cell, participant=overview.owners[0])
    if heading == "resource" and focus.hour and not re.fullmatch(r"all|[\d,]+ others", str(cell)):
        return address(focus.day, focus.hour, resource=cell, run=focus.run, version=focus.version, close=focus.close)
    return None


def _changes_page(visit: Visit, overview: Overview, way_up: list[Link]) -> Response:
    focus = overview.focus
    if focus.close:
        raise UsageError("Causes are given for a run, or for a version of a day. Choose one of those.")
    after = f"{overview.versions[0].run}:{focus.version}" if focus.version else focus.run
    owner = overview.owners[0] if len(overview.owners) == 1 else None
    columns = ("trading_date", "hour", "interval", "participant_id", "resource_id", "charge_type")
    with comparing(visit.home, None, after, focus.first, focus.last, owner) as comparison:
        changed = f"from ({FLAT_LINES}) where {focus.condition(*columns)}"
        causes = comparison.con.execute(
            f"select cause, count(*), sum(change) {changed} group by all order by 2 desc, 1"
        ).fetchall()
        largest = (
            f"select {CHANGE_COLUMNS}, detail {changed} order by abs(change) desc, 1, 2, 3, 4, 5 limit {CHANGES_SHOWN}"
        )
        lines = [
            (
                address(
                    day, hour or UNTIMED, interval, participant=who, resource=resource, charge_type=kind, run=focus.run
                ),
                day,
                hour,
                interval,
                resource or who,
                kind,
                *rest,
            )
            for day, hour, interval, who, resource, kind, *rest in comparison.con.execute(largest).fetchall()
        ]
    return visit.page(
        "changes", f"What changed: {focus.title}", way_up=way_up, overview=overview, causes=causes, lines=lines
    )


def _workbook(home: Home, overview: Overview) -> Response:
    about = [[overview.focus.title], [overview.basis], [address_of_focus(overview.focus)]]
    sheets: dict[str, Sheet] = {name: (grid.columns, grid.rows) for name, (_, grid) in tables_of(overview).items()}
    if explanation := _explanation(home, overview):
        working: list[Sequence[object]] = []
        for section in explanation.sections:
            working += [[], [section.heading]]
            for part in section.parts:
                working += [part.columns, *part.rows] if isinstance(part, Grid) else [[part]]
        sheets["Working"] = [explanation.summary], [*([found] for found in explanation.disagreements), *working]
    with TemporaryDirectory(prefix="cmsc-") as folder:
        write_workbook(path := Path(folder) / "page.xlsx", {**sheets, "About": (["This workbook"], about)})
        name = re.sub(r"[^A-Za-z0-9-]+", "_", overview.focus.title)[:100]
        headers = HEADERS | {"Content-Disposition": f'attachment; filename="{name}.xlsx"'}
        return Response(path.read_bytes(), headers=headers, media_type=XLSX)
