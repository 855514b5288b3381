"""Parquet. Its values are read as text like any other, so that one set of rules holds for every format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

from cmsc.engine import parquet
from cmsc.ingest.layouts.header import Header
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.layouts.shape import Shape, find_shape
from cmsc.ingest.layouts.sheet import read_sheet
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.read.text import COPY_AGAIN


@dataclass(frozen=True)
class ParquetFile:
    path: Path
    shape: Shape
    likeness: tuple[str, ...]  # its columns' types: files that have the same can be read as one

    @classmethod
    def open(cls, job: FileReader, path: Path, layout: Layout) -> ParquetFile:
        names, types, *_ = zip(*probe(job, f"describe from {parquet([path])}"), strict=True)

        def rows_under(header: Header) -> list[tuple[str, ...]]:
            """The first is empty, since Parquet has no row of units."""
            return [(), *first_cells(job, path, types, limits.TITLE_ROWS)] if header.spare else []

        return cls(path, find_shape(layout, [(None, names)], rows_under), types)

    def read(self, job: FileReader) -> Part:
        return self.read_with(job, [self])[0]

    def read_with(self, job: FileReader, files: Sequence[ParquetFile]) -> list[Part]:
        cells = ", ".join(f"{as_text(f'#{at + 1}', self.likeness[at])} as c{at}" for at in self.shape.places)
        numbers = ", file_index::integer as member, (file_row_number + 1)::integer as line" * (len(files) > 1)
        rows = f"(select {cells}{numbers} from {parquet(file.path for file in files)})"
        try:
            return read_sheet(job, Sheet(rows, first_line=0 if numbers else 1, files=len(files)), self.shape)
        except (duckdb.Error, UnicodeError):
            # The fault is the file's only if reading alone fails too. Otherwise it was the write.
            probe(job, f"select max(columns(*)) from {rows}")
            raise


def first_cells(job: FileReader, path: Path, types: Sequence[str], count: int) -> list[tuple[str, ...]]:
    cells = ", ".join(f"coalesce({as_text(f'#{at}', sql_type)}, '')" for at, sql_type in enumerate(types, 1))
    return probe(job, f"select {cells} from {parquet([path])} limit {count}")


def probe(job: FileReader, query: str) -> list[tuple[str, ...]]:
    try:
        return job.con.execute(query).fetchall()
    except (duckdb.OutOfMemoryException, duckdb.InterruptException):
        raise
    except (duckdb.Error, UnicodeError) as error:
        raise Unreadable("The Parquet file is cut off or damaged", COPY_AGAIN) from error


def as_text(value: str, sql_type: str) -> str:
    text = f"({value}::varchar)"
    if sql_type == "TIMESTAMP WITH TIME ZONE":  # a cast would depend on this machine's time zone
        return f"make_timestamp(epoch_us({value}))::varchar || 'Z'"
    if sql_type.startswith("TIMESTAMP"):
        return f"replace({text}, ' 00:00:00', '')"
    if sql_type in ("DOUBLE", "FLOAT"):
        # pandas holds ids and hours as floats once one is blank. Past 15 digits a float is noise: 0.1 + 0.2 is 0.3.
        noisy = f"when strlen({text}) > 15 then printf('%.15g', {value})" * (sql_type == "DOUBLE")
        return f"case when suffix({text}, '.0') then {text}[:-3] {noisy} else {text} end"
    return f"coalesce(try(decode({value})), {text})" if sql_type == "BLOB" else text
