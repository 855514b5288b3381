"""The days that a batch settles and the rules in force on each, as tables that all SQL joins to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from cmsc.engine import Connection, literal, values
from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import SQL_TYPES


@dataclass(frozen=True)
class BatchDay:
    trading_date: date
    as_of: date  # it sees the rows received by this date
    traded: bool = True  # False for a day with manual lines alone, which needs no readings


def load_scope(con: Connection, days: Sequence[BatchDay], rules: Rulebook) -> None:
    columns = ", ".join(f"{name} {SQL_TYPES[entry.type]}" for name, entry in rules.entries.items())
    con.execute(
        f"""create schema if not exists batch;
        create or replace table batch.days (trading_date date, as_of date, traded boolean);
        create or replace table batch.rules (trading_date date, {columns})"""
    )
    if not days:
        return
    con.execute(f"insert into batch.days values {values((d.trading_date, d.as_of, d.traded) for d in days)}")
    # Rules seldom change, so each distinct set is written once.
    alike: dict[tuple[object, ...], list[date]] = {}
    for day in days:
        alike.setdefault(tuple(rules.on(day.trading_date).values()), []).append(day.trading_date)
    for in_force, dates in alike.items():
        con.execute(f"insert into batch.rules select unnest({literal(dates)}), {', '.join(map(literal, in_force))}")


def drop_days(con: Connection, days: Iterable[date]) -> None:
    con.execute(f"delete from batch.days where list_contains({literal(list(days))}::date[], trading_date)")
