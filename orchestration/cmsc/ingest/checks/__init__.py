"""Checks across rows and files. They read the `inputs` views and the dbt models."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.ingest.checks.completeness import completeness
from cmsc.ingest.checks.conflicts import conflicts
from cmsc.ingest.checks.doubts import day_warnings
from cmsc.ingest.checks.meter_graph import meter_graph_faults

__all__ = ["completeness", "conflicts", "day_faults", "day_warnings", "every_curve_faults"]


def day_faults(con: Connection, tables: list[str]) -> list[Fault]:
    """What keeps a day from settling, before anything is computed."""
    con.execute(sql_beside(__file__, "suggestions"))
    con.execute("create or replace temp view checked_curves as from stg_offers")
    found = conflicts(con, tables) + meter_graph_faults(con)
    for name in ("overlaps", "shared_locations", "unknown_resources", "curve_order"):
        found += find(con, sql_beside(__file__, name))
    return found


def every_curve_faults(con: Connection) -> list[Fault]:
    """Curves out of order, also those that a later revision replaces: an earlier run still sees them."""
    con.execute(sql_beside(__file__, "every_curve"))
    return find(con, sql_beside(__file__, "curve_order"))
