"""Hourly uplift: each hour's CMSC is charged to those who withdrew energy in it."""

from __future__ import annotations

from cmsc.engine import Connection, records, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault


def allocate_uplift(con: Connection, own_data: bool) -> list[Fault]:
    """Makes `withdrawals` and `uplift_lines`. Returns warnings."""
    weigh_withdrawals(con)
    return share_uplift(con, own_data)


def weigh_withdrawals(con: Connection) -> None:
    con.execute(sql_beside(__file__, "withdrawals"))


def share_uplift(con: Connection, own_data: bool) -> list[Fault]:
    name = "uplift_own_data" if own_data else "uplift"
    con.execute(sql_beside(__file__, name))
    return find(con, sql_beside(__file__, f"{name}_warnings"))


def unbalanced_hours(con: Connection) -> list[dict[str, object]]:
    """Every hour's CMSC and uplift add to 0.00."""
    return records(
        con,
        """select trading_date, hour, sum(amount) as imbalance
        from (
            select trading_date, hour, amount from cmsc_lines
            union all select trading_date, hour, amount from uplift_lines
        )
        group by all having imbalance != 0 order by all""",
    )
