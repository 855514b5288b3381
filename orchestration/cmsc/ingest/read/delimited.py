"""CSV and its kin: find the header and the separator, then read quickly if the file allows it."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from cmsc.faults import Fault
from cmsc.ingest.columns import Table
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits, text
from cmsc.ingest.read.careful import read_carefully
from cmsc.ingest.read.grid import used_width
from cmsc.ingest.read.header import Header, best_header, match_header
from cmsc.ingest.read.job import Job, Unreadable
from cmsc.ingest.read.numbers import is_decimal_point
from cmsc.ingest.read.plain import read_plain
from cmsc.ingest.read.split import split_lines

_SEPARATORS = ",;\t|"
_ENOUGH_ROWS = 20  # to show that a column always has the same number of decimals


@dataclass(frozen=True)
class _Layout:
    header: Header
    separator: str
    lines: list[str]  # the file's first
    skip: int  # how many lines come before the rows


def read_delimited(job: Job, path: Path, table: Table) -> tuple[Header, Part]:
    converted = None
    if (start := text.utf8_start(path)) is None:
        path = converted = text.as_utf8(job, path)
        start = text.utf8_start(path) or ""
    if not start.strip():
        raise Unreadable("The file is empty", f"{text.COPY_AGAIN}, or remove it")
    layout = _layout(start, table)
    part = _read_plain(job, path, layout)
    if part is None:
        path = converted or text.as_utf8(job, path)
        part = read_carefully(job, split_lines(job, path, layout.header, layout.separator, layout.skip))
    if _is_cut_off(path, layout):
        part = _without_last_row(job, path, part, table)
    return layout.header, part


def _without_last_row(job: Job, path: Path, part: Part, table: Table) -> Part:
    line = text.count_lines(path)
    remedy = f"{text.COPY_AGAIN}, or, if the row is whole, end its line"
    cut = Fault("The file is cut off: its last row stops short", remedy, line=line)
    others = [fault for fault in part.faults if fault.line != line or fault.unlisted]
    whole = job.part(table, f"from {job.rows_of(table, part)} where line != {line}")
    return replace(whole, faults=(*others, cut), warnings=part.warnings)


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _layout(start: str, table: Table) -> _Layout:
    lines = start.split("\n")
    found: list[tuple[Header, str, int]] = []
    for number in range(min(limits.TITLE_ROWS + 1, len(lines))):
        for separator in [mark for mark in _SEPARATORS if mark in lines[number]] or ",":
            # A heading that a spreadsheet wrapped goes on to the next line.
            rest = io.StringIO("\n".join(lines[number : number + len(table.stored)])[: limits.LINE_BYTES])
            reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
            header = match_header(table, next(reader, []), number + 1)
            found.append((header, separator, number + reader.line_num))
        if any(not header.missing for header, _, _ in found[-len(_SEPARATORS) :]):
            break
    best = best_header([header for header, _, _ in found], table)
    return next(_Layout(best, separator, lines, skip) for header, separator, skip in found if header is best)


def _read_plain(job: Job, path: Path, layout: _Layout) -> Part | None:
    """The rows, if there is one on each line and all are as wide as the first."""
    header, separator, skip = layout.header, layout.separator, layout.skip
    first_row = next(iter(layout.lines[skip:]), "")
    width = len(_cells(first_row, separator)) if first_row else len(header.names)
    # DuckDB skips records, not lines: an open quote above would hide a row.
    if width < header.width or any(line.count('"') % 2 for line in layout.lines[:skip]):
        return None
    if separator == ";" and not _shows_decimal_point(layout):
        return None
    return read_plain(job, path, header, separator, skip, width)


def _shows_decimal_point(layout: _Layout) -> bool:
    """Semicolons come from countries where 1.234 can be a thousand and more."""
    header = layout.header
    places = {header.places[column.name] for column in header.given if column.decimals}
    rows = (_cells(line, layout.separator) for line in layout.lines[layout.skip :])
    return any(is_decimal_point(cell) for row in rows for at, cell in enumerate(row) if at in places)


def _is_cut_off(path: Path, layout: _Layout) -> bool:
    """Whether the last line has no end, and also lacks cells, or decimals that all rows above it have."""
    header, separator = layout.header, layout.separator
    *above, last = text.last_bytes(path, limits.LINE_BYTES).decode(errors="replace").replace("\r", "\n").split("\n")
    cells = _cells(last, separator)
    if not used_width(cells) or last.count('"') % 2:  # the end of a cell of several lines
        return False
    if len(cells) < header.width:
        return True
    if not any(column.decimals and header.places[column.name] == len(cells) - 1 for column in header.given):
        return False
    rows = [_cells(line, separator) for line in islice(filter(None, reversed(above)), 10 * _ENOUGH_ROWS)]
    usual = [_decimals(row[-1]) for row in rows[:-1] if len(row) == len(cells) and row != list(header.names)]
    return len(usual) >= _ENOUGH_ROWS and len(set(usual)) == 1 and _decimals(cells[-1]) < usual[0]


def _decimals(cell: str) -> int:
    _, mark, fraction = cell.replace(",", ".").rpartition(".")
    return sum(map(str.isdigit, fraction)) if mark else 0
