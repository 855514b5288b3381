"""Turns a query for bad rows into faults, whatever the number of rows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from cmsc.engine.connection import Connection, records, sql_beside
from cmsc.faults import FAULTS_SHOWN, Fault


def find(con: Connection, query: str) -> list[Fault]:
    """`query` gives (trading_date, file_line, column_name, cause, remedy). A null date touches every day."""
    con.execute(f"create or replace temp table findings as {query}")
    if not con.execute("select count(*) from findings").fetchall()[0][0]:
        return []
    con.execute(f"set variable faults_shown = {FAULTS_SHOWN}")
    return [
        Fault(**found, first_day=day, last_day=day)
        for found in records(con, sql_beside(__file__, "findings"))
        for day in found.pop("days")
    ]


def as_doubts(warnings: Iterable[Fault]) -> list[Fault]:
    """Marked as doubts about the input, whose days --strict refuses."""
    return [replace(warning, doubt=True) for warning in warnings]
