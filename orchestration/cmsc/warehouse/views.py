"""What a view of the warehouse is declared with, and the views of the published tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from json import JSONDecodeError

from cmsc.engine import identifier, literal
from cmsc.faults import CmscError
from cmsc.store.reports import REPORTS
from cmsc.store.tables import AMOUNTS, OUTPUTS, RUN, VERSION, OutputTable, stored_tables
from cmsc.store.views import amounts_in, published_rows
from cmsc.warehouse.scope import Scope

DAMAGE = (CmscError, OSError, JSONDecodeError)  # what a missing or damaged file of the home raises


@dataclass(frozen=True)
class View:
    """A view is the same in every home. It reads the home's files through a query that a macro holds.

    The macro holds it as text, so a refresh opens no data file, and a client parses it only when the view is read.
    """

    schema: str
    table: OutputTable
    stored: Callable[[Scope], str] | None  # gives the macro's query, if the view has one
    query: Callable[[str], str] | None = None  # gives the view's own query, from what to read the macro's rows by
    as_text: bool = True  # False for a view that must work in DuckDB 1.0, which lacks `query`
    by_month: bool = False  # whether `stored` is asked for each month, and its queries joined
    numbers_files: bool = False  # whether its rows have a `file_line`
    reads: tuple[str, ...] = ()  # the other views that its query reads

    @property
    def name(self) -> str:
        return f"{self.schema}.{self.table.name}"

    @property
    def macro(self) -> str:
        return f"stored.{self.schema}_{self.table.name}()"

    def create(self) -> str:
        rows = f"query({self.macro})" if self.as_text else self.macro
        if self.query:
            rows = f"query({literal(self.query(rows))})" if self.as_text else f"({self.query(rows)})"
        columns = (f"{identifier(c.name)}::{c.sql_type} as {identifier(c.name)}" for c in self.table.columns)
        return f"create view {self.name} as select {', '.join(columns)} from {rows}"

    def pointed_at(self, query: str) -> str:
        """The statement that makes the macro hold this query."""
        return f"create or replace macro {self.macro} as {literal(query) if self.as_text else f'table {query}'}"

    def broken(self, why: str) -> str:
        """The statement that makes reading the view an error. A damaged file then stops no settlement."""
        error = f"error({literal(f'{self.name} cannot be read. {why}')})"
        if self.as_text:
            return f"create or replace macro {self.macro} as {error}"
        blanks = ", ".join(f"{error}::{c.sql_type} as {identifier(c.name)}" for c in self.table.columns)
        return self.pointed_at(f"select {blanks} where {error}")


def _every_run(table: OutputTable, scope: Scope) -> str:
    return published_rows(scope.home, table, scope.manifests, "main")


def _latest_run(table: OutputTable, month: Scope) -> str:
    # A publication may have days of two months.
    days = f"{literal(month.latest[0].day)} and {literal(month.latest[-1].day)}" if month.latest else "null and null"
    manifests = {version.publication: month.manifests[version.publication] for version in month.latest}
    return f"from ({published_rows(month.home, table, manifests, 'latest')}) where trading_date between {days}"


def _declared(table: OutputTable, runs: str) -> OutputTable:
    return replace(table, about=f"{table.about} It holds {runs}.", columns=(RUN, *table.columns, VERSION))


def _amounts(schema: str, runs: str) -> View:
    reads = tuple(f"{schema}.{table}" for table in stored_tables([AMOUNTS.name]))
    return View(schema, _declared(AMOUNTS, runs), None, lambda _: amounts_in(schema), as_text=False, reads=reads)


_PUBLISHED = (OUTPUTS | REPORTS).values()
_EVERY_RUN, _LATEST = "every run: filter on `run`, or use `latest`", "the latest run of each day and period"
EVERY_RUN_VIEWS = (
    *(View("main", _declared(t, _EVERY_RUN), partial(_every_run, t), as_text=False) for t in _PUBLISHED),
    _amounts("main", _EVERY_RUN),
)
LATEST_VIEWS = (
    *(View("latest", _declared(t, _LATEST), partial(_latest_run, t), by_month=True) for t in _PUBLISHED),
    _amounts("latest", _LATEST),
)
