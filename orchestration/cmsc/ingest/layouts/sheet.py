"""From any format's rows to parts: reshape them, read their cells, look at their clock, and convert them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from cmsc.engine import parquet, scalar
from cmsc.faults import Fault
from cmsc.ingest.layouts import intervals, remarks, reshape, signs
from cmsc.ingest.layouts.header import TIMESTAMP
from cmsc.ingest.layouts.layout import as_toml
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import Part
from cmsc.ingest.read import cells, dates
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import BadCell, FileReader, shown
from cmsc.ingest.read.listing import with_doubt
from cmsc.ingest.read.spelling import Spelling

_ONLY_SHOWN = ("name", "fuel", "comment")  # No amount depends on these columns.


def read_sheet(job: FileReader, sheet: Sheet, shape: Shape) -> list[Part]:
    """A part for each of the sheet's files.

    None at all if a typed sheet has a fault, which takes its text to tell, or if one of several files might have been
    read otherwise by itself.
    """
    grid = reshape.reshape(job, sheet, shape)
    faults = shape.faults or [*remarks.heading_faults(shape), *shape.header.faults()]
    if not sheet.typed:
        part, spelling = cells.read_grid(job, grid, faults)
    elif not faults and (typed := cells.read_typed(job, grid)):
        part, spelling = typed, Spelling(job, grid)
    else:
        return []
    offsets = set(map(dates.has_offset, spelling.odd.get(TIMESTAMP, ())))
    inferred = spelling.notation.inferred or spelling.open_dates or len(offsets) > 1
    part = _with_misspelt(job, shape, intervals.with_hours_ending(job, grid, part))
    part = replace(part, doubts=(*part.doubts, *_unread_dates(job, sheet, shape)))
    if sheet.files > 1 and (part.faults or part.warnings or part.doubts or inferred):
        return []
    found = list(signs.Signs(job, shape, grid, part, offsets == {True}).found())
    skipped = reshape.skipped_channels(job, sheet, shape)
    part = intervals.as_intervals(job, grid, intervals.as_curves(job, grid, part))
    counted = f"select member, count(*) from {parquet([job.scratch / part.parquet])} group by member"
    rows = dict(job.con.execute(counted).fetchall()) if sheet.files > 1 else {0: part.rows}
    warnings = (*shape.header.warnings(), *part.warnings)
    return [
        replace(
            part,
            member=member,
            rows=rows.get(member, 0),
            faults=(*part.faults, *(fault for own, fault in found if own == member and not fault.suspect)),
            doubts=(*part.doubts, *(fault for own, fault in found if own == member and fault.suspect)),
            warnings=(*warnings, skipped[member]) if member in skipped else warnings,
        )
        for member in range(sheet.files)
    ]


def _unread_dates(job: FileReader, sheet: Sheet, shape: Shape) -> Iterator[Fault]:
    """Dates that seem to limit rows of standing data are a doubt about the days that they would leave out."""
    layout = shape.layout
    for at, ours in shape.remarks.items():
        heading, starts = shape.heading(at), ours == "valid_from"
        # A resource has no data before its own start, so that date changes nothing.
        if ours not in ("valid_from", "valid_to") or (layout.table.name == "resources" and "start" in heading.lower()):
            continue
        cells = scalar(job.con, f"select list(distinct trim(c{at})) from {sheet.rows}") or ()
        order = layout.date_order or job.options.date_order
        days = [day for cell in cells if cell and (day := _day_at_worst(cell, order, starts=starts))]
        if days and (max(days).year >= dates.YEARS[0] if starts else min(days).year <= dates.YEARS[-1]):
            keys = {kind: shape.heading(place) for place, kind in shape.remarks.items() if kind.startswith("valid_")}
            cause = f"Column {shown(heading)} is not read, so the rows would hold outside their dates"
            remedy = f"Set columns = {as_toml(keys | {ours: heading})} in {layout.entry}"
            remedy += f", or else set ignore = {as_toml([heading])}"
            first, last = (None, max(days) - timedelta(1)) if starts else (min(days) + timedelta(1), None)
            yield Fault(cause, remedy, line=shape.header.line, first_day=first, last_day=last, doubt="unread-column")


def _day_at_worst(cell: str, order: str | None, *, starts: bool) -> date | None:
    """The cell's date. A date that cannot be read is taken for the latest start or earliest end that it could be."""
    with suppress(BadCell):
        return dates.read_date(cell, order, range(1900, 10_000))
    if year := re.search(r"\b(19|20|99)\d\d\b", cell):
        return date(int(year[0]), 12, 31) if starts else date(int(year[0]), 1, 1)
    if re.fullmatch(r"\d\d?[-/. ]\w{1,3}[-/. ]\d\d|[345]\d{4}", cell):
        return date.max if starts else date.min
    return None


def _with_misspelt(job: FileReader, shape: Shape, part: Part) -> Part:
    """A misspelt optional column would pass for an extra one, and its default be used."""
    table = shape.layout.as_written
    for ours, theirs in shape.header.misspelt(shape.remarks).items():
        cause = f"Column {shown(theirs)} is not read"
        if ours in _ONLY_SHOWN:
            part = replace(part, warnings=(*part.warnings, f"{cause}. Did you mean {ours}?"))
        else:
            remedy = f"Did you mean {ours}? Rename it, or else set ignore = {as_toml([theirs])} in {shape.layout.entry}"
            doubt = Fault(cause, remedy, line=shape.header.line, doubt="unread-column")
            part = with_doubt(job, table, part, doubt, job.rows_of(table, part))
    return part
