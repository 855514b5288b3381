"""From failed checks to faults: which to tell, in what words, and which days each keeps from settling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from cmsc.engine import identifier, literal, query_on, records, scalar
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import Part
from cmsc.ingest.read.checks import MERGED, UNCALCULATED, CellCheck
from cmsc.ingest.read.job import BadCell, FileReader, shown
from cmsc.ingest.read.spelling import Spelling

_ALIKE_LISTED = 5
_WHEN = ("first_day", "last_day", "received")
_OPEN = {"first_day": None, "last_day": None}
_FIRST_RECEIVED = "case when count(received) = count(*) then min(received) end"
_STAND_INS = {
    UNCALCULATED: ("The cell is a formula that was never calculated", "Open the workbook and save it again"),
    MERGED: ("The cell is merged with others, so its quantity may be each one's or their sum", "Unmerge them"),
    None: ("The cell is blank", "Fill it in, or remove the row"),
}


@dataclass(frozen=True)
class FaultListing:
    job: FileReader
    spelling: Spelling
    checks: list[CellCheck]
    checked: str  # a relation of every row's values
    problems: str  # and of those that have a `flaw` or `failed` checks, with their cells

    def header_faults(self, faults: Sequence[Fault]) -> list[Fault]:
        """With the days of the file. A file that only voids rows needs no more than their key."""
        if not faults:
            return []
        grid, con = self.spelling.grid, self.job.con
        rows = f"from {self._rows} where problem is null or problem->>'flaw' is distinct from ''"
        unneeded = {column.name for column in grid.layout.table.columns if column not in grid.given}
        unneeded -= set(grid.layout.table.key)
        if all(fault.column in unneeded for fault in faults) and scalar(con, f"select bool_and(void is true) {rows}"):
            return []
        received = scalar(con, f"select {_FIRST_RECEIVED} {rows}")
        return [replace(fault, received=received, **self._file_days) for fault in faults]

    def row_faults(self) -> list[Fault]:
        grid, (first, last) = self.spelling.grid, _row_days(self.spelling.grid.layout.table)
        if grid.layout.table.span == "standing":  # the dates of a ragged row may be another column's
            first, last = (f"case when flaw is null then {day} end" for day in (first, last))
        # A line that gave many rows is told once for a cell that they share.
        own = [number for number, check in enumerate(self.checks) if grid.headings.get(check.column) == ""]
        found = f"""(select line, flaw, case when flaw is null then received end as received,
            unnest(if(flaw is null, failed, [-1])) as failed, {"heading" if own else "''"} as heading,
            [{", ".join(f"{column.name}_cell" for column in grid.given)}]::varchar[] as cells,
            coalesce({first}, {literal(self._file_days["first_day"])})::date as first_day,
            coalesce({last}, {literal(self._file_days["last_day"])})::date as last_day
            from {self._with_absent(self.problems)} where flaw is distinct from '')"""
        found = f"""(select * replace (if(failed in {literal([-2, *own])}, heading, '') as heading) from {found})"""
        kept = query_on(__file__, "faults_kept", found=found) + f" where place <= {_ALIKE_LISTED + 1} or is_first"
        kinds: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
        for row in sorted(records(self.job.con, kept), key=lambda row: row["place"]):
            kinds[row["kind"]].append(row)
        faults = [fault for _, rows in sorted(kinds.items()) for fault in self._told(rows)]
        return sorted(faults, key=lambda fault: fault.line or 0)

    def _told(self, rows: list[dict[str, Any]]) -> list[Fault]:
        """A fault that many rows have is told once, in the same words for each set of days that it touches."""
        first, count = self._fault(rows[0]), rows[0]["alike"]
        if count <= _ALIKE_LISTED:
            faults = list(map(self._fault, rows))
        else:
            lines = sorted({row["line"] for row in rows[: _ALIKE_LISTED + 1]})
            place = f"lines {', '.join(map(str, lines))}" + "…" * (count > _ALIKE_LISTED + 1)
            first = replace(first, cause=f"{first.cause} (the first of {count:,} such faults, in {place})")
            faults = [replace(first, **{key: row[key] for key in _WHEN}) for row in rows if row["is_first"]]
        if rows[0]["failed"] < 0 or not self._counts_from_zero(self.checks[rows[0]["failed"]]):
            return faults
        cause = f"{first.cause}: the file seems to count from 0, which makes every row early"
        received = min((fault.received for fault in faults), key=lambda day: day or date.min)
        return [replace(first, cause=cause, received=received, **self._file_days)]

    def _counts_from_zero(self, check: CellCheck) -> bool:
        column = identifier(check.column)
        test = f"select min({column}) = 0 and max({column}) < {check.last} from {self._rows}"
        return check.last is not None and bool(scalar(self.job.con, test))

    @property
    def _rows(self) -> str:
        return self._with_absent(self.checked)

    def _with_absent(self, rows: str) -> str:
        grid = self.spelling.grid
        absent = [f'null::{c.sql_type} as "{c.name}"' for c in grid.layout.as_written.stored if c not in grid.stored]
        return f"(select {', '.join(['*', *absent])} from {rows})"

    @cached_property
    def _file_days(self) -> dict[str, Any]:
        """The days that stand in where a row's own are unknown. None is open."""
        dated = {"trading_date", "timestamp", "determined_on", "billing_period"}
        unsettled = not self.spelling.order and dated & set(self.spelling.open_dates)
        return _OPEN if unsettled else _days_of(self.job, self.spelling.grid.layout.table, self._rows)

    def _fault(self, row: dict[str, Any]) -> Fault:
        place = {key: row[key] for key in ("line", *_WHEN)}
        if row["failed"] < 0:
            cause, _, remedy = row["flaw"].rpartition("\t")
            return Fault(" ".join(cause.split()), remedy, **place)
        check, grid = self.checks[row["failed"]], self.spelling.grid
        [(column, cell)] = [each for each in zip(grid.given, row["cells"], strict=True) if each[0].name == check.column]
        cause, remedy = (text.replace("{cell}", shown(cell or "")) for text in (check.cause, check.remedy))
        if cell in _STAND_INS and (cell or not cause):
            cause, remedy = _STAND_INS[cell]
        elif not cause:
            try:
                if column.decimals:
                    raise self.spelling.notation.why_unread(cell)
                self.spelling.read(column, cell)
                raise BadCell("cannot be read", "Write it plainly")
            except BadCell as why:
                cause, remedy = f"{shown(cell)} {why.cause}", why.remedy
        heading = grid.headings.get(check.column, check.column) or row["heading"]
        return Fault(cause, remedy, column=heading, code=check.code, **place)


