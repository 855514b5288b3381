"""Every file ever read, with what has become of it, and the withdrawal of archived rows."""

from __future__ import annotations

import os
import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from cmsc.faults import CmscError, nearest
from cmsc.ingest.listing import Entry
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.audit import Action, Signature, actions_on, log_action, now
from cmsc.store.integrity import manifest_of
from cmsc.store.ledger import SeenFile, add_seen_files, held_days, hold, seen_files

CURRENT, ARCHIVED, RENAMED, REPLACED, WITHDRAWN = "current", "archived", "renamed", "replaced", "withdrawn"


@dataclass(frozen=True)
class LedgerLine:
    """The days are those on which the file is in force, or else those that it had rows for."""

    name: str
    sha256: str
    table: str
    state: str
    first_seen: str
    first_day: str
    last_day: str


def note_files(home: Home, snapshot: Snapshot) -> None:
    """Add the files that are new to the ledger. In a home of format 1, begin with those of its versions."""
    known = {(file.name, file.sha256, file.table) for file in seen_files(home.catalog.database)}
    found = [] if known else _published_files(home)
    found += _seen(snapshot.parts, now())
    new = [file for file in found if (file.name, file.sha256, file.table) not in known]
    if new and os.access(home.path, os.W_OK):
        add_seen_files(home.catalog.database, new)


def ledger_lines(home: Home, listing: list[Entry]) -> list[LedgerLine]:
    """`listing` is that of the input as it was last read."""
    given = [entry for entry in listing if not (entry.get("remainder") or entry.get("next_door"))]
    in_folder = {(entry["name"], entry["sha256"]) for entry in given if not entry.get("archived_at")}
    archived: defaultdict[tuple[str, str, str], set[date]] = defaultdict(set)
    with home.catalog.database.transaction() as transaction:
        for day, held in held_days(transaction).items():
            for entry in (entry for entry in held.parts if entry.get("archived_at") and not entry.get("next_door")):
                archived[entry["name"], entry["sha256"], entry["table"]].add(day)
    names, contents = {entry["name"] for entry in given}, {entry["sha256"] for entry in given}
    withdrawn = {(action.detail, action.done_at) for action in _withdrawals(home)}

    def line(file: SeenFile) -> LedgerLine:
        key, days = (file.name, file.sha256, file.table), (file.first_day, file.last_day)
        if (file.name, file.sha256) in in_folder:
            state = CURRENT
        elif key in archived:
            state, days = ARCHIVED, (str(min(archived[key])), str(max(archived[key])))
        elif any(name == file.name and at >= file.first_seen for name, at in withdrawn):
            state = WITHDRAWN
        else:
            state = REPLACED if file.name in names else RENAMED if file.sha256 in contents else WITHDRAWN
        return LedgerLine(*key, state, file.first_seen, *days)

    files = seen_files(home.catalog.database) or _first_of_each(_published_files(home))
    return sorted(map(line, files), key=lambda it: (it.name, it.first_seen, it.state == CURRENT))


def withdraw(home: Home, snapshot: Snapshot, name: str, signature: Signature) -> list[date]:
    """Take a path's archived rows out of force. Returns their days."""
    with home.catalog.database.transaction(write=True) as transaction:
        in_folder = {(stored.file, stored.sha256) for stored in snapshot.parts if not _is_kept(stored)}
        changed, archived_names = {}, set()
        for day, held in held_days(transaction).items():
            archived = [
                entry
                for entry in held.parts
                if (entry.get("archived_at") or entry.get("next_door"))
                and (entry["name"], entry["sha256"]) not in in_folder
            ]
            archived_names |= {entry["name"] for entry in archived}
            if own := [entry for entry in archived if entry["name"] == name]:
                # A run that read its input before this must not bring the rows back into the ledger.
                read_at = max(time.time_ns(), held.read_at + 1) if held.publication else held.read_at
                changed[day] = replace(held, read_at=read_at, parts=[e for e in held.parts if e not in own])
        if not changed:
            if any(file == name for file, _ in in_folder):
                raise CmscError(f"{name} has no archived rows: it is in the input folder. Take it out first.")
            raise CmscError(
                f"{name} has no archived rows.{nearest(name, archived_names)} `cmsc files` lists the files."
            )
        hold(transaction, changed)
        log_action(transaction, Action("withdraw", min(changed), max(changed), signature, detail=name))
    return sorted(changed)


def _is_kept(stored: StoredPart) -> bool:
    return bool(stored.archived_at or stored.next_door)


def _withdrawals(home: Home) -> list[Action]:
    return [action for action in actions_on(home.catalog.database) if action.name == "withdraw"]


def _seen(parts: Iterable[StoredPart], when: str) -> list[SeenFile]:
    days: defaultdict[tuple[str, str, str], set[date]] = defaultdict(set)
    for stored in (stored for stored in parts if not stored.remainder):
        days[stored.file, stored.sha256, stored.part.table].update(stored.parse.parts[stored.number].days)
    return [SeenFile(*key, str(min(own, default="")), str(max(own, default="")), when) for key, own in days.items()]


def _published_files(home: Home) -> list[SeenFile]:
    """Oldest first."""
    times = {v.publication: v.published_at for kind in (DAY, PERIOD) for v in home.catalog.history(kind)}
    found = []
    for publication in sorted(times):
        with suppress(CmscError, OSError):  # `verify` tells of damage
            snapshot = Snapshot.stored(home.parsed, manifest_of(home, publication)["inputs"])
            found += _seen(snapshot.parts, times[publication])
    return found


def _first_of_each(files: list[SeenFile]) -> list[SeenFile]:
    return list({(file.name, file.sha256, file.table): file for file in reversed(files)}.values())
