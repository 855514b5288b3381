"""A mistyped year, such as 2021 for 2012, shows as a day that only one table names."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from datetime import date

from cmsc.engine import connect, literal
from cmsc.faults import Fault
from cmsc.ingest.load import LINE_BITS, as_read
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES

EVIDENCE = ("prices", "schedules", "offers", "meters", "events")
NEAR_DAYS = 62
FEWEST_ROWS_OF_A_DAY = 24


def mistyped_years(snapshot: Snapshot) -> list[Fault]:
    """Each refuses the stray day, and the day that was probably meant, which lacks those rows."""
    tables_of: defaultdict[date, set[str]] = defaultdict(set)
    for stored in snapshot.of(*EVIDENCE):
        for day in () if stored.next_door else stored.days:
            tables_of[day].add(stored.part.table)
    # The operator's reports give prices for whole years, so prices alone do not make a day.
    full = [day for day, tables in tables_of.items() if len(tables) > 1]
    same_date: defaultdict[tuple[int, int], list[date]] = defaultdict(list)
    for day in full:
        same_date[day.month, day.day].append(day)

    faults = []
    for day, tables in sorted(tables_of.items()):
        twins = same_date.get((day.month, day.day))
        if len(tables) == 1 and tables != {"prices"} and twins and all(abs(day - it).days > NEAR_DAYS for it in full):
            [table] = tables
            meant = min(twins, key=lambda twin: (table in tables_of[twin], abs(twin - day)))
            faults += _stray_rows(snapshot, table, day, meant, whole_table=table not in tables_of[meant])
    return faults


def _stray_rows(snapshot: Snapshot, table: str, day: date, meant: date, *, whole_table: bool) -> list[Fault]:
    """A day's worth of rows may be meant as they are, unless the other year's day has none of that table."""
    with connect() as con:
        [(rows, file_line, received)] = con.execute(
            f"""select count(*), min(file_line), if(count(received) = count(*), min(received), null)
            from ({as_read(snapshot, TABLES[table], day, day)}) where trading_date = {literal(day)}"""
        ).fetchall()
    if not rows or (rows >= FEWEST_ROWS_OF_A_DAY and not whole_table):
        return []
    number, line = divmod(file_line, 2**LINE_BITS)
    cause = f"{day} has {f'{rows:,} rows' if rows > 1 else 'one row'} of {table} and no other input"
    remedy = f"Is the year mistyped, for {meant}? Correct the date, or remove the rows"
    name = snapshot.parts[number].name
    fault = Fault(cause, remedy, name, line, "trading_date", meant, meant, received)
    return [replace(fault, first_day=day, last_day=day, code="stray-day"), fault]
