"""Rows that a command enters, as deliveries of the home's own.

An entry is archived from the moment that it comes. So it belongs to no input folder, cannot go missing from one,
wins over the entries before it, and is sealed, verified and withdrawn like any other delivery.
"""

from __future__ import annotations

import csv
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cmsc.deliveries.arrivals import as_deliveries
from cmsc.deliveries.in_force import snapshot_of
from cmsc.deliveries.reading import Folder, Reading, open_shelf
from cmsc.deliveries.records import Fate, Kept
from cmsc.deliveries.shelf import Shelf
from cmsc.deliveries.storage import load
from cmsc.engine import Connection
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.ingest.cache import key_of
from cmsc.ingest.parts import InputFile, Part, ReadOptions
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.store import Home
from cmsc.store.audit import Action, Signature, actions_on

ENTERED, ENTER = "entered:", "enter"  # how an entry's name begins, and its action in the log


class EnteredRows(NamedTuple):
    table: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    days: Sequence[date]  # the trading days whose history shows the entry


def enter(
    home: Home,
    folder: Folder,
    compose: Callable[[Snapshot], Sequence[EnteredRows]],
    check: Callable[[Snapshot], None],
    received: date,
    signature: Signature,
) -> list[str]:
    """Store the rows that `compose` makes of the input in force, all or none, and return their deliveries' names.

    `check` sees the input with those rows, and may refuse them. If another writer comes first, both are asked again.
    """
    with open_shelf(home) as shelf:
        while True:
            reading = Reading(home, shelf, folder)
            if not (entries := compose(reading.snapshot())):
                return []
            # Only a run keeps what the folder gives, so the entries are added to the records as they were.
            kept, actions = reading.before.copy(), []
            kept.read_at, kept.folder = reading.now, kept.folder or reading.kept.folder
            for number, entry in enumerate(entries, len(entry_log(home)) + 1):
                name = f"{ENTERED}{entry.table}-{number}"
                stored = _parsed(shelf, name, entry, received, folder.options)
                [(delivery, _)] = as_deliveries(shelf, [stored], {}, reading.now)
                archived = delivery._replace(stays=((reading.now, reading.now + 1),), fate=Fate.ARCHIVED)
                for records in (kept, reading.kept):
                    records.add(archived, stored.counted_days)
                reading.parts.append(stored)
                actions.append(Action(ENTER, min(entry.days), max(entry.days), signature, detail=name))
            check(reading.snapshot())
            if reading.store(kept, actions):
                return [action.detail for action in actions]


def entry_log(home: Home) -> dict[str, Action]:
    """Who made each entry and why, by its name."""
    return {action.detail: action for action in actions_on(home.catalog.database) if action.name == ENTER}


def entered(home: Home) -> Snapshot:
    """The entries that are in force, without any other input."""
    own = {it: days for it, days in (load(home) or Kept()).deliveries.items() if it.name.startswith(ENTERED)}
    if not own:
        return Snapshot(())
    with open_shelf(home, checks=False) as shelf:
        return snapshot_of(Kept(own), shelf)


def _parsed(shelf: Shelf, name: str, entry: EnteredRows, received: date, options: ReadOptions) -> StoredPart:
    """The rows go through the reader of input files, so they meet the same checks."""
    from cmsc.ingest.read import read_file  # It is slow to import, and only a writer needs it.

    with TemporaryDirectory(prefix="cmsc-") as scratch:
        path = Path(scratch) / f"{entry.table}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([(*entry.columns, "received"), *((*row, received) for row in entry.rows)])
        sha256 = sha256_of(path)
        key = key_of(name, sha256)

        def make(con: Connection, out: Path) -> list[tuple[Part, str, str]]:
            [part] = read_file(con, InputFile(path, path.name, entry.table), out, options)
            if faults := [*part.faults, *part.doubts]:
                raise CmscError(f"{faults[0].column or entry.table}: {faults[0].cause}. Nothing was entered.")
            if part.rows != len(entry.rows):
                raise CmscError(f"{' '.join(part.warnings)} Nothing was entered.")
            return [(part, sha256, key)]

        parse = shelf.files.derived(key, make)
    assert parse
    return StoredPart.of(parse, 0, name)