def with_doubt(job: FileReader, table: InputTable, part: Part, doubt: Fault, rows: str) -> Part:
    """The doubt touches the days of these rows. In telemetry it is a warning, since no amount depends on that."""
    if not part.rows:
        return part
    if table.name == "telemetry":
        return replace(part, warnings=(*part.warnings, str(replace(doubt, line=None))))
    received = scalar(job.con, f"select {_FIRST_RECEIVED} from {rows}")
    return replace(part, doubts=(*part.doubts, replace(doubt, received=received, **_days_of(job, table, rows))))


def _days_of(job: FileReader, table: InputTable, rows: str) -> dict[str, Any]:
    if table.span == "standing":
        return _OPEN
    first, last = _row_days(table)
    return records(job.con, f"select min({first}) as first_day, max({last}) as last_day from {rows}")[0]


def _row_days(table: InputTable) -> tuple[str, str]:
    """SQL for the first and last day that a row touches."""
    if table.span == "day":
        return "trading_date", "trading_date"
    if table.span == "standing":
        swap = "case when valid_to < valid_from then {} else {} end"
        return swap.format("valid_to", "valid_from"), swap.format("valid_from", "valid_to")
    day = "determined_on" if table.name == "cases" else "try_cast(billing_period || '-01' as date)"
    return f"date_trunc('month', {day})::date", f"last_day({day})"
