"""A copy of the warehouse's tables that needs no home: Parquet files, or one DuckDB file."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from cmsc.engine import Connection, literal, scalar, values
from cmsc.engine.csv_files import write_csv
from cmsc.engine.folders import filling
from cmsc.store import Home
from cmsc.store.tables import OutputTable
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.export import Findings, in_range, show_findings
from cmsc.warehouse.frame import OPEN_TABLES, VIEWS, add_comments
from cmsc.warehouse.scope import Scope

DUCKDB_FILE, DICTIONARY = "extract.duckdb", "columns.csv"
Tables = list[tuple[str, OutputTable, str]]  # each with its schema, and the query for its rows


def write_extract(
    home: Home,
    folder: Path,
    first: date | None,
    last: date | None,
    form: Literal["parquet", "duckdb"],
    findings: Callable[[], Findings],
    refresh: bool = False,
) -> dict[str, int]:
    """Fill an empty folder or, with `refresh`, an earlier extract's. Returns each table's number of rows."""
    own = [DUCKDB_FILE, DICTIONARY, *(name for s, t in OPEN_TABLES for name in (s, f"{s}/{t.name}.parquet"))]
    scope = Scope.of(home, first, last)
    with (
        filling(folder, own if refresh else ()) as draft,
        private_warehouse(scope, [view.name for view in VIEWS]) as con,
    ):
        show_findings(con, findings())
        con.execute("set preserve_insertion_order = false")
        tables = [(s, t, f"from warehouse.{s}.{t.name} where {in_range(t, first, last)}") for s, t in OPEN_TABLES]
        counts = _as_duckdb(con, draft, tables) if form == "duckdb" else _as_parquet(con, draft, tables)
    return {f"{schema}.{table.name}": rows for (schema, table), rows in zip(OPEN_TABLES, counts, strict=True)}


def _as_duckdb(con: Connection, folder: Path, tables: Tables) -> list[int]:
    counts = []
    with TemporaryDirectory(prefix="cmsc-") as scratch:  # DuckDB cannot write to a database whose path has a `?`
        draft = Path(scratch) / DUCKDB_FILE
        con.execute(f"attach {literal(draft)} as copied (storage_version 'v1.0.0')")
        for schema, table, query in tables:
            con.execute(f"create schema if not exists copied.{schema}")
            counts.append(scalar(con, f"create table copied.{schema}.{table.name} as {query}"))
            add_comments(con, "table", f"copied.{schema}", table)
        con.execute("detach copied")
        shutil.move(draft, folder)
    return counts


def _as_parquet(con: Connection, folder: Path, tables: Tables) -> list[int]:
    counts = []
    for schema, table, query in tables:
        (folder / schema).mkdir(exist_ok=True)
        counts.append(scalar(con, f"copy ({query}) to {literal(folder / schema / f'{table.name}.parquet')}"))
    _write_dictionary(con, folder / DICTIONARY)
    return counts


def _write_dictionary(con: Connection, path: Path) -> None:
    """Parquet has no place for comments that other tools show."""

    def entries() -> Iterator[tuple[str | None, ...]]:
        for schema, table in OPEN_TABLES:
            yield schema, table.name, None, None, table.about
            yield from ((schema, table.name, c.name, c.sql_type, c.about) for c in table.columns)

    heading = "schema_name, table_name, column_name, data_type, comment"
    write_csv(con.sql(f"from (values {values(entries())}) as entries ({heading})"), path)
