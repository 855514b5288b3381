"""A billing period's close: postings, and the redistribution of 4.8.

Each step names the relations that it takes and those that it gives. The close starts from the published
`recoveries`, `case_events`, `withdrawals` and `market_totals` of its days, from `stg_cases` and
`stg_period_amounts`, and from `batch.days` and `batch.rules`, which hold the period's last day alone.
"""

from __future__ import annotations

from decimal import Decimal

from cmsc.engine import Connection, scalar, sql_beside, values
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.settlement.cases import CaseChanges


def item_faults(con: Connection) -> list[Fault]:
    """Takes `stg_period_amounts`. Finds the amounts under an item that is not in force."""
    return find(con, sql_beside(__file__, "item_faults"))


def take_cases(con: Connection, changes: CaseChanges) -> None:
    """Takes `recoveries`. Gives `determined`, their `case_claims`, and `case_takings` from each owner."""
    con.execute(sql_beside(__file__, "determined"))
    rows = [
        (case.case_id, given_back, case.notice_received, case.determined_on, case.amount, case.file_line)
        for given_back, cases in ((True, changes.before), (False, changes.now))
        for case in cases
    ]
    if rows:
        con.execute(f"insert into determined values {values(rows)}")
    con.execute(sql_beside(__file__, "case_takings"))


def case_faults(con: Connection) -> list[Fault]:
    """Takes `determined`, `case_claims`, `stg_cases` and `case_events`."""
    return find(con, sql_beside(__file__, "case_faults"))


def post(con: Connection) -> None:
    """Takes `recoveries`, `case_takings` and `stg_period_amounts`. Gives `postings` and `item_amounts`."""
    con.execute(sql_beside(__file__, "postings"))


def weigh(con: Connection, settled_days: int) -> None:
    """Takes `withdrawals` and `market_totals`. Gives `period_weights` by participant, and `market_weight`."""
    con.execute(sql_beside(__file__, "period_weights"))
    # A total that lacks an hour would overstate every share, so then there is none.
    whole = f"select total_weight from ({sql_beside(__file__, 'market_weight')}) where hours = {24 * settled_days}"
    con.execute(f"create or replace temp table market_weight as {whole}")


def own_share_faults(con: Connection) -> list[Fault]:
    """Takes `item_amounts`, `period_weights` and `market_weight`. Finds the shares that would overflow."""
    return find(con, sql_beside(__file__, "share_own_data_faults"))


def share(con: Connection, own_data: bool) -> list[Fault]:
    """Takes `postings`, `item_amounts` and both weights. Gives `shares`, and returns warnings."""
    con.execute(sql_beside(__file__, "shares_own_data" if own_data else "shares"))
    return find(con, sql_beside(__file__, "share_own_data_warnings" if own_data else "share_warnings"))


def book(con: Connection) -> None:
    """Takes `postings`, `shares` and `item_amounts`. Gives `manual_lines`."""
    con.execute(sql_beside(__file__, "manual_lines"))


def imbalance(con: Connection) -> Decimal:
    """Takes `manual_lines` and `item_amounts`. The lines add to 0.00, but for amounts that name no participant."""
    total: Decimal = scalar(
        con,
        """select (select coalesce(sum(amount), 0) from manual_lines)
            - (select coalesce(sum(paid_out), 0) from item_amounts where participant_id is null)""",
    )
    return total
