"""Excel workbooks: a sheet for each table, or one table on a sheet of any name."""

from __future__ import annotations

import json
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from zipfile import BadZipFile

from defusedxml import DefusedXmlException
from python_calamine import CalamineError
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from cmsc.faults import Fault
from cmsc.ingest.belonging import table_named, table_nearly_named
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.layouts.shape import Shape, find_shape
from cmsc.ingest.layouts.sheet import read_sheet
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.checks import MERGED
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import FileReader, Unreadable, shown
from cmsc.ingest.read.old_workbook import OldWorkbook
from cmsc.ingest.read.workbook_scan import AS_CSV, NewWorkbook, Page
from cmsc.ingest.tables import TABLES

_DAMAGE = (
    *(BadZipFile, zlib.error, CalamineError, XLRDError, CompDocError, struct.error, EOFError, OSError, SyntaxError),
    *(ArithmeticError, AssertionError, AttributeError, LookupError, RuntimeError, TypeError, ValueError),
)
_SUMS = ("injected_kwh", "withdrawn_kwh", "amount", "cmsc_amount", "withdrawn_mwh")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except DefusedXmlException as error:
        raise Unreadable("The workbook declares a DTD or entities, which are never resolved", AS_CSV) from error
    except BaseException as error:
        # A panic in calamine's Rust has no class that can be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            cause = "The file is cut off, damaged or not a workbook, or it has a password"
            raise Unreadable(cause, "Open it in a spreadsheet and save it again as xlsx, without one") from error
        raise


class Workbook:
    def __init__(self, path: Path) -> None:
        if path.stat().st_size > limits.WORKBOOK_BYTES:
            raise Unreadable(f"The workbook is larger than {limits.WORKBOOK_BYTES // limits.MB} MB, the limit", AS_CSV)
        with _damage_refused():
            content = path.read_bytes()
            self._book = NewWorkbook(content) if content.startswith(b"PK") else OldWorkbook(content)
        self.shown, self.hidden = self._book.shown, self._book.hidden

    def page(self, name: str) -> Page:
        with _damage_refused():
            return self._book.page(name)


def read_workbook(job: FileReader, path: Path, own: Layout | None, read_as: str) -> list[Part]:
    """`own` is of the table that the file's name, folder or entry gives."""
    book, parts, misfits, unnamed = Workbook(path), list[Part](), list[Part](), list[str]()
    for name in book.shown:
        table = None if own and own.files else table_named(name)
        if not (layout := Layout.all_of(table, read_as)[0] if table else own):
            unnamed.append(name)
        elif found := _read_sheet(job, book, name, layout):
            part, fits = found
            (parts if table or fits else misfits).append(replace(part, sheet=name))
    # In a file named for its table, a sheet of notes is no fault, so long as another sheet holds the table.
    if own and not any(part.table == own.table.name for part in parts):
        if not parts and not misfits:
            raise Unreadable("The workbook is empty" + ", but for hidden sheets" * bool(book.hidden), "Export it again")
        parts, misfits = parts + misfits, []
    first, *others = parts or [job.empty_part(TABLES["resources"])]
    warnings, doubts = [f"Sheet {shown(name)} is not read: it is hidden." for name in book.hidden], []
    unread = dict.fromkeys(unnamed, "its name does not start with a table's")
    unread |= {part.sheet: f"it has no header for {part.table}" for part in misfits}
    # The workbook's own name counts only where no sheet says what it holds.
    resembled = None if parts else json.loads(read_as or "{}").get("resembles")
    for name, reason in unread.items():
        said, near = f"Sheet {shown(name)} is not read: {reason}", table_nearly_named(name) or resembled
        if near not in (None, "telemetry", *(part.table for part in parts if name not in unnamed)) and not (
            own and own.files
        ):
            doubts.append(Fault(said, f"Did you mean {near}? Rename the sheet, or hide it", doubt="unread-file"))
        else:
            warnings.append(f"{said}.")
    return [replace(first, warnings=(*first.warnings, *warnings), doubts=(*first.doubts, *doubts)), *others]


def _read_sheet(job: FileReader, book: Workbook, name: str, layout: Layout) -> tuple[Part, bool] | None:
    """The sheet's part, and whether it seems meant for the table. None if the sheet is empty."""
    top: list[tuple[int, list[str]]] = []
    try:
        if not (page := book.page(name)).width:
            return None
        top = list(islice(rows_of(page), 2 * limits.TITLE_ROWS))
        shape = find_shape(layout, top[: limits.TITLE_ROWS + 1], lambda it: [row for _, row in top[it.line :]], name)
        places, rows = (
            shape.places,
            islice(rows_of(page, shape), (shape.header.line or 0) + shape.has_row_of_units, None),
        )
        types = {"line": "integer"} | {f"c{at}": "varchar" for at in places}
        cells = job.table_of(types, ((line, *(row[at] for at in places)) for line, row in rows))
        [part] = read_sheet(job, Sheet(cells), shape)
    except Unreadable as error:
        return job.empty_part(layout.table, error.fault), not top
    lacking = len(shape.header.missing) + len(shape.faults)
    return part, not lacking or shape.fit >= max(2, lacking)


def rows_of(page: Page, shape: Shape | None = None) -> Iterator[tuple[int, list[str]]]:
    """Every row from the first, with every cell from column A. Below a header, merged cells each have the value."""
    percentages, sums, width, below = set[int](), set[int](), page.width, limits.SHEET_CELLS
    if shape:
        percentages = {
            at for c in shape.header.given if shape.layout.is_percent(c.name) for at in shape.places_of(c.name)
        }
        sums, below = {at for name in _SUMS for at in shape.places_of(name)}, shape.header.line or 0
    merges = {(top, left): end for (top, left), end in page.merges.items() if top >= below}
    covered: dict[int, tuple[int, str]] = {}  # by column: the last row of its merge, and the value
    for row, values in enumerate(page.rows()):
        cells = [""] * (width - len(values)) + [_as_text(value) for value in values]
        for at in percentages:
            if (row, at) in page.percentages and at < width and isinstance(value := values[at - width], float | int):
                cells[at] = f"{value * 100:.15g}%"
        for at, error in page.errors.get(row, {}).items():
            cells += [""] * (at + 1 - len(cells))
            cells[at] = error
        for at in range(width if merges else 0):
            if end := merges.get((row, at)):
                covered |= dict.fromkeys(range(at, min(end[1] + 1, width)), (end[0], cells[at]))
            elif at in covered and row <= covered[at][0]:
                cells[at] = MERGED if at in sums and covered[at][1].strip("0") else covered[at][1]
        yield row + 1, cells


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits; the rest is noise. A longer id has lost digits, and this shows it.
        return f"{value:.15g}"
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return str((min(value, datetime.max - timedelta(seconds=1)) + timedelta(seconds=0.5)).replace(microsecond=0))
    return str(value)
