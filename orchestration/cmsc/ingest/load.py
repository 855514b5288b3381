"""A snapshot as the views of schema `inputs`, which the dbt models read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

from cmsc.engine import Connection, identifier, literal
from cmsc.ingest.columns import Table
from cmsc.ingest.parts import stored_rows
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES

# `place` is where a row came from: its part's number in the upper half, its line in the lower.
LINE_BITS = 32


def load_inputs(
    con: Connection,
    snapshot: Snapshot,
    first: date = date.min,
    last: date = date.max,
    *,
    tables: Iterable[str] = TABLES,
    only: Mapping[str, str] | None = None,
    copy: bool = False,
) -> None:
    """Hourly rows are spread over their intervals here.

    `only` narrows a table by a SQL condition. `copy` makes tables in place of views, which pays for a few rows.
    """
    names = literal([stored.name for stored in snapshot.parts])
    statements = [
        "create schema if not exists inputs",
        f"create or replace macro file_name(place) as ({names}::varchar[])[(place >> {LINE_BITS}) + 1]",
        f"create macro if not exists line_of(place) as place & {2**LINE_BITS - 1}",
    ]
    for name in tables:
        table = TABLES[name]
        conditions = [(only or {}).get(name, "true")]
        if table.span == "day":
            conditions.append(f"trading_date between {literal(first)} and {literal(last)}")
        rows = f"select * from ({as_read(snapshot, table, first, last)}) where ({') and ('.join(conditions)})"
        if "interval" in table.key:
            rows = f"with own as materialized ({rows}) {_spread('from own', table)}" if copy else _spread(rows, table)
        if any(stored.parquet in snapshot.overlay for stored in snapshot.of(name)):
            rows = _overlaid(rows, table, snapshot)
        statements.append(f"create or replace {'table' if copy else 'view'} inputs.{name} as {rows}")
    con.execute(";\n".join(statements))


def as_read(snapshot: Snapshot, table: Table, first: date = date.min, last: date = date.max) -> str:
    """A query for a table's rows as the files gave them, each with its `place`."""
    numbered = [
        (number, stored)
        for number, stored in enumerate(snapshot.parts)
        if stored.part.table == table.name and stored.part.rows and stored.covers(first, last)
    ]
    if not numbered:
        blanks = ", ".join(f"null::{column.sql_type} as {identifier(column.name)}" for column in table.stored)
        return f"select {blanks}, null::bigint as place, false as hourly_report where false"

    def by_file(values: list[int] | list[bool]) -> str:
        return literal(values[0]) if len(set(values)) == 1 else f"{literal(values)}[file_index::int + 1]"

    return f"""select {", ".join(identifier(column.name) for column in table.stored)},
            ({by_file([number << LINE_BITS for number, _ in numbered])})::bigint + coalesce(
                line, {by_file([stored.part.first_line for _, stored in numbered])} + file_row_number
            ) as place,
            {by_file([stored.part.hourly_report for _, stored in numbered])} as hourly_report
        from {stored_rows(table, (stored.parquet for _, stored in numbered))}"""


def _spread(rows: str, table: Table) -> str:
    twelfths = "".join(
        f", twelfth_kwh({column.name}) as {column.name}" for column in table.columns if column.name.endswith("_kwh")
    )
    return f"""select *, slot_of(hour, "interval") as slot from (
        select * from ({rows}) where "interval" is not null
        union all
        select hourly.* replace (twelve.number::tinyint as "interval"{twelfths})
        from ({rows}) as hourly, range(1, 13) as twelve (number) where hourly."interval" is null
    )"""


def _overlaid(rows: str, table: Table, snapshot: Snapshot) -> str:
    """The overlay's latest revision of each key, as if received from the start, in place of any other."""
    numbers = [number for number, stored in enumerate(snapshot.parts) if stored.parquet in snapshot.overlay]
    in_overlay = f"list_contains({literal(numbers)}, place >> {LINE_BITS})"
    key = [identifier(name) for name in table.key]
    return f"""with every_row as not materialized ({rows}), overlay as (from every_row where {in_overlay})
        select * from every_row
        anti join overlay on {" and ".join(f"every_row.{name} is not distinct from overlay.{name}" for name in key)}
        union all
        select * replace (null::date as received) from overlay
        qualify overlay.received is not distinct from
            max(overlay.received) over (partition by hourly_report, {", ".join(key)})"""
