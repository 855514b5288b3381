"""What becomes of the rows that published versions used, when their files leave the input folder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from cmsc.faults import Fault
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.coverage import SINCE, marked
from cmsc.ingest.ledger.held import READ_NEXT_DOOR, beside
from cmsc.ingest.ledger.precedence import family
from cmsc.ingest.listing import Entry, parts_of
from cmsc.ingest.rows import of_part, ranked_rows
from cmsc.ingest.stored import DamagedParse, StoredPart
from cmsc.ingest.tables import TABLES

Held = Mapping[date, list[Entry]]  # the parts that were in force when each day was last settled
ARCHIVED_WITH_SCHEDULES = ("events", "adjustments")
SETTLING = ("schedules", "meters", "adjustments", "market_totals")  # any of them can make a day one to settle


@dataclass
class Archive:
    parts: list[StoredPart] = field(default_factory=list)
    next_door: list[StoredPart] = field(default_factory=list)
    lost: list[tuple[str, Fault]] = field(default_factory=list)  # by table: archived rows that are damaged
    held: dict[date, list[Entry]] = field(default_factory=dict)  # as given, with what is archived now marked so


class _Folder:
    def __init__(self, parts: Sequence[StoredPart]) -> None:
        self.parts = parts
        self.files = {(stored.file, stored.sha256) for stored in parts}
        self.contents = {stored.content for stored in parts}
        self.days = {(stored.part.table, day) for stored in parts for day in stored.days}
        self.by_name: defaultdict[str, list[StoredPart]] = defaultdict(list)
        for stored in parts:
            self.by_name[stored.file].append(stored)

    def has(self, entry: Entry) -> bool:
        return (entry["name"], entry["sha256"]) in self.files

    def has_renamed(self, entry: Entry) -> bool:
        return (entry["parts_sha256"], entry["part"]) in self.contents

    def overwrites(self, entry: Entry, day: date) -> bool:
        """A row that could not be read counts too: the day is refused until it is mended."""
        return any(
            (stored.part.table == entry["table"] and day in stored.days)
            or any(fault.touches(day, day, date.max) for fault in stored.part.faults)
            for stored in self.by_name.get(entry["name"], ())
        )


def archive_of(files: ParsedFiles, in_folder: Sequence[StoredPart], held: Held, now: int) -> Archive:
    """The held rows that stay in force beside the folder's. Those not archived before are archived at `now`."""
    folder, archive = _Folder(in_folder), Archive()
    gone = {
        day: [entry for entry in entries if not (folder.has(entry) or folder.has_renamed(entry))]
        for day, entries in held.items()
    }
    just_gone = {
        day: [e for e in entries if not (e.get("archived_at") or e.get("next_door") or folder.overwrites(e, day))]
        for day, entries in gone.items()
    }
    missed = _missed_files(files, folder, just_gone)
    in_force: dict[date, list[Entry]] = {}
    for day, entries in held.items():
        leaving = [entry for entry in just_gone[day] if (entry["name"], day) in missed]
        staying = [entry for entry in gone[day] if entry.get("archived_at") and not entry.get("next_door")]
        if not any(entry["table"] == "schedules" for entry in leaving + staying):
            leaving = [entry for entry in leaving if entry["table"] not in ARCHIVED_WITH_SCHEDULES]
        in_force[day] = staying + [entry | {"archived_at": now} for entry in leaving]
        if not any((table, day) in folder.days for table in SETTLING):
            in_force[day] += [e for e in gone[day] if e.get("next_door") and (e["table"], day) not in folder.days]
        left = set(map(id, leaving))
        archive.held[day] = [_marked(entry, now if id(entry) in left else None, folder) for entry in entries]
    for entry, days in _by_entry(in_force):
        try:
            stored = _whole_part(files, entry, days)
            (archive.next_door if stored.next_door else archive.parts).append(stored)
        except DamagedParse as error:
            archive.lost += _lost(entry, days, error, held)
    return archive


