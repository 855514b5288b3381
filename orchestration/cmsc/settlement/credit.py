"""3.5.2: a line for each resource, product and interval whose two schedules differ."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault


def compute_credits(con: Connection) -> None:
    """Makes `credits`, and the views of it that the rules read."""
    con.execute(sql_beside(__file__, "credit"))


def credit_faults(con: Connection) -> list[Fault]:
    """Lines that lack a price, an offer or a reading."""
    return find(con, sql_beside(__file__, "credit_faults"))


def reading_gaps(con: Connection) -> list[Fault]:
    """Readings of linked meters that are missing and cannot be estimated."""
    return find(con, sql_beside(__file__, "reading_gaps"))


def credit_warnings(con: Connection) -> list[Fault]:
    return find(con, sql_beside(__file__, "credit_warnings"))
