"""From a citation to the rows that it names, as the run read them. It works after the file has left the folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal

from markupsafe import Markup, escape
from starlette.responses import Response

from cmsc.desk.addresses import address_of_focus
from cmsc.desk.web.navigation import Link
from cmsc.desk.web.visit import Visit
from cmsc.engine import identifier, literal, records
from cmsc.faults import CmscError, nearest
from cmsc.ingest.rows import LINE_BITS, rows_of
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES
from cmsc.runs.stored import inputs_of
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import reading, sources_of
from cmsc.trace.explain.document import Grid, grid, trimmed
from cmsc.trace.overview.focus import Focus

AROUND, MOST_LINES = 4, 60
CITED_LINES = re.compile(r", line (\d+)(?: to (\d+))?")


class Citations:
    """Turns each `FILE, line N` in a text into a link. It goes by the files' names, which may hold any sign."""

    def __init__(self, home: Home, focus: Focus, version: Version) -> None:
        self._focus = focus
        self._names = sorted(_files_behind(home, version), key=len, reverse=True)

    def __call__(self, text: str) -> Markup:
        linked, done = Markup(), 0
        for found in CITED_LINES.finditer(text):
            if name := next((name for name in self._names if text.endswith(name, done, found.start())), None):
                start = found.start() - len(name)
                href = address_of_focus(self._focus, file=name, line=found[1], to=found[2])
                linked += text[done:start] + Markup('<a href="{}">{}</a>').format(href, text[start : found.end()])
                done = found.end()
        return linked + escape(text[done:])


def source_page(visit: Visit, focus: Focus, way_up: Sequence[Link]) -> Response:
    home, name, line = visit.home, visit.given.text("file") or "", visit.given.number("line") or 1
    last = max(visit.given.number("to") or line, line)
    versions = focus.versions(home)
    if not focus.hour:  # A manual line cites what its period's close read.
        closes = [it for it in versions if it.kind == PERIOD]
        versions = [
            *(closes or home.catalog.select(PERIOD, focus.run, focus.period.last, focus.period.last)),
            *versions,
        ]
    files = [_files_behind(home, version) for version in versions]
    if not (parts := next((own[name] for own in files if name in own), None)):
        raise CmscError(f"That run read no file {name}.{nearest(name, (it for own in files for it in own))}")
    shown = max(line - AROUND, 0), min(last, line + MOST_LINES) + AROUND
    tables = {table: _rows(home, focus, [it for it in parts if it.part.table == table], *shown) for table in TABLES}
    if not any(line <= row[0] <= last for found in tables.values() for row in found.rows):  # type: ignore[operator]
        raise CmscError(f"That run has no row from line {line} of {name} for {focus.day or focus.period}.")
    title = f"{name}, line {line}" + f" to {last}" * (last > line)
    context = {"way_up": way_up, "first": line, "last": last, "part": parts[0], "cut": last > line + MOST_LINES}
    return visit.page("source", title, tables={table: it for table, it in tables.items() if it.rows}, **context)


def _files_behind(home: Home, version: Version) -> dict[str, list[StoredPart]]:
    """By name. A close's own come first, and then those of its days, which gave their adjustments."""
    versions = [version] if version.kind == DAY else [version, *sources_of(home, version)]
    files: dict[str, list[StoredPart]] = {}
    for inputs in inputs_of(home, versions):
        own: dict[str, list[StoredPart]] = {}
        for stored in inputs.snapshot.parts:
            own.setdefault(stored.name, []).append(stored)
        files = own | files
    return files


def _rows(home: Home, focus: Focus, parts: Iterable[StoredPart], first: int, last: int) -> Grid:
    if not (numbered := list(enumerate(parts))):
        return Grid((), ())
    table = TABLES[numbered[0][1].part.table]
    # A rule may read the days next door. Other days are left out, so that a large file is not read whole.
    near = f"trading_date between {literal(focus.first - timedelta(1))} and {literal(focus.last + timedelta(1))}"
    names = [column.name for column in table.stored]
    with reading(home, [], []) as con:
        rows = records(
            con,
            f"""select distinct file_line & {2**LINE_BITS - 1} as line, heading, {", ".join(map(identifier, names))}
            from ({rows_of(table, numbered, trust_stamps=True)})
            where line between {first} and {last} and {near if table.span == "day" and focus.hour else "true"}
            order by all limit 500""",
        )
    shown = [{name: _as_shown(cell) for name, cell in row.items()} for row in rows]
    return grid(shown, {"line": "line", "heading": "its column", **{name: name for name in names}})


def _as_shown(cell: object) -> object:
    """`void` is blank unless it is set, so that its column is left out."""
    return trimmed(cell) if isinstance(cell, Decimal) else None if cell is False else cell
