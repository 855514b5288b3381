"""The warehouse's tables for a range of days, for `cmsc export` and `cmsc extract`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from cmsc.engine import Connection, literal
from cmsc.faults import UsageError
from cmsc.store import Home
from cmsc.store.operator_lines import operator_lines_query
from cmsc.store.tables import OutputTable, rows_query
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.operator_lines import LATEST_STATEMENTS
from cmsc.warehouse.records import RECORD_VIEWS, SCREENS_VIEW, TODO_VIEW
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.statements import STATEMENT_VIEWS

Findings = Sequence[tuple[object, ...]]  # rows of table `screens`
_VIEWS = {view.table.name: view for view in (*STATEMENT_VIEWS, *RECORD_VIEWS, LATEST_STATEMENTS)}
EXPORTED = {name: view.table for name, view in _VIEWS.items()}  # besides the published tables


@contextmanager
def exporting(
    home: Home, name: str, run: str | None, first: date | None, last: date | None, made: Sequence[Sequence[object]] = ()
) -> Iterator[Connection]:
    """A connection on which `name` has just those days' rows. The caller `made` those of `screens` and `todo`."""
    view = _VIEWS[name]
    if run and view in RECORD_VIEWS and view is not SCREENS_VIEW:
        raise UsageError(f"{name} does not belong to a run. Leave out --run.")
    with private_warehouse(Scope.of(home, first, last, run), [view.name]) as con:
        if view in (SCREENS_VIEW, TODO_VIEW):
            con.execute(view.pointed_at(rows_query(view.table, made)))
        if view is LATEST_STATEMENTS and run:
            con.execute(view.pointed_at(operator_lines_query(home, run=run)))
        rows = f"from warehouse.{view.name} where {in_range(view.table, first, last)}"
        con.execute(f"create temp table {name} as {rows}")
        yield con


def show_findings(con: Connection, findings: Findings) -> None:
    """Give a private warehouse these findings, since the kept ones lack the days that were never screened."""
    con.execute(SCREENS_VIEW.pointed_at(rows_query(SCREENS_VIEW.table, findings)))


def in_range(table: OutputTable, first: date | None, last: date | None) -> str:
    """A condition that keeps the rows of these days. A table without dates is kept whole."""
    start, end = first or date.min, last or date.max
    names = {column.name for column in table.columns}
    if dated := [name for name in ("trading_date", "date") if name in names]:
        return f'"{dated[0]}" between {literal(start)} and {literal(end)}'
    if "billing_period" in names:
        return f"billing_period between {literal(start.isoformat()[:7])} and {literal(end.isoformat()[:7])}"
    return "true"
