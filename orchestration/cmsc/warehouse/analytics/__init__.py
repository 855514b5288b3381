"""The database on which dbt builds `models/analytics` and the user's own project, after the settlement."""

from __future__ import annotations

from datetime import date
from pathlib import Path

from cmsc.engine import Connection, connect, sql_beside
from cmsc.rulebook import Rulebook
from cmsc.settlement.scope import BatchDay, load_scope
from cmsc.store import Home
from cmsc.store.reading import current_rules
from cmsc.warehouse.contents import write_warehouse
from cmsc.warehouse.scope import Scope


def analytics_file(home: Home) -> Path:
    """The warehouse as it was at one moment, with the tables that dbt built on it."""
    return home.path / "analytics.duckdb"


def write_analytics_input(home: Home, path: Path, first: date | None = None, last: date | None = None) -> None:
    """A warehouse of these days, with all else that the models read."""
    scope = Scope.of(home, first, last)
    write_warehouse(scope, path)
    with connect(path) as con:
        add_rules(con, scope, current_rules(home, None))


def add_rules(con: Connection, scope: Scope, rules: Rulebook) -> None:
    """Give a warehouse the screens' thresholds for each of its days, and their macros."""
    load_scope(con, [BatchDay(v.day, v.as_of, v.traded) for v in scope.days], rules)
    con.execute(sql_beside(__file__, "macros"))
