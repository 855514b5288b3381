"""Excel workbooks: a sheet for each table, or one table on a sheet of any name."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from cmsc.engine import parquet
from cmsc.ingest.columns import Table
from cmsc.ingest.folder import table_named
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.careful import read_carefully
from cmsc.ingest.read.grid import Grid, stage_rows
from cmsc.ingest.read.header import best_header, match_header
from cmsc.ingest.read.job import Job, Unreadable, shown
from cmsc.ingest.read.outcome import finished
from cmsc.ingest.read.workbook_scan import Archive, Oddities
from cmsc.ingest.tables import TABLES

_DAMAGE = (BadZipFile, zlib.error, CalamineError, EOFError, KeyError, ValueError, RuntimeError, OSError)
_PERCENTAGES = ("loss_pct", "value")
_SECOND = timedelta(seconds=1)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in calamine's Rust has no class that can be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            cause = "The file is cut off, damaged or not an xlsx workbook"
            raise Unreadable(cause, "Open it in a spreadsheet and save it again as xlsx") from error
        raise


def read_workbook(job: Job, path: Path, table: Table | None) -> list[Part]:
    """`table` is the one that the file's name or folder gives."""
    if path.stat().st_size > limits.WORKBOOK_BYTES:
        cause = f"The workbook is larger than {limits.WORKBOOK_BYTES // limits.MB} MB, which is the limit"
        raise Unreadable(cause, "Save each table as CSV")
    parts: list[Part] = []
    misfits: list[Part] = []
    warnings = []
    with path.open("rb") as file:
        with _damage_refused():
            archive = Archive(ZipFile(file), path)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        for name in archive.sheets:
            named = TABLES.get(table_named(name) or "")
            if not (meant := named or table):
                warnings.append(f"Sheet {shown(name)} is not read: its name does not start with a table's.")
            elif found := _read_sheet(job, archive, book, name, meant):
                part, fits = found
                (parts if named or fits else misfits).append(replace(part, sheet=name))
    # In a file named for its table, a sheet of notes is no fault, so long as another sheet holds the table.
    if table and not any(part.table == table.name for part in parts):
        if not parts and not misfits:
            raise Unreadable("The workbook is empty", "Export it again, or remove it")
        parts, misfits = parts + misfits, []
    warnings += [f"Sheet {shown(part.sheet)} is not read: it has no header for {part.table}." for part in misfits]
    first, *others = parts or [job.empty_part(TABLES["resources"])]
    return [replace(first, warnings=(*first.warnings, *warnings)), *others]


def _read_sheet(
    job: Job, archive: Archive, book: CalamineWorkbook, name: str, table: Table
) -> tuple[Part, bool] | None:
    """The sheet's part, and whether it seems meant for the table. None if the sheet is empty."""
    top: list[tuple[int, list[str]]] = []
    try:
        with _damage_refused():
            oddities = archive.scan(name)
            sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            return None
        top = list(islice(_rows(sheet, oddities, set()), limits.TITLE_ROWS + 1))
        header = best_header([match_header(table, cells, line) for line, cells in top], table)
        percentages = {header.places[column] for column in _PERCENTAGES if column in header.places}
        rows = islice(_rows(sheet, oddities, percentages), header.line, None)
        cells, _ = job.write(f"from {stage_rows(job, list(header.places.values()), rows)}")
        part = finished(job, header, read_carefully(job, Grid(header, parquet([cells]))))
    except Unreadable as error:
        return job.empty_part(table, error.fault), not top
    return part, len(header.places) >= max(2, len(header.missing))


def _rows(sheet: CalamineSheet, oddities: Oddities, percentages: set[int]) -> Iterator[tuple[int, list[str]]]:
    """Every row from the first, with every cell from column A."""
    width = (sheet.end or (0, 0))[1] + 1
    for line, values in enumerate(sheet.iter_rows(), 1):
        cells = [""] * (width - len(values)) + [_as_text(value) for value in values]
        for at in percentages:
            if (line, at) in oddities.percentages and isinstance(value := values[at - width], float | int):
                cells[at] = f"{value * 100:.15g}%"
        for at, error in oddities.errors.get(line, {}).items():
            cells += [""] * (at + 1 - len(cells))
            cells[at] = error
        yield line, cells


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits; the rest is noise. A longer id has lost digits, and this shows it.
        return f"{value:.15g}"
    if isinstance(value, datetime):
        return str((min(value, datetime.max - _SECOND) + _SECOND / 2).replace(microsecond=0))
    return str(value)
