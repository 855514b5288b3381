"""Excel workbooks: a sheet for each table, or one table on a sheet of any name."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import islice
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from defusedxml import DefusedXmlException
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cmsc.ingest.belonging import table_named
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.layouts.shape import Shape, find_shape
from cmsc.ingest.layouts.sheet import read_sheet
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.checks import MERGED
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import FileReader, Unreadable, shown
from cmsc.ingest.read.workbook_scan import AS_CSV, Archive, Oddities
from cmsc.ingest.tables import TABLES

_DAMAGE = (BadZipFile, zlib.error, CalamineError, EOFError, LookupError, ValueError, RuntimeError, OSError, SyntaxError)
_PERCENTAGES, _SUMS = ("loss_pct", "value"), ("injected_kwh", "withdrawn_kwh", "amount", "cmsc_amount", "withdrawn_mwh")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except DefusedXmlException as error:
        raise Unreadable("The workbook declares a DTD or entities, which are never resolved", AS_CSV) from error
    except BaseException as error:
        # A panic in calamine's Rust has no class that can be imported.
        if isinstance(error, (*_DAMAGE, AttributeError)) or type(error).__name__ == "PanicException":
            cause = "The file is cut off, damaged or not an xlsx workbook"
            raise Unreadable(cause, "Open it in a spreadsheet and save it again as xlsx") from error
        raise


class Workbook:
    def __init__(self, path: Path) -> None:
        if (size := path.stat().st_size) > limits.WORKBOOK_BYTES:
            raise Unreadable(f"The workbook is larger than {limits.WORKBOOK_BYTES // limits.MB} MB, the limit", AS_CSV)
        with _damage_refused():
            self._archive = Archive(ZipFile(BytesIO(content := path.read_bytes())), size)
            self._book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.hidden = [sheet.name for sheet in sheets if sheet.name not in self.shown]

    def sheet(self, name: str) -> tuple[CalamineSheet, Oddities]:
        with _damage_refused():
            oddities = self._archive.scan(name)
            return self._book.get_sheet_by_name(name), oddities


def read_workbook(job: FileReader, path: Path, own: Layout | None, read_as: str) -> list[Part]:
    """`own` is of the table that the file's name, folder or entry gives."""
    book, parts, misfits = Workbook(path), list[Part](), list[Part]()
    warnings = [f"Sheet {shown(name)} is not read: it is hidden." for name in book.hidden]
    for name in book.shown:
        table = None if own and own.files else table_named(name)
        if not (layout := Layout.of(table, read_as) if table else own):
            warnings.append(f"Sheet {shown(name)} is not read: its name does not start with a table's.")
        elif found := _read_sheet(job, book, name, layout):
            part, fits = found
            (parts if table or fits else misfits).append(replace(part, sheet=name))
    # In a file named for its table, a sheet of notes is no fault, so long as another sheet holds the table.
    if own and not any(part.table == own.table.name for part in parts):
        if not parts and not misfits:
            raise Unreadable("The workbook is empty" + ", but for hidden sheets" * bool(book.hidden), "Export it again")
        parts, misfits = parts + misfits, []
    warnings += [f"Sheet {shown(part.sheet)} is not read: it has no header for {part.table}." for part in misfits]
    first, *others = parts or [job.empty_part(TABLES["resources"])]
    return [replace(first, warnings=(*first.warnings, *warnings)), *others]


def _read_sheet(job: FileReader, book: Workbook, name: str, layout: Layout) -> tuple[Part, bool] | None:
    """The sheet's part, and whether it seems meant for the table. None if the sheet is empty."""
    top: list[tuple[int, list[str]]] = []
    try:
        sheet, oddities = book.sheet(name)
        if sheet.start is None:
            return None
        top = list(islice(rows_of(sheet, oddities), limits.TITLE_ROWS + 1))
        shape = find_shape(layout, top)
        places, rows = shape.places, islice(rows_of(sheet, oddities, shape), shape.header.line, None)
        types = {"line": "integer"} | {f"c{at}": "varchar" for at in places}
        cells = job.table_of(types, ((line, *(row[at] for at in places)) for line, row in rows))
        [part] = read_sheet(job, Sheet(cells), shape)
    except Unreadable as error:
        return job.empty_part(layout.table, error.fault), not top
    return part, len(places) >= max(2, len(shape.header.missing) + len(shape.faults))


def rows_of(sheet: CalamineSheet, oddities: Oddities, shape: Shape | None = None) -> Iterator[tuple[int, list[str]]]:
    """Every row from the first, with every cell from column A. Below a header, merged cells each have the value."""
    percentages, sums = ({at for n in names if shape for at in shape.places_of(n)} for names in (_PERCENTAGES, _SUMS))
    width, below = (sheet.end or (0, 0))[1] + 1, (shape.header.line or 0) if shape else limits.SHEET_CELLS
    merges = {(top, left): end for (top, left), end in sheet.merged_cell_ranges or () if top >= below}
    covered: dict[int, tuple[int, str]] = {}  # by column: the last row of its merge, and the value
    for row, values in enumerate(sheet.iter_rows()):
        cells = [""] * (width - len(values)) + [_as_text(value) for value in values]
        for at in percentages:
            if (row, at) in oddities.percentages and isinstance(value := values[at - width], float | int):
                cells[at] = f"{value * 100:.15g}%"
        for at, error in oddities.errors.get(row, {}).items():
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
