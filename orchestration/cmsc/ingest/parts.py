"""What a reader is given and what it hands back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from cmsc.engine import literal, parquet
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.rulebook import Calendar

# What a file can hold besides one table.
WORKBOOK, ARCHIVE, SEVERAL_TABLES = "workbook", "archive", "several_tables"
PRICE_REPORT, HOURLY_PRICE_REPORT, GENERATOR_REPORT = (
    "price_report",
    "hourly_price_report",
    "generator_report",
)

# Values that may arrive on rows of their own. They join by key, and each is revised by itself.
HALVES = {
    "schedules": {"market": "market_mw", "dispatch": "dispatch_mw"},
    "meters": {"injected": "injected_kwh", "withdrawn": "withdrawn_kwh"},
}
_ADDED = (
    ("half", "VARCHAR", None),
    ("heading", "VARCHAR", None),
    ("line", "INTEGER", None),
    ("member", "INTEGER", "0"),
)


@dataclass(frozen=True)
class InputFile:
    path: Path
    name: str  # relative to the input folder, with forward slashes
    # A table, or the kind of report or workbook. With the bytes and the options it fixes the result.
    holds: str
    # All else that decides how the bytes are read: a `column=value` folder, or an entry of `sources.toml`.
    read_as: str = ""


@dataclass(frozen=True)
class ReadOptions:
    price_bound: Decimal
    event_kinds: tuple[str, ...]
    date_order: str | None = None  # "dmy" or "mdy"
    missing_words: tuple[str, ...] = ()  # A reading whose quality is one of these is missing.
    calendar: Calendar | None = field(default=None, repr=False, compare=False)  # it dates a data file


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
    sheet: str = ""  # a workbook's sheet, a zip file's member, or the member, a slash and its sheet
    hourly_report: bool = False  # its prices count only where no other exists
    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: tuple[Fault, ...] = ()  # doubts and strict warnings, each with its days
    member: int = 0  # which rows are its own, where small files share one Parquet file
    # Of the operator's data file:
    replaces: str = ""  # "participant day": it replaces the earlier parts of its table that say the same
    received: str = ""  # its ISO date, also when it has no rows
    tie_zones: tuple[str, ...] = ()  # each is "line|tie zone|resource"


def stored_rows(table: InputTable, paths: Iterable[Path]) -> str:
    """A scan of parts, as the table's stored columns, `half`, `heading`, `line` and `member`.

    What a part leaves out is blank.
    `half` is a key of the table's `HALVES` in a row that gives only that value, and null in a whole row.
    `heading` is the file's own name for the column that held the row's value, where a layout reshaped it.
    """
    columns = [(c.name, c.sql_type, None if c.when_blank is None else literal(c.when_blank)) for c in table.stored]
    schema = ", ".join(
        f"{literal(name)}: {{name: {literal(name)}, type: {literal(sql_type)}, default_value: {literal(blank)}}}"
        for name, sql_type, blank in (*columns, *_ADDED)
    )
    return parquet(paths, f"schema = map {{{schema}}}")