def _marked(entry: Entry, archived_at: int | None, folder: _Folder) -> Entry:
    if archived_at:
        return entry | {"archived_at": archived_at}
    if "archived_at" in entry and folder.has(entry):  # it was put back
        return {name: value for name, value in entry.items() if name != "archived_at"}
    return entry


def _by_entry(entries: Held) -> list[tuple[Entry, list[date]]]:
    days_of: defaultdict[tuple[object, ...], list[date]] = defaultdict(list)
    for day in sorted(entries):
        for entry in entries[day]:
            days_of[tuple(sorted(entry.items()))].append(day)
    return [(dict(items), days) for items, days in days_of.items()]  # type: ignore[arg-type]


def _whole_part(files: ParsedFiles, entry: Entry, days: list[date]) -> StoredPart:
    """What was said of the file was said when it was read. Only the faults and doubts of these days still count."""
    [stored] = parts_of(files, [entry])
    if stored.part.parquet in stored.parse.damaged:
        raise DamagedParse(stored.parquet, stored.name)

    def on_its_days(found: tuple[Fault, ...]) -> tuple[Fault, ...]:
        touching = ((fault, day) for fault in found for day in days if fault.touches(day, day, date.max))
        return () if stored.next_door else tuple(replace(it, first_day=day, last_day=day) for it, day in touching)

    part = replace(stored.part, faults=on_its_days(stored.part.faults), doubts=on_its_days(stored.part.doubts))
    return replace(stored, part=replace(part, warnings=()), days=tuple(days))


def _lost(entry: Entry, days: list[date], error: DamagedParse, held: Held) -> list[tuple[str, Fault]]:
    touched = {*days, *(near for day in days for near in beside(day) if entry["table"] in READ_NEXT_DOOR)}
    settled = [day for day in sorted(touched) if any(not it.get("next_door") for it in held.get(day, ()))]
    fault = Fault(error.cause, error.remedy, entry["name"])
    return [(entry["table"], replace(fault, first_day=day, last_day=day)) for day in settled]


def _missed_files(files: ParsedFiles, folder: _Folder, gone: Held) -> set[tuple[str, date]]:
    """The files that have a key, on that day, which the folder does not give."""
    missed = set()
    doubtful: defaultdict[str, list[StoredPart]] = defaultdict(list)
    for entry, days in _by_entry(gone):
        table = entry["table"]
        try:
            stored = _whole_part(files, entry, [day for day in days if (table, day) in folder.days])
        except DamagedParse:
            missed |= {(entry["name"], day) for day in days}
            continue
        missed |= {(entry["name"], day) for day in days if day not in stored.days and stored.part.rows}
        if stored.days:
            doubtful[table].append(stored)
    for table, parts in doubtful.items():
        days = sorted({day for stored in parts for day in stored.days})
        both = parts + [stored.on(set(days)) for stored in folder.parts if stored.part.table == table]
        missed |= {(both[rank].file, day) for rank, day in _not_given(files, both, len(parts))}
    return missed


def _not_given(files: ParsedFiles, parts: list[StoredPart], gone: int) -> list[tuple[int, date]]:
    """The first `gone` parts' numbers and days that have a key which the other parts do not give.

    A row received later does not give the key: the earlier runs could not see it. The same file, moved, does.
    """

    def same(values: list[str]) -> str:
        numbers = {value: number for number, value in enumerate(values)}
        return " = ".join(of_part([numbers[it] for it in values], f"{side}.rank") for side in ("winner", "loser"))

    table, numbered = TABLES[parts[0].part.table], list(enumerate(parts))
    given = f"{SINCE.format('winner')} <= {SINCE.format('loser')} or {same([it.sha256 for it in parts])}"
    joins = f"winner.received is not distinct from loser.received and not {same([family(it.file)[0] for it in parts])}"
    rows = marked(table, ranked_rows(table, numbered[:gone]), ranked_rows(table, numbered[gone:]), given, joins)
    with files.connection() as con:
        return con.execute(f"select distinct rank, trading_date from ({rows}) where kept != 0").fetchall()
