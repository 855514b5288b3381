"""What is taken back from a line. Each unit's SQL gives (line_id, claim), measured on the whole line."""

from __future__ import annotations

from cmsc.engine import Connection, literal, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.settlement.events import idle_units
from cmsc.settlement.units import NEGATIVE_OFFERS, RECOVERIES


def apply_recoveries(con: Connection) -> None:
    """Makes `recoveries`, which says which rule took how much, and `cmsc_lines`, which are paid on the day."""
    con.execute(sql_beside(__file__, "claims"))
    con.execute(
        f"""insert into claims by name
        select *, 0 as position, {literal(NEGATIVE_OFFERS.section)} as section,
            {literal(NEGATIVE_OFFERS.pool)} as pool, 'next_period' as treatment
        from ({sql_beside(__file__, NEGATIVE_OFFERS.name)})"""
    )
    idle = idle_units(con)
    for position, unit in enumerate(RECOVERIES, 1):
        if unit in idle:
            continue
        treatment = f"if(rules.{unit.name} = 'withhold', 'withheld', 'recovered')"
        con.execute(
            f"""insert into claims by name
            select claimed.* replace (greatest(claimed.claim, 0) as claim), {position} as position,
                {literal(unit.section)} as section, {literal(unit.pool)} as pool,
                {"'case'" if unit.needs_case else treatment} as treatment
            from ({sql_beside(__file__, unit.name)}) as claimed
            inner join recoverable using (line_id)
            inner join batch.rules as rules using (trading_date)
            where rules.{unit.name} != 'off'"""
        )
    con.execute(sql_beside(__file__, "takings"))


def recovery_faults(con: Connection) -> list[Fault]:
    return find(con, sql_beside(__file__, "missing_original_offer"))


def recovery_warnings(con: Connection) -> list[Fault]:
    return find(con, sql_beside(__file__, "blank_predispatch"))
