"""Two different rows with one key and one `received` date."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cmsc.engine import Connection, identifier, literal, query_on, scalar
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import HALVES
from cmsc.ingest.tables import TABLES

# A table is searched only where a key has more than one row. Staging knows that of the large ones.
SERIES = {
    "meters": ("stg_meter_days", "meter_id, trading_date"),
    "schedules": ("stg_schedule_days", "resource_id, trading_date, product"),
}
TOUCHES = {
    "resources": "days.trading_date >= coalesce(given.valid_from, days.trading_date)",
    "period_amounts": "given.billing_period = strftime(days.trading_date, '%Y-%m')",
    "cases": "true",
}


def conflicts(con: Connection, tables: Iterable[str]) -> list[Fault]:
    faults = []
    for table in (TABLES[name] for name in tables):
        suspects, series = _suspects(table)
        if scalar(con, f"create or replace temp table suspects as select distinct {series} from ({suspects})"):
            rows = f"from inputs.{table.name} semi join suspects using ({series})"
            for compared, values in _comparisons(table, rows):
                faults += find(con, _query(table, compared, values))
    return faults


def _suspects(table: InputTable) -> tuple[str, str]:
    """A quick query for the series in which a conflict is possible, and the columns that name a series."""
    if table.name == "offers":  # a curve has many rows; `curve_order` compares them
        return "from inputs.offers where void", "resource_id, trading_date, hour, product"
    if table.name in SERIES:
        days, series = SERIES[table.name]
        one, other = HALVES[table.name].values()
        revised = f"from inputs.{table.name} semi join (from {days} where revised) using ({series})"
        doubled = f"{_given_twice(one)} or {_given_twice(other)} or bool_or(void or coalesce({one}, {other}) is null)"
        return f"select {series} from ({revised}) group by {series}, received having {doubled}", series
    key = ", ".join(map(identifier, table.key))
    repeated = f"select {key} from inputs.{table.name} group by {key}, received, hourly_report having count(*) > 1"
    # Only a key's first column is sure never to be blank.
    return repeated, identifier(table.key[0])


def _given_twice(value: str) -> str:
    intervals = f"bitstring_agg(slot, 0::smallint, 287::smallint) filter (where {value} is not null)"
    return f"count({value}) != bit_count({intervals})"


def _comparisons(table: InputTable, rows: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Rows that must agree where their key and date do, and the SQL of each value that they must agree on."""
    values = [column.name for column in table.columns if column.name not in table.key and table.name != "offers"]
    if table.name == "meters":
        channels = query_on(__file__, "channels", readings=f"({rows})")
        for half, value in HALVES["meters"].items():
            # One blank channel is 0. A row with both blank is a missing reading.
            meant = f"coalesce({value}, case when coalesce(injected_kwh, withdrawn_kwh) is not null then 0 end)"
            yield f"from ({channels}) where coalesce(channel, '{half}') = '{half}'", {value: meant}
    elif table.name == "schedules":
        optional = [name for name in values if name not in HALVES["schedules"].values()]
        for half, value in HALVES["schedules"].items():
            yield f"from ({rows}) where coalesce(half, '{half}') = '{half}'", {value: value}
        for half in ("null", *map(literal, HALVES["schedules"])):
            yield f"from ({rows}) where half is not distinct from {half}", {name: name for name in optional}
    else:
        yield rows, {name: identifier(name) for name in values}


def _query(table: InputTable, rows: str, values: dict[str, str]) -> str:
    compared = ["void := void", *(f"{name} := case when not void then {value} end" for name, value in values.items())]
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
                list_sort([arg_min(file_line, (content, file_line)), arg_max(file_line, (content, -file_line))])
                    as places
            from (select *, struct_pack({", ".join(compared)}) as content from ({rows})) as given
            inner join batch.days as days on {touches}
            where given.received is null or given.received <= days.as_of
            group by days.trading_date, given.received, given.hourly_report, {", ".join(key)}
            having count(*) > 1 and min(content) != max(content) and {valid}
        )
        select trading_date, places[2] as file_line, case {differs} end as column_name,
            format('this row conflicts with {{}}, line {{}}: both give {{}}, with the same received date',
                file_name(places[1]), line_of(places[1]), key) as cause,
            'Remove the wrong one, or give the correction a later received date or a _v2 file' as remedy
        from rivals"""
