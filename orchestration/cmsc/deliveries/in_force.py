"""From the records to a snapshot: the rows that are in force."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from cmsc.deliveries.precedence import resolved
from cmsc.deliveries.records import STANDING, Days, Delivery, Fate, Kept, Source
from cmsc.deliveries.shelf import Shelf, silent
from cmsc.faults import Fault
from cmsc.ingest.snapshot import READ_NEXT_DOOR, Snapshot
from cmsc.ingest.stored import UNDATED, DamagedParse, StoredPart


def snapshot_of(kept: Kept, shelf: Shelf) -> Snapshot:
    parts, lost = parts_in_force(kept, shelf)
    usual = {table: sources_in(shelf, parts, table) for table in STANDING}
    own: defaultdict[date, dict[str, tuple[Source, ...]]] = defaultdict(dict)
    for (table, day), basis in kept.bases.items():
        if basis.sources != usual[table]:
            own[day][table] = basis.sources
    days_of: defaultdict[tuple[tuple[str, tuple[Source, ...]], ...], list[date]] = defaultdict(list)
    for day, tables in own.items():
        days_of[tuple(sorted(tables.items()))].append(day)
    standing: dict[date, tuple[StoredPart, ...]] = {}
    for tables_had, days in days_of.items():
        had = [stored for stored in parts if stored.part.table in usual.keys() - dict(tables_had).keys()]
        try:
            for table, sources in tables_had:
                had += [_as_had(shelf, source, usual[table]) for source in sources]
        except DamagedParse as error:
            lost += [("resources", _lost(error, day)) for day in days]
        standing |= dict.fromkeys(days, tuple(had))
    return Snapshot(tuple(parts), kept.read_at, lost=tuple(lost), standing=standing)


def parts_in_force(kept: Kept, shelf: Shelf) -> tuple[list[StoredPart], list[tuple[str, Fault]]]:
    """The parts, with no rivals among them; and by table, a fault for each day whose stored rows are damaged."""
    alike = Kept()
    for delivery, days in kept.deliveries.items():
        if rows := delivery.in_force:
            fate = Fate.NEXT_DOOR if delivery.fate == Fate.NEXT_DOOR else Fate.OPEN
            alike.add(delivery._replace(rows=rows, since=0, fate=fate, rest=None, answered=0, waived=()), days)
    given, beside, lost = [], [], []
    for delivery in sorted(alike.deliveries, key=lambda it: (not it.in_folder, it.name, it.rows, it.stays)):
        days = alike.deliveries[delivery]
        try:
            stored = _part(shelf, delivery, days)
        except DamagedParse as error:
            steps = (-1, 0, 1) if delivery.table in READ_NEXT_DOOR else (0,)
            touched = {day + timedelta(step) for day in days for step in steps}
            lost += [(delivery.table, _lost(error, day)) for day in sorted(touched) if _is_known(kept, day)]
            continue
        if delivery.fate == Fate.NEXT_DOOR:
            beside.append(replace(stored, part=silent(stored.part), next_door=True))
        else:
            given.append((delivery, stored))
    return resolved(shelf, given) + beside, lost


def sources_in(shelf: Shelf, parts: Sequence[StoredPart], table: str) -> tuple[Source, ...]:
    """The parts of a table of standing data whose rows are read."""
    read = (stored for stored in parts if stored.part.table == table and stored.counted_days)
    return tuple(sorted(Source(stored.file, shelf.address(stored)) for stored in read))


def _part(shelf: Shelf, delivery: Delivery, days: Days) -> StoredPart:
    """A file's faults and doubts count on the days on which it is in force. Its warnings end when it leaves."""
    stored = shelf.part(delivery.rows, delivery.name, days)
    if delivery.in_folder and not stored.limited:
        return stored
    others = set(stored.parse.parts[stored.number].days) - days

    def counted(found: tuple[Fault, ...]) -> tuple[Fault, ...]:
        if delivery.in_folder or not stored.dated:
            return tuple(fault for fault in found if not others.issuperset({fault.first_day, fault.last_day}))
        touching = ((fault, day) for fault in found for day in stored.days if fault.touches(day, day, date.max))
        return tuple(replace(fault, first_day=day, last_day=day) for fault, day in touching)

    part = replace(stored.part, faults=counted(stored.part.faults), doubts=counted(stored.part.doubts))
    if delivery.in_folder:
        return replace(stored, part=part)
    return replace(stored, part=replace(part, warnings=()), archived=True)


def _as_had(shelf: Shelf, source: Source, usual: Sequence[Source]) -> StoredPart:
    stored = shelf.part(source.rows, source.name)
    return replace(stored, part=silent(stored.part), archived=source not in usual)


def _is_known(kept: Kept, day: date) -> bool:
    return any(day in days for days in kept.deliveries.values())


def _lost(error: DamagedParse, day: date) -> Fault:
    on = None if day == UNDATED else day
    return Fault(error.cause, error.remedy, error.file, first_day=on, last_day=on)
