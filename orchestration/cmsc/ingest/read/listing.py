"""From failed checks to faults: which to tell, in what words, and which days each keeps from settling."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cmsc.engine import literal, records, scalar
from cmsc.faults import FAULTS_SHOWN, Fault
from cmsc.ingest.read.checks import UNCALCULATED, Check
from cmsc.ingest.read.grid import Grid
from cmsc.ingest.read.header import TIMESTAMP
from cmsc.ingest.read.job import BadCell, Job, query_on, shown
from cmsc.ingest.read.numbers import Notation
from cmsc.ingest.read.words import Vocabulary

_RAGGED = "Give the row one cell for each column, and put quotes round any cell that holds the separator"


@dataclass(frozen=True)
class Listing:
    job: Job
    grid: Grid
    checked: str  # a relation of every row's values, its `line` and the checks that it `failed`
    checks: list[Check]
    words: Vocabulary
    notation: Notation

    def header_faults(self) -> list[Fault]:
        header = self.grid.header
        if not (faults := header.faults()):
            return []
        key_is_whole = not header.repeated and not any(c.name in header.table.key for c in header.missing)
        if key_is_whole and scalar(self.job.con, f"select bool_and(void is true) from {self.checked}"):
            return []
        earliest = "case when count(received) = count(*) then min(received) end"
        received = scalar(self.job.con, f"select {earliest} from {self.checked}")
        return [replace(fault, received=received, **self._file_days) for fault in faults]

    def row_faults(self) -> list[Fault]:
        if not scalar(self.job.con, f"select exists (from {self.checked} where failed is not null)"):
            return []
        first, last = self._row_days
        if self.grid.header.table.span == "standing":
            # The dates of a ragged row may be another column's.
            first, last = (f"case when failed != [-1] then {day} end" for day in (first, last))
        found = f"""(select line, unnest(failed) as failed, case when failed != [-1] then received end as received,
            coalesce({first}, {literal(self._file_days["first_day"])})::date as first_day,
            coalesce({last}, {literal(self._file_days["last_day"])})::date as last_day
            from (from {self.checked} where failed is not null))"""
        earliest = f"faults order by line, failed limit {FAULTS_SHOWN}"
        query = query_on("faults_kept", faults=found, earliest=earliest, cells=self.grid.cells)
        rows = records(self.job.con, f"{query} order by line, failed")
        faults = [self._fault(row) for row in rows]
        return [*faults[:-1], replace(faults[-1], unlisted=rows[0]["total"] - len(faults))]

    @cached_property
    def _row_days(self) -> tuple[str, str]:
        """SQL for the first and last day that a row touches."""
        table = self.grid.header.table
        if table.span == "day":
            return "trading_date", "trading_date"
        if table.span == "standing":
            swap = "case when valid_to < valid_from then {} else {} end"
            return swap.format("valid_to", "valid_from"), swap.format("valid_from", "valid_to")
        day = "determined_on" if table.name == "cases" else "try_cast(billing_period || '-01' as date)"
        return f"date_trunc('month', {day})::date", f"last_day({day})"

    @cached_property
    def _file_days(self) -> dict[str, Any]:
        """The days that stand in where a row's own are unknown. None is open."""
        dated = ("trading_date", TIMESTAMP.name, "determined_on", "billing_period")
        if self.grid.header.table.span == "standing" or any(map(self.words.is_unsettled, dated)):
            return {"first_day": None, "last_day": None}
        first, last = self._row_days
        return records(self.job.con, f"select min({first}) as first_day, max({last}) as last_day from {self.checked}")[
            0
        ]

    def _fault(self, row: dict[str, Any]) -> Fault:
        place = {key: row[key] for key in ("line", "first_day", "last_day", "received")}
        if row["failed"] < 0:
            return Fault(row["flaw"], _RAGGED, **place)
        check = self.checks[row["failed"]]
        cell = row[self.grid.header.cell(check.column)]
        if check.cause:
            cause, remedy = check.cause.replace("{cell}", shown(cell or "")), check.remedy
        elif cell is None:
            cause, remedy = "The cell is blank", "Fill it in, or remove the row"
        else:
            why = self._why_unread(check.column, cell)
            cause, remedy = f"{shown(cell)} {why.cause}", why.remedy
        return Fault(cause, remedy, column=check.column, **place)

    def _why_unread(self, name: str, cell: str) -> BadCell:
        column = next(column for column in self.grid.header.given if column.name == name)
        if cell == UNCALCULATED:
            return BadCell("is a formula that was never calculated", "Open the workbook and save it again")
        if column.decimals:
            return self.notation.why_unread(cell)
        try:
            self.words.read(column, cell)
        except BadCell as why:
            return why
        return BadCell("cannot be read", "Write it plainly")
