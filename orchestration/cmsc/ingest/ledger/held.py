"""The parts that the ledger holds for a day that is settled."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from datetime import date, timedelta

from cmsc.ingest.listing import Entry, entry_of
from cmsc.ingest.stored import StoredPart

READ_NEXT_DOOR = ("schedules", "offers")  # by 3.5.1D


def held_on(parts: Sequence[StoredPart], days: Iterable[date], settled: Container[date]) -> dict[date, list[Entry]]:
    """What to hold for these days, and for the days beside them that are not `settled`."""
    held: dict[date, list[Entry]] = {day: [] for day in days}
    next_door: dict[date, list[Entry]] = {near: [] for day in held for near in beside(day) if near not in settled}
    # An archived file is replaced for good by one of its name that leaves nothing of it.
    delivered = {(it.file, it.part.table, day) for it in parts if not it.archived_at for day in it.days}
    remaining = {(it.file, it.sha256, it.part.table, day) for it in parts if it.remainder for day in it.days}
    for stored in parts:
        entry, table = entry_of(stored, with_days=False), stored.part.table
        for day in stored.days:
            if day in next_door and table in READ_NEXT_DOOR:
                next_door[day].append(entry | {"next_door": True})
        for day in () if stored.remainder or stored.next_door else stored.days + stored.outranked:
            replaced = stored.archived_at and day in stored.outranked and (stored.file, table, day) in delivered
            if day in held and not (replaced and (stored.file, stored.sha256, table, day) not in remaining):
                held[day].append(entry)
    return next_door | held


def beside(day: date) -> tuple[date, date]:
    return day - timedelta(1), day + timedelta(1)
