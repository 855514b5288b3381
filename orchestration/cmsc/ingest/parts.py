"""What a reader is given and what it hands back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from cmsc.engine import literal, parquet
from cmsc.faults import Fault
from cmsc.ingest.columns import Table

# What a file can hold besides one table.
WORKBOOK = "workbook"
PRICE_REPORT, HOURLY_PRICE_REPORT, GENERATOR_REPORT = (
    "price_report",
    "hourly_price_report",
    "generator_report",
)


@dataclass(frozen=True)
class InputFile:
    path: Path
    name: str  # relative to the input folder, with forward slashes
    # A table, or the kind of report or workbook. With the bytes and the options it fixes the result.
    holds: str


@dataclass(frozen=True)
class ReadOptions:
    price_bound: Decimal
    event_kinds: tuple[str, ...]
    date_order: str | None = None  # "dmy" or "mdy"


@dataclass(frozen=True)
class Part:
    """One table's good rows from one file, as Parquet, and what was wrong with the others.

    The Parquet file is read by `stored_rows`. Where `line` is null, a row's line is `first_line`
    plus its position: numbering rows would double the cost of a read.
    Faults and warnings leave the file's name out, as a part is known by content.
    """

    table: str
    parquet: str  # a name in the folder that the reader was given
    rows: int
    first_line: int = 0
    sheet: str = ""
    hourly_report: bool = False  # its prices count only where no other exists
    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()


def stored_rows(table: Table, paths: Iterable[Path]) -> str:
    """A scan of parts, as the table's stored columns and `line`. A column that a part leaves out is blank."""
    columns = [(c.name, c.sql_type, None if c.when_blank is None else literal(c.when_blank)) for c in table.stored]
    schema = ", ".join(
        f"{literal(name)}: {{name: {literal(name)}, type: {literal(sql_type)}, default_value: {literal(blank)}}}"
        for name, sql_type, blank in (*columns, ("line", "INTEGER", None))
    )
    return parquet(paths, f"schema = map {{{schema}}}")
