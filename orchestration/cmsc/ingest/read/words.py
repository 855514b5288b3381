"""Columns with few distinct cells: dates, hours, kinds. Python reads each spelling once, and SQL joins it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress

from cmsc.engine import scalar
from cmsc.faults import nearest
from cmsc.ingest.columns import DATE, FLAG, HOURS, SMALL, TEXT, Column
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.read import dates, limits
from cmsc.ingest.read.checks import choices_of
from cmsc.ingest.read.clean import is_plain
from cmsc.ingest.read.grid import Grid
from cmsc.ingest.read.header import TIMESTAMP
from cmsc.ingest.read.job import BadCell, Job, Unreadable

_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), False
)


def is_word(column: Column) -> bool:
    if column.sql_type == TEXT:
        return bool(column.choices) or column.form in ("zone", "month", "event_kind") or column is TIMESTAMP
    return not column.decimals


def _is_dated(column: Column) -> bool:
    return column.sql_type == DATE or column.form == "month" or column is TIMESTAMP


@dataclass(frozen=True)
class Vocabulary:
    """The cells of one grid that a cast cannot read, by column."""

    spellings: dict[Column, list[str]]
    options: ReadOptions
    date_order: str | None

    @classmethod
    def of(cls, job: Job, grid: Grid) -> Vocabulary:
        spellings = _spellings(job, grid)
        dated = (cell for column, cells in spellings.items() if _is_dated(column) for cell in cells)
        return cls(spellings, job.options, job.options.date_order or dates.order_shown(dated))

    def is_unsettled(self, name: str) -> bool:
        """Whether some dates of a column could be either of two days."""
        cells = (cell for column, cells in self.spellings.items() if column.name == name for cell in cells)
        return self.date_order is None and any(map(dates.depends_on_order, cells))

    def read(self, column: Column, cell: str) -> object:
        if column is TIMESTAMP:
            return dates.read_interval_start(cell, self.date_order)
        if column.sql_type == DATE:
            return dates.read_date(cell, self.date_order)
        if column.form == "month":
            return dates.read_month(cell, self.date_order)
        if column.form == "zone":
            return cell.upper()
        if column.sql_type == FLAG:
            if cell.lower() not in _FLAGS:
                raise BadCell("is neither true nor false", "Write true, or leave it blank")
            return _FLAGS[cell.lower()]
        if column.decimals == 0:
            return _whole_number(column, cell)
        return _choice(cell, choices_of(column, self.options))

    def meanings(self, column: Column) -> list[tuple[str, object]]:
        """Each spelling that can be read, with its value."""
        found = []
        for cell in self.spellings.get(column, []):
            try:
                found.append((cell, self.read(column, cell)))
            except BadCell:
                continue
        return found


def _spellings(job: Job, grid: Grid) -> dict[Column, list[str]]:
    cells = {column: grid.header.cell(column.name) for column in grid.header.given if is_word(column)}
    odd = {column: f"not ({is_plain(column, cell, job.options)})" for column, cell in cells.items()}
    any_odd = ", ".join(f"bool_or({test})" for test in odd.values())
    have_odd = scalar(job.con, f"select [{any_odd}] from {grid.cells}") if cells else []
    spellings = {}
    for column in compress(cells, have_odd):
        distinct = f"select distinct {cells[column]} from {grid.cells}"
        found = job.con.execute(f"from ({distinct}) where {odd[column]} limit {limits.SPELLINGS + 1}").fetchall()
        if len(found) > limits.SPELLINGS:
            cause = f"Column {column.name} has more than {limits.SPELLINGS:,} different values, the limit"
            raise Unreadable(cause, "Check that the header is in the rows' order, or split the file by year")
        spellings[column] = [cell for (cell,) in found]
    return spellings


def _whole_number(column: Column, cell: str) -> int:
    digits = re.sub("^HE ?", "", cell, flags=re.IGNORECASE) if column.bounds == HOURS else cell
    written = re.fullmatch(r"[-+]?[0-9]{1,9}([.,][0-9]{0,20})?([eE][-+]?0?[0-9])?", digits)
    number = Decimal(digits.replace(",", ".")) if written else None
    # A charge type of 8,000 or 8.000 could be either of two numbers.
    doubtful = column.sql_type != SMALL and re.fullmatch("[0-9][.,]000", digits)
    if number is None or number != int(number) or doubtful:
        raise BadCell("is not a whole number", "Write it with digits alone")
    # Past what the type holds, any value that is out of bounds will do: the message quotes the cell.
    return max(-1, min(int(number), column.bounds.high + 1)) if column.bounds else int(number)


def _choice(cell: str, choices: tuple[str, ...]) -> str:
    def plain(word: str) -> str:
        return re.sub(r"[\s_-]", "", word.casefold())

    for choice in choices:
        if plain(choice) == plain(cell):
            return choice
    hint = nearest(cell, choices).strip()
    raise BadCell("is not known", f"{hint} Write one of {', '.join(choices)}".strip())
