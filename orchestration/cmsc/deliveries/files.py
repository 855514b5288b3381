"""Every file that the home has read, with what has become of it; and whether what it keeps is whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from cmsc.deliveries.entries import ENTERED
from cmsc.deliveries.in_force import snapshot_of
from cmsc.deliveries.reading import Folder, Reading, as_seen, kept_records, open_shelf
from cmsc.deliveries.records import Fate, Kept
from cmsc.deliveries.storage import SeenFile, load, seen_files
from cmsc.faults import CmscError
from cmsc.ingest.snapshot import Question, Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.store import Home
from cmsc.store.integrity import FileAudit

CURRENT, ARCHIVED, RENAMED, REPLACED, WITHDRAWN = "current", "archived", "renamed", "replaced", "withdrawn"


class FileLine(NamedTuple):
    name: str
    sha256: str
    table: str
    state: str
    first_seen: str  # blank until a run has read it
    first_day: str  # of those on which an archived file is in force, or else of its rows
    last_day: str
    question: str


def list_files(home: Home, folder: Folder | None = None) -> tuple[list[FileLine], Sequence[Question]]:
    """As a run would find them in this folder or, without one, as the last run left them."""
    with open_shelf(home, checks=bool(folder)) as shelf:
        if folder:
            reading = Reading(home, shelf, folder)
            kept, snapshot, parts = reading.kept, reading.snapshot(), reading.parts
        else:
            kept = kept_records(home, shelf)
            snapshot = snapshot_of(kept, shelf)
            parts = [stored for stored in snapshot.parts if not stored.archived and not stored.remainder]
    given = [*seen_files(home), *as_seen(parts, ""), *as_seen(snapshot.parts, "")]
    files = {file[:3]: file for file in reversed(given)}
    return _lines(list(files.values()), kept, snapshot, parts), snapshot.questions


def _lines(files: list[SeenFile], kept: Kept, snapshot: Snapshot, parts: Sequence[StoredPart]) -> list[FileLine]:
    in_force: defaultdict[tuple[str, ...], set[date]] = defaultdict(set)
    for stored in (stored for stored in snapshot.parts if stored.archived and not stored.next_door):
        in_force[stored.file, stored.sha256, stored.part.table].update(stored.days)
    for day, had in snapshot.standing.items():
        for stored in had:
            in_force[stored.file, stored.sha256, stored.part.table].add(day)
    in_folder = {(stored.file, stored.sha256) for stored in parts}
    in_folder |= {(it.name, it.sha256) for it in kept.deliveries if it.in_folder}
    counting = {(it.name, it.sha256, it.table) for it in kept.deliveries if it.in_force}
    taken_out = {(it.name, it.sha256, it.table) for it in kept.deliveries if it.fate != Fate.DROPPED} - counting
    names = {name for name, _ in in_folder} | {name for name, _, _ in counting}
    former = {name for it in kept.deliveries for name in it.former_names}
    asked = {name: str(question) for question in snapshot.questions for name in question.files}

    def line(file: SeenFile) -> FileLine:
        key, days = file[:3], (file.first_day, file.last_day)
        if key[:2] in in_folder:
            state = WITHDRAWN if key in taken_out else CURRENT
        elif key in in_force:
            state = "entered" if file.name.startswith(ENTERED) else ARCHIVED
            days = (str(min(in_force[key])), str(max(in_force[key]))) if in_force[key] else days
        elif file.name in names or key in counting:
            state = REPLACED
        else:
            state = RENAMED if file.name in former and key not in taken_out else WITHDRAWN
        question = asked.get(file.name, "") if state in (CURRENT, ARCHIVED) else ""
        return FileLine(*key, state, file.first_seen, *days, question)

    return sorted(map(line, files), key=lambda it: (it.name, not it.first_seen, it.first_seen, it.state == CURRENT))


def kept_damage(home: Home, audit: FileAudit) -> list[str]:
    """For `verify`: the records and answers against their seal, and the rows that they name against their hashes."""
    try:
        kept = load(home) or Kept()
    except CmscError as error:
        return [str(error)]
    rows = [it for delivery in kept.deliveries for it in (delivery.rows, delivery.rest) if it]
    rows += [source.rows for basis in set(kept.bases.values()) for source in basis.sources + basis.declined]
    return audit.damaged_parses({it.folder: it.sha256 for it in rows})
