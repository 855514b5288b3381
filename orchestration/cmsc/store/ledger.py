"""The ledger's tables: every file ever read, and the parts that are held for each day."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass
from datetime import date
from typing import Any

from cmsc.store.database import Database, Transaction


@dataclass(frozen=True)
class SeenFile:
    name: str
    sha256: str
    table: str
    first_day: str
    last_day: str
    first_seen: str


@dataclass(frozen=True)
class HeldDay:
    read_at: int
    publication: int  # the newest that it has taken in, or 0
    parts: list[dict[str, Any]]


def seen_files(database: Database) -> list[SeenFile]:
    """Oldest first."""
    with database.transaction() as transaction:
        columns = "name, sha256, table_name, first_day, last_day, first_seen"
        return [SeenFile(*row) for row in transaction.execute(f"select {columns} from cmsc_files order by 6, 1, 3, 2")]


def add_seen_files(database: Database, files: Iterable[SeenFile]) -> None:
    """A file that was seen before keeps its first time."""
    with database.transaction(write=True) as transaction:
        for file in files:
            transaction.execute(
                "insert into cmsc_files values (?, ?, ?, ?, ?, ?) on conflict do nothing", astuple(file)
            )


def held_days(transaction: Transaction, first: date = date.min, last: date = date.max) -> dict[date, HeldDay]:
    query = "select day, read_at, publication, parts from cmsc_held_days where day between ? and ? order by day"
    rows = transaction.execute(query, (first.isoformat(), last.isoformat()))
    return {
        date.fromisoformat(day): HeldDay(at, publication, json.loads(parts)) for day, at, publication, parts in rows
    }


def hold(transaction: Transaction, days: Mapping[date, HeldDay]) -> None:
    """Store these, except where another process has stored a day from input that it read later."""
    for day, held in days.items():
        transaction.execute(
            """insert into cmsc_held_days values (?, ?, ?, ?) on conflict (day) do update
            set read_at = excluded.read_at, publication = excluded.publication, parts = excluded.parts
            where cmsc_held_days.read_at <= excluded.read_at""",
            (day.isoformat(), held.read_at, held.publication, json.dumps(held.parts)),
        )
