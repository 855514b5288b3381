"""What is not paid or not charged on the day. Each unit's SQL gives (line_id, amount) for the lines it changes."""

from __future__ import annotations

from cmsc.engine import Connection, literal, sql_beside
from cmsc.settlement.unit import active
from cmsc.settlement.units import EXCLUSIONS


def apply_exclusions(con: Connection) -> None:
    """Makes `exclusions`: for each line, the first unit in force that matches it."""
    con.execute(
        """create or replace temp table exclusions (
            line_id bigint, section varchar, amount decimal(18, 2), reason_code varchar)"""
    )
    for unit in active(con, EXCLUSIONS):
        con.execute(
            f"""insert into exclusions by name
            select matched.*, {literal(unit.section)} as section
            from ({sql_beside(__file__, unit.name)}) as matched
            inner join lines using (line_id)
            inner join batch.rules as rules using (trading_date)
            anti join exclusions using (line_id)
            where {unit.in_force}"""
        )
