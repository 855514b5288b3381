"""CSV and its kin: find the header and the separator, then read quickly if the file allows it."""

from __future__ import annotations

import csv
from dataclasses import replace
from pathlib import Path

from cmsc.ingest.parts import Part
from cmsc.ingest.read import text
from cmsc.ingest.read.clean import read_clean
from cmsc.ingest.read.header import best_header, match_header
from cmsc.ingest.read.job import Job, Unreadable, exact
from cmsc.ingest.tables import Table

SEPARATORS = ",;\t|"


def read_delimited(job: Job, path: Path, table: Table) -> Part:
    lines = text.as_utf8(job, path).read_text().splitlines()[:100]
    header = best_header(
        [match_header(table, next(csv.reader([x]), []), n) for n, x in enumerate(lines, 1)], table
    )
    columns = ", ".join(f"c{place}: 'varchar'" for place in range(len(header.names)))
    cells = f"""(select *, null as line from read_csv({exact(path)}, columns = {{{columns}}}, auto_detect = false,
        header = false, skip = {header.line}, delim = ',', quote = '"', escape = '"', compression = 'none', hive_partitioning = false))"""
    part = read_clean(job, header, cells)
    if part and part.rows == text.count_lines(path) - header.line:
        return replace(part, first_line=header.line + 1)
    raise Unreadable("The file is not plain CSV", "Save it as plain CSV")
