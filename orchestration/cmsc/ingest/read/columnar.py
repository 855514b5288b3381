from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from cmsc.ingest.parts import Part
from cmsc.ingest.read.clean import read_clean
from cmsc.ingest.read.header import match_header
from cmsc.ingest.read.job import Job, Unreadable, parquet
from cmsc.ingest.tables import Table


def read_parquet(job: Job, path: Path, table: Table) -> Part:
    names = [row[0] for row in job.con.execute(f"describe from {parquet(path)}").fetchall()]
    cells = ", ".join(f"nullif(#{n + 1}::varchar, '') as c{n}" for n in range(len(names)))
    if part := read_clean(
        job, match_header(table, names), f"(select {cells}, null as line from {parquet(path)})"
    ):
        return replace(part, first_line=1)
    raise Unreadable("The file's values are not plain", "Correct them")
