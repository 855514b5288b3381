"""Published versions as views, for any connection."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cmsc.engine import Connection, identifier, parquet
from cmsc.engine.connection import unnested
from cmsc.store.catalog import Version
from cmsc.store.home import Home
from cmsc.store.reports import REPORTS
from cmsc.store.tables import OUTPUTS, Table


def attach_versions(
    con: Connection,
    home: Home,
    versions: Sequence[Version],
    *,
    tables: Iterable[str] = OUTPUTS,
    schema: str = "main",
) -> None:
    """Create table `versions`, and a view of each output table over just those versions."""
    columns: dict[str, tuple[str, Sequence[object]]] = {
        "kind": ("varchar", [v.kind for v in versions]),
        "run": ("varchar", [v.run for v in versions]),
        "trading_date": ("date", [str(v.day) for v in versions]),
        "version": ("integer", [v.number for v in versions]),
        "as_of": ("date", [str(v.as_of) for v in versions]),
        "input_hash": ("varchar", [v.input_hash for v in versions]),
        "rules_hash": ("varchar", [v.rules_hash for v in versions]),
        "published_at": ("varchar", [v.published_at for v in versions]),
        "publication": ("bigint", [v.publication for v in versions]),
    }
    selected = (f"{unnested(cells, sql_type)} as {name}" for name, (sql_type, cells) in columns.items())
    declared = OUTPUTS | REPORTS
    statements = [
        f"create schema if not exists {schema}",
        f"create or replace table {schema}.versions as select {', '.join(selected)}",
        *(f"create or replace view {schema}.{n} as {_rows(home, declared[n], versions, schema)}" for n in tables),
    ]
    con.execute(";\n".join(statements))


def _rows(home: Home, table: Table, versions: Sequence[Version], schema: str) -> str:
    publications = sorted({version.publication for version in versions if version.kind in table.kinds})
    if not publications:
        blanks = ", ".join(f"null::{column.sql_type} as {identifier(column.name)}" for column in table.columns)
        return f"select null::varchar as run, {blanks}, null::integer as version where false"
    files = [home.publication(publication) / f"{table.name}.parquet" for publication in publications]
    return f"""select versions.run, {", ".join(f"kept.{identifier(c.name)}" for c in table.columns)}, versions.version
        from {parquet(files)} as kept
        inner join {schema}.versions
            on kept.publication = versions.publication and kept.trading_date = versions.trading_date"""
