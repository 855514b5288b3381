"""Parquet. Its values are read as text like any other, so that one set of rules holds for every format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import duckdb

from cmsc.engine import parquet
from cmsc.ingest.columns import Table
from cmsc.ingest.parts import Part
from cmsc.ingest.read.careful import read_carefully
from cmsc.ingest.read.clean import read_clean
from cmsc.ingest.read.grid import Grid, trimmed
from cmsc.ingest.read.header import Header, best_header, match_header
from cmsc.ingest.read.job import Job, Unreadable
from cmsc.ingest.read.text import COPY_AGAIN


def read_parquet(job: Job, path: Path, table: Table) -> tuple[Header, Part]:
    columns = _probe(job, f"describe from {parquet([path])}")
    header = best_header([match_header(table, [column[0] for column in columns])], table)
    places = header.places.values()

    def cells(as_text: Callable[[str, str], str]) -> str:
        texts = ", ".join(f"{as_text(f'#{at + 1}', columns[at][1])} as c{at}" for at in places)
        return f"(select {texts} from {parquet([path])})"

    try:
        if part := read_clean(job, header, cells(_as_text)):
            return header, replace(part, first_line=1)
        tidy = ", ".join(f"{trimmed(f'c{at}')} as c{at}" for at in places)
        staged, _ = job.write(f"select {tidy} from {cells(_without_noise)}")
    except (duckdb.Error, UnicodeError):
        # The fault is the file's only if reading alone fails too. Otherwise it was the write.
        _probe(job, f"select max(columns(*)) from {cells(_without_noise)}")
        raise
    numbered = f"(select *, file_row_number + 1 as line from {parquet([staged])})"
    return header, read_carefully(job, Grid(header, numbered))


def _probe(job: Job, query: str) -> list[tuple[str, ...]]:
    try:
        return job.con.execute(query).fetchall()
    except (duckdb.OutOfMemoryException, duckdb.InterruptException):
        raise
    except (duckdb.Error, UnicodeError) as error:
        raise Unreadable("The Parquet file is cut off or damaged", COPY_AGAIN) from error


def _as_text(value: str, sql_type: str) -> str:
    if sql_type == "TIMESTAMP WITH TIME ZONE":  # a cast would depend on this machine's time zone
        return f"make_timestamp(epoch_us({value}))::varchar || 'Z'"
    if sql_type.startswith("TIMESTAMP"):
        return f"replace({value}::varchar, ' 00:00:00', '')"
    if sql_type == "BLOB":
        return f"coalesce(try(decode({value})), {value}::varchar)"
    if sql_type in ("DOUBLE", "FLOAT"):  # pandas holds ids and hours as floats once one is blank
        text = f"({value}::varchar)"
        return f"case when suffix({text}, '.0') then {text}[:-3] else {text} end"
    return f"nullif({value}, '')" if sql_type == "VARCHAR" else f"{value}::varchar"


def _without_noise(value: str, sql_type: str) -> str:
    """Fifteen digits of a float, as a spreadsheet shows it: 0.1 + 0.2 is 0.3, and is not rounded."""
    return f"printf('%.15g', {value})" if sql_type == "DOUBLE" else _as_text(value, sql_type)
