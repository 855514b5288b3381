"""From any format's rows to parts: reshape them, read their cells, look at their clock, and convert them."""

from __future__ import annotations

from dataclasses import replace

from cmsc.engine import parquet
from cmsc.ingest.layouts import intervals, remarks, reshape, signs
from cmsc.ingest.layouts.header import TIMESTAMP
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import Part
from cmsc.ingest.read import cells, dates
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import FileReader
from cmsc.ingest.read.spelling import Spelling


def read_sheet(job: FileReader, sheet: Sheet, shape: Shape) -> list[Part]:
    """A part for each of the sheet's files.

    None at all if a typed sheet has a fault, which takes its text to tell, or if one of several files might have been
    read otherwise by itself.
    """
    grid = reshape.reshape(sheet, shape)
    faults = shape.faults or [*remarks.heading_faults(shape), *shape.header.faults()]
    if not sheet.typed:
        part, spelling = cells.read_grid(job, grid, faults)
    elif not faults and (typed := cells.read_typed(job, grid)):
        part, spelling = typed, Spelling(job, grid)
    else:
        return []
    offsets = set(map(dates.has_offset, spelling.odd.get(TIMESTAMP, ())))
    inferred = spelling.notation.inferred or spelling.open_dates or len(offsets) > 1
    if sheet.files > 1 and (part.faults or part.warnings or inferred):
        return []
    found = list(signs.Signs(job, shape, grid, part, offsets == {True}).found())
    skipped = reshape.skipped_channels(job, sheet, shape)
    part = intervals.as_intervals(job, grid, part)
    counted = f"select member, count(*) from {parquet([job.scratch / part.parquet])} group by member"
    rows = dict(job.con.execute(counted).fetchall()) if sheet.files > 1 else {0: part.rows}
    warnings = (*shape.header.warnings(), *part.warnings)
    return [
        replace(
            part,
            member=member,
            rows=rows.get(member, 0),
            faults=(*part.faults, *(fault for own, fault in found if own == member and not fault.suspect)),
            doubts=tuple(fault for own, fault in found if own == member and fault.suspect),
            warnings=(*warnings, skipped[member]) if member in skipped else warnings,
        )
        for member in range(sheet.files)
    ]
