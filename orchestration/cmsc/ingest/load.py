"""A snapshot as the views of schema `inputs`, which the dbt models read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

from cmsc.engine import Connection, identifier, literal, sql_beside
from cmsc.engine.connection import sql_list, unnested
from cmsc.ingest.columns import InputTable
from cmsc.ingest.coverage import SINCE, left_of, same
from cmsc.ingest.rows import LINE_BITS, rows_of
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES

__all__ = ["LINE_BITS", "as_read", "input_rows", "load_inputs", "locations"]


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
    """`only` narrows a table by a SQL condition. `copy` makes tables in place of views, which pays for a few rows."""
    names = sql_list([stored.name for stored in snapshot.parts], "varchar")
    statements = [
        "create schema if not exists inputs",
        f"create or replace macro file_name(file_line) as {names}[(file_line >> {LINE_BITS}) + 1]",
        f"create macro if not exists line_of(file_line) as file_line & {2**LINE_BITS - 1}",
    ]
    for name in tables:
        rows = input_rows(snapshot, name, first, last, (only or {}).get(name, "true"), few=copy)
        statements.append(f"create or replace {'table' if copy else 'view'} inputs.{name} as {rows}")
    con.execute(";\n".join(statements))


def input_rows(
    snapshot: Snapshot, name: str, first: date = date.min, last: date = date.max, only: str = "true", few: bool = False
) -> str:
    """A query for a table's rows, with hourly ones spread over their intervals. If `few`, files are scanned once."""
    table = TABLES[name]
    days = f"trading_date between {literal(first)} and {literal(last)}" if table.span == "day" else "true"
    rows = f"select * from ({as_read(snapshot, table, first, last)}) where ({only}) and {days}"
    if any(stored.parquet in snapshot.overlay for stored in snapshot.of(name) if snapshot.overlay):
        rows = _overlaid(rows, table, snapshot)
    if "interval" not in table.key:
        return rows
    return f"with own as materialized ({rows}) {_spread('from own', table)}" if few else _spread(rows, table)


def as_read(snapshot: Snapshot, table: InputTable, first: date = date.min, last: date = date.max) -> str:
    """A query for the rows in force as the files gave them, each with its `file_line`. It may give other days too."""
    numbered = [
        (number, stored)
        for number, stored in enumerate(snapshot.parts)
        if stored.part.table == table.name and stored.covers(first, last)
    ]
    trust_stamps = snapshot.replayed and table.span == "day"
    located = {number: stored for number, stored in numbered if stored.part.replaces and "resource_id" in table.key}
    rows = rows_of(table, [it for it in numbered if it[0] not in located], trust_stamps=trust_stamps)
    if not (days := {day for stored in located.values() for day in stored.days}):
        return rows
    # The operator's data files call a resource by its location.
    return f"""{rows} union all
        select given.* replace (coalesce(names.resource_id, given.resource_id) as resource_id)
        from ({rows_of(table, list(located.items()), trust_stamps=trust_stamps)}) as given
        left join (
            select trading_date, location_id, min(resource_id) as resource_id from ({locations(snapshot, days)})
            group by all
        ) as names on given.trading_date = names.trading_date and given.resource_id = names.location_id"""


def locations(snapshot: Snapshot, days: Iterable[date]) -> str:
    """A query for the `trading_date`, `resource_id` and `location_id` of the resources of one or more days."""
    return " union all ".join(
        f"""(with resources as ({as_read(own, TABLES["resources"])}),
            days as (select {unnested(own_days, "date")} as trading_date)
        {sql_beside(__file__, "locations")})"""
        for own, own_days in snapshot.by_standing(sorted(days))
    )


def _spread(rows: str, table: InputTable) -> str:
    twelfths = "".join(
        f", twelfth_kwh({column.name}) as {column.name}" for column in table.columns if column.name.endswith("_kwh")
    )
    return f"""select *, slot_of(hour, "interval") as slot from (
        select * from ({rows}) where "interval" is not null
        union all
        select hourly.* replace (twelve.number::tinyint as "interval"{twelfths})
        from ({rows}) as hourly, range(1, 13) as twelve (number) where hourly."interval" is null
    )"""


def _overlaid(rows: str, table: InputTable, snapshot: Snapshot) -> str:
    """The overlay's latest revision of each key, as if received from the start, in place of any other."""
    numbers = [number for number, stored in enumerate(snapshot.parts) if stored.parquet in snapshot.overlay]
    in_overlay = f"list_contains({literal(numbers)}, file_line >> {LINE_BITS})"
    key = [identifier(name) for name in table.key if name != "interval"]
    # A price of the overlay replaces an hourly report's too.
    either = "select * replace (unnest([true, false]) as hourly_report) from overlay"
    near = f"from others semi join overlay on {same(key, 'others', 'overlay')}"
    later = f"{SINCE.format('winner')} > {SINCE.format('loser')}"
    return f"""with every_row as not materialized (select *, 0 as rank from ({rows})),
            overlay as materialized (from every_row where {in_overlay}),
            others as not materialized (from every_row where not {in_overlay})
        select * exclude (rank) from others anti join overlay on {same(key, "others", "overlay")}
        union all by name
        select * exclude (rank) from ({left_of(table, near, either, "true", joins="false")})
        union all by name
        select * exclude (rank) replace (null::date as received)
        from ({left_of(table, "from overlay", "from overlay", later, joins="false")})"""
