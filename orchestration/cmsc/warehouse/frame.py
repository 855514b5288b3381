"""The part of the warehouse that is the same in every home: its views and comments, over no rows.

Making it takes most of a second, which no settlement should wait for. So it is made once, and copied.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from cmsc.billing import lines
from cmsc.engine import Connection, connect, identifier, install_macros, literal, sql_beside
from cmsc.engine.cache import cache_folder, code_digest
from cmsc.engine.files import replacing
from cmsc.store import Home
from cmsc.store.tables import FLAG, VERSIONS, OutputColumn, OutputTable, rows_query
from cmsc.warehouse.inputs import INPUT_VIEWS, name_files
from cmsc.warehouse.operator_lines import EVERY_STATEMENT, LATEST_STATEMENTS
from cmsc.warehouse.records import RECORD_VIEWS, TODO_VIEW
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.statements import STATEMENT_VIEWS
from cmsc.warehouse.views import EVERY_RUN_VIEWS, LATEST_VIEWS

# A view may read those before it.
VIEWS = (
    *EVERY_RUN_VIEWS,
    *LATEST_VIEWS,
    *INPUT_VIEWS,
    *STATEMENT_VIEWS,
    *RECORD_VIEWS,
    EVERY_STATEMENT,
    LATEST_STATEMENTS,
)
TRADED = OutputColumn("traded", FLAG, "False for a day that has manual lines alone.")
VERSION_TABLES = {"main": VERSIONS, "latest": replace(VERSIONS, columns=(*VERSIONS.columns, TRADED))}

# The tables that a plain sum is right on, by schema: what an extract copies, and a user's dbt project reads.
OPEN_TABLES = (
    *((view.schema, view.table) for view in VIEWS if view not in (*EVERY_RUN_VIEWS, EVERY_STATEMENT, TODO_VIEW)),
    ("latest", VERSION_TABLES["latest"]),
)


def frame() -> Path:
    path = cache_folder() / f"warehouse-{code_digest()}.duckdb"
    if not path.exists():
        with replacing(path) as draft:
            _write_frame(draft)
    return path


def _write_frame(path: Path) -> None:
    empty = Scope(Home(path.parent), [], [])  # all homes share the frame, so it holds the rows of none
    with connect() as con:
        # The oldest format, so that any client from version 1.0 opens it.
        con.execute(f"attach {literal(path)} as warehouse (storage_version 'v1.0.0'); use warehouse; begin")
        con.execute("create schema latest; create schema inputs; create schema stored")
        install_macros(con)
        con.execute(name_files([]))
        con.execute(sql_beside(lines.__file__, "macros"))
        con.execute("create type run_name as enum('preliminary', 'final', 'recalculated')")
        for schema, table in VERSION_TABLES.items():
            con.execute(f"create table {schema}.versions as {rows_query(table)}")
            add_comments(con, "table", schema, table)
        for view in VIEWS:
            if view.stored:
                con.execute(view.pointed_at(view.stored(empty) if view.by_month else rows_query(view.table)))
            con.execute(view.create())
            add_comments(con, "view", view.schema, view.table)
        con.execute("commit; checkpoint")


def add_comments(con: Connection, kind: str, schema: str, table: OutputTable) -> None:
    name = f"{schema}.{table.name}"
    statements = [f"comment on {kind} {name} is {literal(table.about)}"]
    statements += [f"comment on column {name}.{identifier(c.name)} is {literal(c.about)}" for c in table.columns]
    con.execute(";".join(statements))
