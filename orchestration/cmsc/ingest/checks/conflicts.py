"""Two different rows with one key and one `received` date."""

from __future__ import annotations

from collections.abc import Iterable

from cmsc.engine import Connection, identifier, literal, scalar
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.ingest.columns import Table
from cmsc.ingest.tables import TABLES

# A table is searched only where a key has more than one row. Staging knows that of the large ones.
SUSPECTS = {
    "meters": ("select * from stg_meter_days where revised", "meter_id, trading_date"),
    "schedules": ("select * from stg_schedule_days where revised", "resource_id, trading_date, product"),
    "offers": ("select * from inputs.offers where void", "resource_id, trading_date, hour, product"),
}
TOUCHES = {
    "resources": "days.trading_date >= coalesce(given.valid_from, days.trading_date)",
    "period_amounts": "given.billing_period = strftime(days.trading_date, '%Y-%m')",
    "cases": "true",
}


def conflicts(con: Connection, tables: Iterable[str]) -> list[Fault]:
    faults = []
    for name in tables:
        suspects, series = SUSPECTS.get(name) or _repeated_keys(TABLES[name])
        if scalar(con, f"create or replace temp table suspects as select distinct {series} from ({suspects})"):
            faults += find(con, _query(TABLES[name], f"semi join suspects using ({series})"))
    return faults


def _repeated_keys(table: Table) -> tuple[str, str]:
    """Only a key's first column is sure never to be blank, so the search is narrowed by that."""
    key = ", ".join(map(identifier, table.key))
    repeated = f"select {key} from inputs.{table.name} group by {key}, received, hourly_report having count(*) > 1"
    return repeated, identifier(table.key[0])


def _query(table: Table, narrowed: str) -> str:
    values = [column.name for column in table.columns if column.name not in (*table.key, "quality")]
    if table.name == "offers":
        values = []  # a curve has many rows; `curve_order` compares them
    compared = [
        "void := void",
        *(f"{name} := case when not void then {_as_meant(table, name)} end" for name in values),
    ]
    differs = " ".join(f"when one.{name} is distinct from other.{name} then '{name}'" for name in ["void", *values])
    key = [f"given.{identifier(name)}" for name in table.key if name != "trading_date"]
    named = [f"{literal(name + ' ')} || given.{identifier(name)}" for name in table.key if name != "interval"]
    touches = "given.trading_date = days.trading_date"
    if table.span != "day":
        touches = TOUCHES["resources" if table.span == "standing" else table.name]
    valid = "true"
    if table.span == "standing":
        valid = "bool_or(days.trading_date <= coalesce(given.valid_to, days.trading_date))"
    return f"""
        with rivals as (
            select days.trading_date, any_value(concat_ws(', ', {", ".join(named)})) as key,
                min(content) as one, max(content) as other,
                list_sort([arg_min(place, (content, place)), arg_max(place, (content, -place))]) as places
            from (select *, struct_pack({", ".join(compared)}) as content from inputs.{table.name} {narrowed}) as given
            inner join batch.days as days on {touches}
            where given.received is null or given.received <= days.as_of
            group by days.trading_date, given.received, given.hourly_report, {", ".join(key)}
            having count(*) > 1 and min(content) != max(content) and {valid}
        )
        select trading_date, places[2] as place, case {differs} end as column_name,
            format('this row conflicts with {{}}, line {{}}: both give {{}}, with the same received date',
                file_name(places[1]), line_of(places[1]), key) as cause,
            'Remove one, or give the correction a later received date' as remedy
        from rivals"""


def _as_meant(table: Table, name: str) -> str:
    if table.name == "meters":  # one blank channel is 0
        return f"case when coalesce(injected_kwh, withdrawn_kwh) is not null then coalesce({name}, 0) end"
    return identifier(name)
