"""A file's first rows, as its drafted entry would have them read."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from cmsc.engine import identifier
from cmsc.faults import CmscError, listed
from cmsc.ingest.drafts.draft import Draft, comment, entry_lines
from cmsc.ingest.layouts.sources import holds, parse_sources, read_as
from cmsc.ingest.parts import InputFile
from cmsc.ingest.read import read_files
from cmsc.ingest.read.job import FileReader
from cmsc.ingest.tables import TABLES

ROWS_SHOWN, LINES_SEARCHED, FAULTS_SHOWN = 6, 100, 5


def preview(job: FileReader, path: Path, name: str, draft: Draft) -> list[str]:
    """Lines of comments. The whole file is read, by the reader that `settle` uses, so its faults show too."""
    try:
        [entry] = parse_sources("\n".join(entry_lines(draft.as_suggested())))
    except CmscError as error:
        return comment(f"No row can be read yet. {error}")
    file, table = InputFile(path, name, holds(entry), read_as(name, entry)), TABLES[entry["table"]]
    parts = read_files(job.con, [file], job.scratch, job.options)[file]
    lines = []
    if filled := [part for part in parts if part.rows and part.table == table.name]:
        names = ["line", *(column.name for column in table.columns)]
        order = ", ".join(map(identifier, ["line", *table.key, *names[1:]]))
        # A line may give a whole day, and the next one its other channel.
        rows = job.con.execute(
            f"""select {", ".join(map(identifier, names))} from {job.rows_of(table, filled[0])}
            where line < (select min(line) from {job.rows_of(table, filled[0])}) + {LINES_SEARCHED}
            qualify row_number() over (partition by line order by {order}) <= 3
            order by {order} limit {ROWS_SHOWN}"""
        ).fetchall()
        assumed = ", with the suggestions above" if draft.as_suggested() != draft.entry else ""
        lines = [f"# The first of {sum(part.rows for part in filled):,} rows, as they would be read{assumed}:"]
        lines += _aligned([names, *(["" if cell is None else str(cell) for cell in row] for row in rows)])
    faults = listed(replace(fault, file=name) for part in parts for fault in (*part.faults, *part.doubts))
    lines += [line for fault in faults[:FAULTS_SHOWN] for line in comment(fault)]
    return lines + (comment("`cmsc check` lists the other faults.") if faults[FAULTS_SHOWN:] else [])


def _aligned(rows: list[list[str]]) -> list[str]:
    """Columns that are blank in every row are left out."""
    columns = [[" ".join(cell.split()) for cell in column] for column in zip(*rows, strict=True) if any(column[1:])]
    padded = ([cell.rjust(max(map(len, column))) for cell in column] for column in columns)
    return [f"#   {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True)]
