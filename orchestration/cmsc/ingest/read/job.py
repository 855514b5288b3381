"""What the steps of reading one file share."""

from __future__ import annotations

import csv
import glob
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from cmsc.engine import Connection, literal, scalar
from cmsc.engine.connection import PARQUET_FORMAT
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import Part, ReadOptions, stored_rows


class Unreadable(Exception):
    """A file or sheet of which no row can be trusted, so that it touches every day."""

    def __init__(self, cause: str, remedy: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.fault = Fault(cause, remedy, line=line)


class BadCell(Exception):
    """Why a cell cannot be read. The cause goes on from the cell's text: "is not a date"."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True)
class FileReader:
    con: Connection
    options: ReadOptions
    scratch: Path  # removed when the file has been read
    _numbers: Iterator[int] = field(default_factory=count)

    def new_path(self, suffix: str) -> Path:
        return self.scratch / f"{next(self._numbers)}.{suffix}"

    def write(self, query: str, *, one_core: bool = False) -> tuple[Path, int]:
        """A query's rows as a Parquet file, in order, and how many there are."""
        path = self.new_path("parquet")
        # A query on one core keeps its order unasked. If asked, DuckDB would hold all its rows in memory.
        options = PARQUET_FORMAT + ", preserve_order false" * one_core
        return path, scalar(self.con, f"copy ({query}) to {literal(path)} ({options})")

    def table_of(self, types: dict[str, str], rows: Iterable[Sequence[object]]) -> str:
        """Python's rows as a relation. They go by file, as DuckDB imports pandas to take them directly."""
        path = self.new_path("csv")
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
        return delimited(path, types, "delim = ',', quote = '\"', escape = '\"', new_line = '\\n', parallel = false")

    def part(self, table: InputTable, query: str) -> Part:
        path, rows = self.write(query)
        return Part(table.name, path.name, rows)

    def empty_part(self, table: InputTable, *faults: Fault, warnings: tuple[str, ...] = ()) -> Part:
        columns = ", ".join(f'null::{column.sql_type} as "{column.name}"' for column in table.stored)
        path, _ = self.write(f"select {columns}, null::integer as line limit 0")
        return Part(table.name, path.name, 0, faults=faults, warnings=warnings)

    def rows_of(self, table: InputTable, part: Part) -> str:
        """A part as a relation, with every row's line."""
        line = f"coalesce(line, {part.first_line} + file_row_number)::integer"
        stored = stored_rows(table, [self.scratch / part.parquet])
        return f"(select * exclude (heading) replace ({line} as line) from {stored})"


def exact(path: Path) -> str:
    """A path as SQL, such that DuckDB sees no pattern in it."""
    return literal(glob.escape(str(path.absolute())))


def delimited(path: Path, types: dict[str, str], dialect: str) -> str:
    """A text file as a relation. Nothing is left to DuckDB's sniffer, which guesses."""
    columns = ", ".join(f"{literal(name)}: {literal(sql_type)}" for name, sql_type in types.items())
    settings = "auto_detect = false, header = false, compression = 'none', hive_partitioning = false"
    return f"read_csv({exact(path)}, columns = {{{columns}}}, {dialect}, {settings})"


def shown(cell: str) -> str:
    """A user's text, quoted and made safe for one line of a message."""
    text = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in cell[:60])
    return f"'{text}{'…' if len(cell) > 60 else ''}'"
