"""What a day publishes beside its lines."""

from __future__ import annotations

from cmsc.engine import Connection, sql_beside


def name_day_tables(con: Connection) -> None:
    con.execute(sql_beside(__file__, "day_tables"))
