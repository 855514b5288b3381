"""Events, checked against what their rules need."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside, values
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.settlement.units import EVENT_UNITS, EXCLUSIONS, RECOVERIES, Unit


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
    """Those with no event on a line, or no line of their kinds. They would find nothing, and planning takes time."""
    query = "select event_kind from event_lines union select kind from credits"
    met = {kind for (kind,) in con.execute(query).fetchall()}
    needed = {unit: [unit.name] if unit.event_for else unit.reaches for unit in (*EXCLUSIONS, *RECOVERIES)}
    return {unit for unit, kinds in needed.items() if kinds and met.isdisjoint(kinds)}
