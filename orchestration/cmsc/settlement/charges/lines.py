"""The step that makes `charge_lines`, from the query of each charge that the rules turn on.

A query gives `resource_id`, `trading_date`, `hour`, `charge_type`, `quantity` and `price`. It may also give
`interval`, `product` and, where the quantity cannot be exact, `amount`. A price that is lacking is null.
"""

from __future__ import annotations

from cmsc.engine import Connection, literal, query_on, scalar, sql_beside
from cmsc.settlement.charges import SWITCHED

READS = tuple(sorted({"stg_resources", *(column.partition(".")[0] for charge in SWITCHED for column in charge.reads)}))


def add_charges(con: Connection) -> None:
    con.execute(sql_beside(__file__, "no_lines"))
    for charge in SWITCHED:
        days = f"(select trading_date from batch.rules semi join batch.days using (trading_date) where {charge.switch})"
        if scalar(con, f"select exists {days}"):
            add_lines(con, charge.name, f"({sql_beside(__file__, charge.name)})", days)


def add_lines(con: Connection, charge: str, given: str, days: str = "batch.days") -> None:
    lines = query_on(__file__, "add_lines", given=given, charged_days=days)
    con.execute(f"insert into charge_lines by name select *, {literal(charge)} as charge from ({lines})")
