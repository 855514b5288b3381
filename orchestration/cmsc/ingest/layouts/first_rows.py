"""A file's first rows as they stand, in any format, for drafting its entry."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from cmsc.engine import parquet
from cmsc.ingest.read import columnar, formats, limits, text
from cmsc.ingest.read.delimited import cells_of
from cmsc.ingest.read.job import FileReader
from cmsc.ingest.read.workbook import Workbook, rows_of


def first_rows(job: FileReader, path: Path, count: int = 1000) -> dict[str, list[list[str]]]:
    """Titles and header included, by the name of each sheet that is shown, or else under ''. Raises `Unreadable`."""
    path, start = formats.plain_bytes(job, path)
    if start == formats.PARQUET:
        columns = columnar.probe(job, f"describe from {parquet([path])}")
        rows = columnar.first_cells(job, path, [column[1] for column in columns], count)
        return {"": [[column[0] for column in columns], *map(list, rows)]}
    if start in (formats.XLSX, formats.XLS):
        book = Workbook(path)
        pages = {name: page for name in book.shown if (page := book.page(name)).width}
        return {name: [row for _, row in islice(rows_of(page), count)] for name, page in pages.items()}
    with text.as_utf8(job, path).open(encoding="utf-8") as file:
        lines = list(islice(file, count))
    # The separator is on most lines. A decimal comma may be too, so the comma comes last.
    separator = max(";\t|,", key=lambda mark: sum(mark in line for line in lines[: 2 * limits.TITLE_ROWS]))
    return {"": [cells_of(line, separator) for line in lines]}
