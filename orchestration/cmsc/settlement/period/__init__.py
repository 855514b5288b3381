"""A billing period's close: postings, and the redistribution of 4.8.

It reads the published `recoveries`, `case_events`, `withdrawals` and `market_totals` of its days.
The scope is the period's last day.
"""

from __future__ import annotations

from decimal import Decimal

from cmsc.engine import Connection, scalar, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault


def item_faults(con: Connection) -> list[Fault]:
    """`period_amounts` under an item that is not in force."""
    return find(con, sql_beside(__file__, "item_faults"))


def case_faults(con: Connection) -> list[Fault]:
    con.execute(sql_beside(__file__, "determinations"))
    return find(con, sql_beside(__file__, "case_faults"))


def post_and_share(con: Connection, own_data: bool, days: int) -> list[Fault]:
    """Makes `manual_lines` for a period with this many settled days. Returns warnings."""
    con.execute(f"set variable settled_hours = {24 * days}")
    con.execute(sql_beside(__file__, "postings"))
    con.execute(sql_beside(__file__, "shares_own_data" if own_data else "shares"))
    con.execute(sql_beside(__file__, "manual_lines"))
    return find(con, "select null::date as trading_date, null::bigint as place, * from share_warnings")


def imbalance(con: Connection) -> Decimal:
    """Postings and shares add to 0.00, apart from `period_amounts` that name no participant."""
    total: Decimal = scalar(
        con,
        """select (select coalesce(sum(amount), 0) from manual_lines)
            - (select coalesce(sum(paid_out), 0) from item_amounts where participant_id is null)""",
    )
    return total
