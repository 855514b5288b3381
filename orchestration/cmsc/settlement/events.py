"""Events, checked against what their rules need."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside, values
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.settlement.units import EVENT_UNITS, Unit


def name_event_kinds(con: Connection) -> None:
    kinds = values((u.name, u.section, u.event_for, u.needs, u.needs_case) for u in EVENT_UNITS)
    con.execute(
        f"""create or replace table event_kinds as
        select * from (values {kinds}) as kinds (kind, section, resource_kinds, needs, needs_case)"""
    )


def event_faults(con: Connection) -> list[Fault]:
    name_event_kinds(con)
    return find(con, sql_beside(__file__, "event_faults"))


def idle_units(con: Connection) -> set[Unit]:
    """Those whose event covers no line. Their SQL would find nothing, and planning it takes time."""
    met = {kind for (kind,) in con.execute("select distinct event_kind from event_lines").fetchall()}
    return {unit for unit in EVENT_UNITS if unit.name not in met}
