"""The records of a home of format 1 or 2: just the rows that were in force, with nothing left to ask."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from datetime import date

from cmsc.deliveries.in_force import parts_in_force, sources_in
from cmsc.deliveries.precedence import is_higher
from cmsc.deliveries.records import LISTS, STANDING, STILL, Basis, Delivery, Fate, Kept, days_of_all
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf
from cmsc.ingest.listing import Entry, parts_of
from cmsc.ingest.stored import DamagedParse, StoredPart
from cmsc.store import Home

LAST_READ_FILE = "last-read.json"


def upgraded(home: Home, shelf: Shelf, settled: Settled) -> Kept:
    """The folder as it was last read, and the archived rows beside it. A new home has neither."""
    with home.catalog.database.transaction() as transaction:
        rows = transaction.execute("select day, parts from cmsc_held_days")
    held = {date.fromisoformat(day): json.loads(parts) for day, parts in rows}
    history = [version for versions in (*settled.days.values(), *settled.periods.values()) for version in versions]
    history = sorted((version for version in history if not version.reverted_to), key=lambda it: it.read_at)
    # The folder wins over all archived rows, so it counts as having come after them.
    now = 1 + max(
        (entry.get("archived_at", 0) for entries in held.values() for entry in entries), default=len(history) * 2
    )
    since = {entry["sha256"]: version.read_at for version in reversed(history) for entry in settled.inputs(version)}
    unused = max((version.read_at for version in history), default=0) + 1
    kept = Kept()

    def add(stored: StoredPart, days: Iterable[date], left: int = STILL) -> None:
        fate = Fate.NEXT_DOOR if stored.next_door else Fate.OPEN if left == STILL else Fate.ARCHIVED
        stays = ((now, STILL),) if left == STILL else ((left - 1, left),)
        place = (stored.file, stored.part.table, stored.sha256, "", stored.part.sheet, 0)
        kept.add(Delivery(*place, shelf.address(stored), stays, since.get(stored.sha256, unused), fate=fate), days)

    path = home.path / LAST_READ_FILE
    last_read = json.loads(path.read_bytes()) if path.exists() else []
    for stored in _parts(shelf, (entry for entry in last_read if not _is_marked(entry))):
        add(stored, stored.days + stored.outranked if stored.dated else [date.min])
    in_folder = days_of_all(kept.of("schedules", "meters"))
    for day, entries in held.items():
        for entry in (entry for entry in entries if _is_marked(entry) or not last_read):
            for stored in _parts(shelf, [entry]):
                if not stored.next_door:
                    add(stored, [day], entry.get("archived_at", STILL))
                elif day not in in_folder:
                    add(stored, [day], now)
    for day in settled.days.keys() - held.keys():
        for age, stored in _archived_in_format_1(kept, shelf, settled, day):
            add(stored, [day], 2 * age + 2)

    for delivery, days in kept.of(*LISTS).items():
        if delivery.in_folder and any(it.in_folder and is_higher(it, delivery) for it in kept.of(delivery.table)):
            kept.change(delivery, delivery._replace(fate=Fate.KEPT, rest=delivery.rows), days)
    if last_read:  # the folder's standing data was in force on every day
        parts, _ = parts_in_force(Kept(kept.of(*STANDING)), shelf)
        kept.bases = {
            (table, day): Basis(sources_in(shelf, parts, table)) for table in STANDING for day in settled.days
        }
    return kept


def _is_marked(entry: Entry) -> bool:
    return any(entry.get(mark) for mark in ("archived_at", "remainder", "next_door"))


def _parts(shelf: Shelf, entries: Iterable[Entry]) -> Iterator[StoredPart]:
    """A damaged file of the folder is parsed again. The upgrade must not lose an archived one, so that is an error."""
    for entry in entries:
        try:
            yield from parts_of(shelf.of_home, [entry])
        except DamagedParse:
            if _is_marked(entry):
                raise


def _archived_in_format_1(kept: Kept, shelf: Shelf, settled: Settled, day: date) -> list[tuple[int, StoredPart]]:
    """Format 1 had no archive. A day's last version has the files that left, and earlier ones any table it lacks."""
    versions = settled.reading("schedules", day)
    in_folder = [it for it, days in kept.deliveries.items() if day in days and it.in_folder]
    known = {(it.table, mark) for it in in_folder for mark in (it.name, it.sha256)}
    found: list[tuple[int, StoredPart]] = []
    closed: set[str] = set()
    for age, version in reversed(list(enumerate(versions))):
        parts = [
            it for it in _parts(shelf, settled.inputs(version)) if day in it.days + it.outranked and not it.remainder
        ]
        left = [it for it in parts if known.isdisjoint({(it.part.table, it.file), (it.part.table, it.sha256)})]
        left = [stored for stored in left if stored.part.table not in closed]
        # Events and adjustments that left without the day's schedules were withdrawn.
        with_schedules = any(stored.part.table == "schedules" for stored in left)
        found += [(age, stored) for stored in left if with_schedules or stored.part.table not in LISTS]
        closed |= {stored.part.table for stored in parts} | {delivery.table for delivery in in_folder}
    return found
