"""Match a header's names to a table's columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from cmsc.faults import Fault
from cmsc.ingest.columns import TEXT, Column, Table
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import Unreadable, shown

TIMESTAMP = Column(
    "timestamp",
    TEXT,
    "When the interval ends.",
    aliases=("Interval Ending", "Interval End", "Date Time"),
)
STAMPED = ("trading_date", "hour", "interval")  # what a timestamp stands in for


@dataclass(frozen=True)
class Header:
    table: Table
    names: tuple[str, ...]
    line: int | None
    places: dict[str, int]  # where each column that the file has stands
    repeated: tuple[str, ...]

    @property
    def stamped(self) -> bool:
        return TIMESTAMP.name in self.places

    @property
    def width(self) -> int:
        """How many cells a row needs: a trailing separator adds none."""
        return max((place + 1 for place, name in enumerate(self.names) if name.strip()), default=0)

    @property
    def given(self) -> list[Column]:
        return [column for column in (*self.table.stored, TIMESTAMP) if column.name in self.places]

    @property
    def missing(self) -> list[Column]:
        given = {*self.places, *(STAMPED if self.stamped else ())}
        return [column for column in self.table.columns if column.required and column.name not in given]

    def cell(self, name: str) -> str:
        """The SQL for a column's text."""
        return f"c{self.places[name]}" if name in self.places else "null::varchar"

    def faults(self) -> list[Fault]:
        twice = [
            Fault("The header names this column twice", "Remove or rename one", line=self.line, column=name)
            for name in self.repeated
        ]
        return twice + [self._lacks(column) for column in self.missing]

    def warnings(self) -> list[str]:
        """A misspelt optional column would otherwise pass for an extra one, and its default be used."""
        return [
            f"Column {shown(name)} is not read. Did you mean {column.name}?"
            for column in self.table.stored
            if not column.required and column.name not in self.places and (name := self._lookalike(column))
        ]

    def _lacks(self, column: Column) -> Fault:
        remedy = "Add it" + (", even if its cells stay blank" if column.blank else "")
        if name := self._lookalike(column):
            remedy += f", or rename {shown(name)} if that holds the same thing in the same unit"
        return Fault(f"The header has no column {column.name}", remedy, line=self.line, column=column.name)

    def _lookalike(self, column: Column) -> str | None:
        spare = {_plain(name): name for at, name in enumerate(self.names) if at not in self.places.values()}
        wanted = _plain(column.name)
        close = get_close_matches(wanted, spare, n=1, cutoff=0.75)
        close += [name for name in spare if len(name) > 3 and (wanted.startswith(name) or wanted in name)]
        return spare[close[0]] if close else None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def check_width(cells: Sequence[str], line: int | None) -> None:
    if len(cells) > limits.COLUMNS:
        cause = f"There are {len(cells):,} columns, and the limit is {limits.COLUMNS}"
        raise Unreadable(cause, "Remove the columns that are not needed", line)


def match_header(table: Table, names: Sequence[str], line: int | None = None) -> Header:
    check_width(names, line)
    plain = [_plain(name) for name in names]

    def places_of(column: Column) -> list[int]:
        # A column's own name outranks its other names, which may then be extra columns.
        own, others = _plain(column.name), {_plain(alias) for alias in column.aliases}
        wanted = {own} if own in plain else others
        return [place for place, name in enumerate(plain) if name in wanted]

    found = {column.name: places for column in table.stored if (places := places_of(column))}
    if "interval" in table.key and "hour" not in found and (places := places_of(TIMESTAMP)):
        found = {name: at for name, at in found.items() if name not in STAMPED} | {TIMESTAMP.name: places}
    repeated = tuple(name for name, places in found.items() if len(places) > 1)
    return Header(table, tuple(names), line, {name: places[0] for name, places in found.items()}, repeated)


def best_header(candidates: Sequence[Header], table: Table) -> Header:
    """The row that names most columns. Rows above it are titles."""
    best = max(candidates, key=lambda header: len(header.places), default=None)
    if best is None or not best.places:
        names = ", ".join(column.name for column in table.columns if column.required)
        cause = f"No header for {table.name} is in the first {limits.TITLE_ROWS} rows"
        raise Unreadable(cause, f"Start with a row that names the columns {names}", 1)
    return best
