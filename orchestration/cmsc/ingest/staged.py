"""A staging model's rows in the columns of its input table, as the warehouse and a desk's own charges show them."""

from __future__ import annotations

from cmsc.engine import identifier
from cmsc.ingest.columns import InputTable

# The columns that staging gives in another form.
_UNPACKED = {
    "slot": 'hour_of(slot) as "hour", interval_of(slot) as "interval"',
    "events": "hour_of(from_slot) as from_hour, interval_of(from_slot) as from_interval, "
    "hour_of(to_slot) as to_hour, interval_of(to_slot) as to_interval",
}
# The pairs come from the rows and not from the curves, since DuckDB cannot spill a year of lists to disk.
_PAIRS = """select distinct resource_id, trading_date, hour, product, given.price, given.quantity_mw, curves.file_line
    from stg_offers as curves inner join {} as given using (resource_id, trading_date, hour, product)
    where given.received is not distinct from curves.received"""
# No run reads a meter's flag, so staging drops it.
_WITH_QUALITY = """left join (
    select file_line, trading_date, slot, max(quality) as quality from {} where quality is not null group by all
) using (file_line, trading_date, slot)"""


def staged_rows(table: InputTable, given: str) -> str:
    """A query that has `trading_date` and the table's columns. `given` names the rows that staging chose from."""
    if table.span != "day":
        columns = ", ".join(f"given.{identifier(column.name)}" for column in table.columns)
        return f"""select seen.trading_date, {columns}
            from stg_{table.name} as seen inner join {given} as given using (file_line)"""
    if table.name == "offers":
        return _PAIRS.format(given)
    unpacked = _UNPACKED.get("slot" if "interval" in table.key else table.name, "")
    return f"select *, {unpacked} from stg_{table.name} {_WITH_QUALITY.format(given) * (table.name == 'meters')}"
