"""A hash of just the rows that each day's run can see, made without reading the large tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from cmsc.engine import connect, identifier, literal, parquet, sql_beside
from cmsc.engine.connection import unnested
from cmsc.ingest.columns import Table
from cmsc.ingest.load import as_read
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import days_between
from cmsc.runs.request import hash_of

TRADING = ("schedules", "meters")
STANDING = [table for table in TABLES.values() if table.span == "standing"]

NO_DIGESTS = """select '' as table_name, null::date as trading_date, null::date as received, 0 as edge_hour,
    '' as edge_resource_id, false as constrained_off, 0 as digest where false"""


@dataclass(frozen=True)
class Fingerprint:
    input_hash: str
    seen: frozenset[str]  # the daily tables that have a row for the day, by the run's date


def day_tables(own_data: bool) -> list[str]:
    """The tables that settle a day."""
    unused = {"telemetry"} if own_data else {"telemetry", "market_totals"}
    return [name for name, table in TABLES.items() if table.span != "period" and name not in unused]


def days_with(snapshot: Snapshot, tables: Sequence[str]) -> set[date]:
    """The days for which these tables have a row, good or bad, whenever it was received."""
    days = {day for stored in snapshot.of(*tables) for day in stored.days}
    for fault in snapshot.faults(*tables):
        if fault.first_day and fault.last_day:
            days |= set(days_between(fault.first_day, fault.last_day))
    return days


def fingerprints(
    snapshot: Snapshot, wanted: Sequence[tuple[date, date]], own_data: bool
) -> dict[tuple[date, date], Fingerprint]:
    """For each trading day and as-of date."""
    if not wanted:
        return {}
    near = snapshot.within(min(wanted)[0] - timedelta(1), max(wanted)[0] + timedelta(1))
    digests = [stored.digest for stored in near.of(*day_tables(own_data)) if stored.days]
    days, as_ofs = (unnested(column, "date") for column in zip(*set(wanted), strict=True))
    with connect() as con:
        con.execute(
            f"""create table wanted as select {days} as trading_date, {as_ofs} as as_of;
            create table loads as select resource_id from ({as_read(near, TABLES["resources"])}) where kind = 'load';
            create view stored_digests as {f"from {parquet(digests)}" if digests else NO_DIGESTS};
            create table standing as {" union all ".join(_revisions(near, table) for table in STANDING)}"""
        )
        rows = con.execute(sql_beside(__file__, "fingerprints")).fetchall()
    return {(day, as_of): Fingerprint(hash_of(sums), frozenset(seen)) for day, as_of, sums, seen in rows}


def _revisions(snapshot: Snapshot, table: Table) -> str:
    """Each standing row, with the dates on which it is its key's latest."""
    # Ending a row's validity must not change the days that it still covers.
    content = ", ".join(identifier(column.name) for column in table.columns if column.name != "valid_to")
    return f"""select {literal(table.name)} as table_name, valid_from, valid_to, void, hash({content}) as digest,
            coalesce(received, date '0001-01-01') as since,
            min(since) over (
                partition by {", ".join(table.key)} order by since
                range between current row and unbounded following exclude group
            ) as superseded
        from ({as_read(snapshot, table)})"""
