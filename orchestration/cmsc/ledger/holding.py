"""Which parts are held for each settled day, and which of them are archived."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date

from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.ledger.archive import ARCHIVED_WITH_SCHEDULES, Archive, archive_of
from cmsc.ingest.ledger.held import held_on
from cmsc.ingest.listing import Entry, is_format_1, parts_of
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.ledger import HeldDay, held_days, hold

DAILY = [name for name, table in TABLES.items() if table.span == "day"]
# A day can be up to date without ever having read these, so no version would take them in.
NEVER_OUTDATING = ("telemetry", "market_totals")


def archived(home: Home, files: ParsedFiles, in_folder: list[StoredPart], now: int) -> Archive:
    """The rows that are in force beside the folder's. A file that is found gone is marked as archived from `now`."""
    with home.catalog.database.transaction() as transaction:
        stored = held_days(transaction)
    held = stored | _newly_published(home, files, in_folder, stored)
    archive = archive_of(files, in_folder, {day: it.parts for day, it in held.items()}, now)
    marked = {day: replace(it, parts=archive.held[day]) for day, it in held.items()}
    _hold(home, {day: it for day, it in marked.items() if it != stored.get(day)})
    return archive


def archived_aside(home: Home, files: ParsedFiles, in_folder: list[StoredPart], now: int) -> Archive:
    """The same for a folder that is parsed outside the home. The ledger is left as it is."""
    with home.catalog.database.transaction() as transaction:
        stored = held_days(transaction)
    with closing(ParsedFiles(home.parsed, work=files.root)) as own:
        held = stored | _newly_published(home, own, in_folder, stored)
        return archive_of(own, in_folder, {day: it.parts for day, it in held.items()}, now)


def keep_files(home: Home, snapshot: Snapshot, unchanged: Mapping[date, bool]) -> None:
    """Follow the folder on settled days that publish nothing: they are `unchanged`, or else frozen or locked.

    A file that no version has used is held only if it takes the place of one that was, as after a rename or a merge.
    """
    faults = snapshot.faults(*DAILY)
    days = {day for day in unchanged if not any(fault.touches(day, day, date.max) for fault in faults)}
    if not days or snapshot.replayed:
        return
    with home.catalog.database.transaction() as transaction:
        stored = held_days(transaction)
    settled = {day for day, held in stored.items() if held.publication}
    # The ledger may have moved on while this snapshot was in use.
    days = {day for day in days & settled if stored[day].read_at <= snapshot.read_at}
    now = held_on(snapshot.parts, days, settled)
    kept = {day: _worth_holding(stored[day].parts, now[day], unchanged[day]) for day in days}
    _hold(home, {day: replace(stored[day], parts=parts) for day, parts in kept.items() if parts is not None})


def _hold(home: Home, days: dict[date, HeldDay]) -> None:
    """A home that is read-only works out the same again next time."""
    if days and os.access(home.path, os.W_OK):
        with home.catalog.database.transaction(write=True) as transaction:
            hold(transaction, days)


def _worth_holding(before: list[Entry], now: list[Entry], unchanged: bool) -> list[Entry] | None:
    """None if the day's ledger stays as it is."""

    def identity(entry: Entry) -> tuple[object, ...]:
        return entry["name"], entry["parts_sha256"], entry["part"]

    old, new = set(map(identity, before)), set(map(identity, now))
    if old <= new:
        added = [entry for entry in now if identity(entry) not in old and entry["table"] in NEVER_OUTDATING]
        return before + added if added and unchanged else None
    same_names = {entry["name"] for entry in now} <= {entry["name"] for entry in before}
    return now if unchanged or same_names else None


def _newly_published(
    home: Home, files: ParsedFiles, in_folder: list[StoredPart], stored: dict[date, HeldDay]
) -> dict[date, HeldDay]:
    """What the versions published since the last reading were made from.

    The ledger follows the manifests, so a process that is killed after publishing loses nothing, and a home of
    format 1 needs no other migration.
    """
    by_day: defaultdict[date, list[Version]] = defaultdict(list)
    for version in sorted(home.catalog.history(DAY), key=lambda version: (version.read_at, version.publication)):
        if not version.reverted_to:  # its input is an earlier version's, and changes go to the next run
            by_day[version.day].append(version)
    fresh: defaultdict[tuple[int, int], list[date]] = defaultdict(list)
    for day, (*_, newest) in by_day.items():
        held = stored.get(day)
        if not (held and held.publication) or (
            held.publication != newest.publication and held.read_at <= newest.read_at
        ):
            fresh[newest.read_at, newest.publication].append(day)
    found: dict[date, HeldDay] = {}
    for (read_at, publication), days in sorted(fresh.items()):
        listing = manifest_of(home, publication)["inputs"]
        for day, parts in held_on(_parts(files, listing, in_folder), days, by_day).items():
            if day in days and any(map(is_format_1, listing)):
                parts += _forgotten(home, files, in_folder, by_day[day], parts)
            # A day that is only next door to settled ones must not stand in the way of its own first version.
            found[day] = HeldDay(read_at, publication, parts) if day in days else HeldDay(0, 0, parts)
    return found


def _parts(files: ParsedFiles, listing: list[Entry], in_folder: list[StoredPart]) -> list[StoredPart]:
    """Where a parse is damaged, the folder's copy of its file does as well."""
    damaged = {(e["name"], e["sha256"]) for e in listing if not files.parse(e["key"], e["parts_sha256"])}
    copies = [stored for stored in in_folder if (stored.file, stored.sha256) in damaged]
    at_hand = {(stored.file, stored.sha256) for stored in copies}
    return copies + parts_of(files, (entry for entry in listing if (entry["name"], entry["sha256"]) not in at_hand))


def _forgotten(
    home: Home, files: ParsedFiles, in_folder: list[StoredPart], versions: Sequence[Version], held: list[Entry]
) -> list[Entry]:
    """In format 1 a day could be settled again without files that had left. Its earlier versions have them."""
    day, found = versions[0].day, list(held)
    for version in reversed(versions[:-1]):
        tables = {entry["table"] for entry in found}
        if "schedules" in tables:
            tables |= set(ARCHIVED_WITH_SCHEDULES)
        parts = _parts(files, manifest_of(home, version.publication)["inputs"], in_folder)
        found += [entry for entry in held_on(parts, [day], ())[day] if entry["table"] not in tables]
    return found[len(held) :]
