"""Turns a query for bad rows into faults, whatever the number of rows."""

from __future__ import annotations

from cmsc.engine.connection import Connection, records, sql_beside
from cmsc.faults import FAULTS_SHOWN, Fault, FaultCode


def find(con: Connection, query: str, *, doubt: str = "", strict: bool = False, code: FaultCode = "") -> list[Fault]:
    """`query` gives (trading_date, file_line, column_name, cause, remedy). A null date touches every day."""
    con.execute(f"create or replace temp table findings as {query}")
    if not con.execute("select count(*) from findings").fetchall()[0][0]:
        return []
    con.execute(f"set variable faults_shown = {FAULTS_SHOWN}")
    return [
        Fault(**found, first_day=day, last_day=day, doubt=doubt, strict=strict, code=code)
        for found in records(con, sql_beside(__file__, "findings"))
        for day in found.pop("days")
    ]
