"""How a file writes its cells, and the SQL that gives their values.

A cast is given only cells that are plainly written. In a column that has others, numbers are read by `Notation`.
Dates, hours and kinds have few spellings: Python reads each once.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

from cmsc.engine import identifier, literal, scalar
from cmsc.engine.connection import sql_list
from cmsc.ingest.columns import InputColumn
from cmsc.ingest.layouts.header import TIMESTAMP
from cmsc.ingest.read import dates, limits
from cmsc.ingest.read.grid import CellGrid, trimmed
from cmsc.ingest.read.job import BadCell, FileReader, Unreadable
from cmsc.ingest.read.numbers import Notation, as_decimal, is_rounded
from cmsc.ingest.read.plain import is_plain
from cmsc.ingest.read.words import is_dated, is_word, read_word

_STAMP = "struct(start timestamp, repeated tinyint)"


@dataclass(frozen=True)
class Spelling:
    job: FileReader
    grid: CellGrid
    notation: Notation = field(default_factory=Notation)
    # The columns that are not plainly written. Those of words have each cell that a cast cannot read.
    odd: dict[InputColumn, list[str]] = field(default_factory=dict)

    @classmethod
    def plain(cls, job: FileReader, grid: CellGrid) -> Spelling:
        # Semicolons come from countries where 1.234 can be a thousand and more.
        suspect = grid.layout.decimal == "," or (grid.separator == ";" and not grid.layout.decimal)
        numbers: dict[InputColumn, list[str]] = {c: [] for c in grid.given if c.decimals and (suspect or c.power)}
        return cls(job, grid, Notation.of(job, grid, grid.rows) if numbers else Notation(), numbers)

    def learnt_from(self, sample: str, every: str) -> Spelling:
        """With each column that is odd in the `sample`. `every` has all the rows in which such a column is."""
        unknown = [c for c in self._unchecked if c.decimals or is_word(c)]
        tests = ", ".join(f"bool_or(not ({self._is_plain(c)}) and {c.name}_cell is not null)" for c in unknown)
        found = (
            scalar(self.job.con, f"select [{tests}] from {sample} where flaw is distinct from ''") if unknown else []
        )
        new = {c: self._spellings(c, every) if is_word(c) else [] for c in compress(unknown, found)}
        first_numbers = not self.may_round and any(column.decimals for column in new)
        notation = Notation.of(self.job, self.grid, every) if first_numbers else self.notation
        return replace(self, notation=notation, odd=self.odd | new)

    @property
    def _unchecked(self) -> list[InputColumn]:
        return [column for column in self.grid.given if column not in self.odd and column.name not in self.grid.plain]

    @property
    def may_round(self) -> bool:
        return any(column.decimals for column in self.odd)

    @cached_property
    def order(self) -> str | None:
        """Whether the day or the month comes first."""
        dated = (cell for column, cells in self.odd.items() if is_dated(column) for cell in cells)
        return self.grid.layout.date_order or self.job.options.date_order or dates.order_shown(dated)

    @property
    def open_dates(self) -> list[str]:
        """The columns with dates that only the file's other dates could settle."""
        if self.grid.layout.date_order or self.job.options.date_order:
            return []
        return [c.name for c, cells in self.odd.items() if is_dated(c) and any(map(dates.depends_on_order, cells))]

    def read(self, column: InputColumn, cell: str) -> object:
        return read_word(column, cell, self.order, self.grid.layout, self.job.options)

    def typed(self, rows: str) -> str:
        """The rows, with a value for every column of the table: null where the cell cannot be read."""
        grid, values = self.grid, {}
        cells = [f"{c.name}_cell" for c in grid.given]
        padded = [*self.odd, *(c for c in self._unchecked if not c.decimals and not is_word(c))]
        texts = [
            f"{trimmed(cell)} as {cell}" if c in padded else cell for c, cell in zip(grid.given, cells, strict=True)
        ]
        numbers = {c: f"{c.name}_number" for c in self.odd if c.decimals}
        digits = [f"{self.notation.plain_text(c, grid)} as {name}" for c, name in numbers.items()]
        for column, cell in zip(grid.given, cells, strict=True):
            sql_type = _STAMP if column is TIMESTAMP else column.sql_type
            value = f"case when {self._is_plain(column)} then try_cast({cell} as {sql_type}) end"
            if column in numbers:
                value = as_decimal(numbers[column], column)
            elif meanings := self._meanings(column):
                # An enum looks a cell up as a join would, and keeps the rows in order.
                number = f"enum_code(try_cast({cell} as enum({', '.join(map(literal, meanings))}))) + 1::bigint"
                value = f"coalesce({sql_list(list(meanings.values()), sql_type)}[{number}], {value})"
            elif not column.decimals and not is_word(column):
                value = cell
            if column.when_blank is not None:
                value = f"case when {cell} is null then {literal(column.when_blank)}::{sql_type} else {value} end"
            values[column.name] = value
        rounded = "".join(f" when {is_rounded(text, c)} then {self._heading(c)}" for c, text in numbers.items())
        values |= {"rounded": f"case {rounded} end"} if numbers else {}
        rows = f"(select {', '.join([*texts, *grid.added])}, flaw from {rows})"
        rows = f"(select {', '.join(['*', *digits])} from {rows})"
        rows = f"(select *, {', '.join(f'{sql} as {identifier(name)}' for name, sql in values.items())} from {rows})"
        return f"(select {', '.join(['*', *self._derived(values)])} from {rows})"

    def _derived(self, given: dict[str, str]) -> list[str]:
        """The columns that a timestamp stands in for, and the defaults of those that the file lacks."""
        start, length = '"timestamp".start', self.grid.layout.reading_minutes
        times = {"trading_date": start, "hour": f"hour({start}) + 1", "interval": f"minute({start}) // {length} + 1"}
        times = times | {"repeated": '"timestamp".repeated'} if self.grid.stamped else {}
        return [
            f"({times.get(column.name, literal(column.when_blank))})::{column.sql_type} as {identifier(column.name)}"
            for column in dict.fromkeys((*self.grid.layout.as_written.stored, *self.grid.stored))
            if column.name not in given
        ]

    def _heading(self, column: InputColumn) -> str:
        return literal(heading) if (heading := self.grid.headings.get(column.name, column.name)) else "heading"

    def _is_plain(self, column: InputColumn) -> str:
        return "true" if column.name in self.grid.plain else is_plain(column, f"{column.name}_cell", self.job.options)

    def _spellings(self, column: InputColumn, rows: str) -> list[str]:
        cell = f"{column.name}_cell"
        distinct = f"select distinct {trimmed(cell)} as {cell} from (select distinct {cell} from {rows})"
        query = f"from ({distinct}) where not ({self._is_plain(column)}) and {cell} is not null"
        found = self.job.con.execute(f"{query} limit {limits.SPELLINGS + 1}").fetchall()
        if len(found) > limits.SPELLINGS:
            cause = f"Column {column.name} has more than {limits.SPELLINGS:,} different values, the limit"
            raise Unreadable(cause, "Check that the header is in the rows' order, or split the file by year")
        return sorted(text for (text,) in found)

    def _meanings(self, column: InputColumn) -> dict[str, object]:
        found = {}
        for cell in self.odd.get(column, ()):
            with suppress(BadCell):
                found[cell] = self.read(column, cell)
        return found
