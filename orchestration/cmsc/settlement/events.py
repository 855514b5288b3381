"""Events, checked against what their rules need."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside, values
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.settlement.units import EVENT_UNITS


def event_faults(con: Connection) -> list[Fault]:
    kinds = values((u.name, u.section, u.event_for, u.needs, u.needs_case) for u in EVENT_UNITS)
    con.execute(
        f"""create or replace table event_kinds as
        select * from (values {kinds}) as kinds (kind, section, resource_kinds, needs, needs_case)"""
    )
    return find(con, sql_beside(__file__, "event_faults"))
