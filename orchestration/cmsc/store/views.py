"""Published versions as views, for any connection."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.settlement.charges import every_line
from cmsc.store.catalog import Version
from cmsc.store.home import Home
from cmsc.store.integrity import manifests_of
from cmsc.store.manifest import Manifest
from cmsc.store.reports import REPORTS
from cmsc.store.tables import AMOUNTS, OUTPUTS, RUN, VERSION, VERSIONS, OutputTable, rows_query, stored_tables

EVERY_TABLE = (*OUTPUTS, AMOUNTS.name)


def attach_versions(
    con: Connection,
    home: Home,
    versions: Sequence[Version],
    *,
    tables: Iterable[str] = EVERY_TABLE,
    schema: str = "main",
) -> None:
    """Create table `versions`, and a view of each of these tables over just those versions."""
    declared, stored = OUTPUTS | REPORTS, stored_tables(tables := list(tables))
    manifests = manifests_of(home, versions if stored else ())
    views = {name: published_rows(home, declared[name], manifests, schema) for name in stored}
    views |= {AMOUNTS.name: amounts_in(schema)} if AMOUNTS.name in tables else {}
    statements = [
        f"create schema if not exists {schema}",
        f"create or replace table {schema}.versions as {rows_query(VERSIONS, [version_row(v) for v in versions])}",
        *(f"create or replace view {schema}.{name} as {query}" for name, query in views.items()),
    ]
    con.execute(";\n".join(statements))


def amounts_in(schema: str) -> str:
    """A query for `amounts`, on the published tables of a schema."""
    columns = ", ".join(identifier(column.name) for column in (RUN, *AMOUNTS.columns, VERSION))
    return f"select {columns} from ({every_line(schema)})"


def version_row(v: Version) -> tuple[object, ...]:
    """A row of table `versions`."""
    return v.kind, v.run, v.day, v.number, v.as_of, v.input_hash, v.rules_hash, v.published_at, v.publication


def published_rows(home: Home, table: OutputTable, manifests: Mapping[int, Manifest], schema: str) -> str:
    """A query for a table's rows in these publications, for the versions that the schema's table `versions` lists."""
    alike: defaultdict[tuple[str, ...], list[Path]] = defaultdict(list)
    published = home.published  # a year has thousands of these paths, and each `/` takes time
    for publication, manifest in sorted(manifests.items()):
        if table.name in manifest.columns:
            alike[tuple(manifest.columns[table.name])].append(published / f"{publication}/{table.name}.parquet")
    queries = [
        f"""select versions.run, {_columns(table, stored)}, versions.version
        from {parquet(files)} as kept
        inner join {schema}.versions
            on kept.publication = versions.publication and kept.trading_date = versions.trading_date"""
        for stored, files in alike.items()
    ]
    none = f"select null::varchar as run, {_columns(table, ())}, null::integer as version where false"
    return " union all ".join(queries) or none


def _columns(table: OutputTable, stored: Collection[str]) -> str:
    """A column that was not stored has its default."""
    cells = {c: f"kept.{identifier(c.name)}" if c.name in stored else literal(c.default) for c in table.columns}
    return ", ".join(f"{cell}::{column.sql_type} as {identifier(column.name)}" for column, cell in cells.items())
