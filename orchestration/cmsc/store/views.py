"""Published versions as views, for any connection."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cmsc.engine import Connection, identifier, parquet
from cmsc.store.catalog import Version
from cmsc.store.home import Home
from cmsc.store.reports import REPORTS
from cmsc.store.tables import OUTPUTS, VERSIONS, OutputTable, rows_query


def attach_versions(
    con: Connection,
    home: Home,
    versions: Sequence[Version],
    *,
    tables: Iterable[str] = OUTPUTS,
    schema: str = "main",
) -> None:
    """Create table `versions`, and a view of each output table over just those versions."""
    declared = OUTPUTS | REPORTS
    statements = [
        f"create schema if not exists {schema}",
        f"create or replace table {schema}.versions as {rows_query(VERSIONS, [version_row(v) for v in versions])}",
        *(
            f"create or replace view {schema}.{name} as {published_rows(home, declared[name], versions, schema)}"
            for name in tables
        ),
    ]
    con.execute(";\n".join(statements))


def version_row(v: Version) -> tuple[object, ...]:
    """A row of table `versions`."""
    return v.kind, v.run, v.day, v.number, v.as_of, v.input_hash, v.rules_hash, v.published_at, v.publication


def published_rows(home: Home, table: OutputTable, versions: Sequence[Version], schema: str) -> str:
    """A query for a table's rows in these versions, which that schema's table `versions` must list."""
    publications = sorted({version.publication for version in versions if version.kind in table.kinds})
    if not publications:
        blanks = ", ".join(f"null::{column.sql_type} as {identifier(column.name)}" for column in table.columns)
        return f"select null::varchar as run, {blanks}, null::integer as version where false"
    published = home.published  # a year has thousands of these paths, and each `/` takes time
    files = [published / f"{publication}/{table.name}.parquet" for publication in publications]
    return f"""select versions.run, {", ".join(f"kept.{identifier(c.name)}" for c in table.columns)}, versions.version
        from {parquet(files)} as kept
        inner join {schema}.versions
            on kept.publication = versions.publication and kept.trading_date = versions.trading_date"""
