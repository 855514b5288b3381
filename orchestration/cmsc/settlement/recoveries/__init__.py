"""What is taken back from a line. Each unit's SQL gives (line_id, claim), measured on the whole line.

A unit that works the formula again with something changed also gives those terms, as `changed`.
"""

from __future__ import annotations

from cmsc.engine import Connection, literal, sql_beside
from cmsc.settlement.unit import Unit, active
from cmsc.settlement.units import CLAIMING_UNITS, NEGATIVE_OFFERS


def measure_claims(con: Connection) -> None:
    """Makes `claims`: what each unit in force would take from a line if it were the only one."""
    con.execute(sql_beside(__file__, "claims"))
    for unit in active(con, CLAIMING_UNITS):
        con.execute(
            f"""insert into claims by name
            select columns(lambda name: name != 'changed'), {CLAIMING_UNITS.index(unit)} as position,
                {literal(unit.section)} as section, {literal(unit.pool)} as pool
            from ({claims_of(unit)})"""
        )


def claims_of(unit: Unit) -> str:
    """A query for one unit's claims."""
    claimed = sql_beside(__file__, unit.name)
    if unit == NEGATIVE_OFFERS:  # it corrects a line of either sign, by an amount of either sign
        return f"select *, 'next_period' as treatment from ({claimed})"
    treatment = "'case'" if unit.needs_case else f"if(rules.{unit.name} = 'withhold', 'withheld', 'recovered')"
    return f"""select claimed.* replace (greatest(claimed.claim, 0) as claim), {treatment} as treatment
        from ({claimed}) as claimed
        inner join recoverable using (line_id)
        inner join batch.rules as rules using (trading_date)
        where {unit.in_force}"""
