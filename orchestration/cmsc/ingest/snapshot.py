"""The input in force at one moment: a folder's parsed files and the archived rows. It outlives the folder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from cmsc.faults import Fault
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.listing import Entry, entry_of, parts_of
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES

READ_NEXT_DOOR = ("schedules", "offers")  # 3.5.1D reads these from the day before and the day after
OF_UNREAD_FILES = ("unread-file", "packed-file")  # a part holds these for a sheet or file beside it, of any table


@dataclass(frozen=True)
class Question:
    """Something that the home will not guess. While it is open, its days get no new version."""

    table: str
    files: tuple[str, ...]
    days: frozenset[date]  # a billing period goes by its last day
    cause: str
    remedy: str
    waits: bool = False  # it is asked only of a run that would make a new version

    def __str__(self) -> str:
        return str(self.fault)

    @property
    def fault(self) -> Fault:
        return Fault(self.cause, self.remedy)

    @property
    def of_periods(self) -> bool:
        return TABLES[self.table].span == "period"


@dataclass(frozen=True)
class Snapshot:
    parts: tuple[StoredPart, ...]
    read_at: int = 0  # nanoseconds: of two runs at once, the one that read later wins
    skipped: tuple[str, ...] = ()  # a warning for each file that belongs to no table
    unread: tuple[Fault, ...] = ()  # a doubt in place of that warning, where the file is likely to be input
    overlay: frozenset[Path] = frozenset()  # the parts whose rows replace the others' rows of the same key
    lost: tuple[tuple[str, Fault], ...] = ()  # by table: archived rows that are damaged
    replayed: bool = False  # nothing is published from it, so a large file's last check is trusted
    # All the standing data of each settled day that keeps other rows than those in `parts`.
    standing: Mapping[date, tuple[StoredPart, ...]] = field(default_factory=dict, hash=False)
    questions: tuple[Question, ...] = ()

    @staticmethod
    def stored(cache: Path, listing: list[Entry]) -> Snapshot:
        """The snapshot that `listing` was made from."""
        return Snapshot(tuple(parts_of(ParsedFiles(cache), listing)), replayed=True)

    @staticmethod
    def joined(cache: Path, listings: Iterable[tuple[list[Entry], Iterable[date]]]) -> Snapshot:
        """The dated tables of several listings, each on the days given with it. No day may be given twice."""
        files = ParsedFiles(cache)
        parts: dict[tuple[object, ...], StoredPart] = {}
        days_of: defaultdict[tuple[object, ...], set[date]] = defaultdict(set)
        standing: dict[date, tuple[StoredPart, ...]] = {}  # only the resources, which name a data file's locations
        for listing, days in listings:
            wanted, listed = set(days), parts_of(files, listing)
            standing |= dict.fromkeys(wanted, tuple(stored for stored in listed if stored.part.table == "resources"))
            for stored in listed:
                if own := wanted.intersection(stored.days):
                    parts.setdefault((stored.content, stored.file), stored)
                    days_of[stored.content, stored.file] |= own
        joined = (replace(stored, days=tuple(sorted(days_of[key])), outranked=()) for key, stored in parts.items())
        return Snapshot(tuple(joined), replayed=True, standing=standing)

    def listing(self) -> list[Entry]:
        return [entry_of(stored) for stored in self.parts]

    def by_standing(self, days: Iterable[date]) -> list[tuple[Snapshot, list[date]]]:
        """The days in groups that rest on the same standing data, each with the snapshot that has just that."""
        alike: defaultdict[tuple[StoredPart, ...] | None, list[date]] = defaultdict(list)
        for day in days:
            alike[self.standing.get(day)].append(day)
        others = tuple(stored for stored in self.parts if TABLES[stored.part.table].span != "standing")
        return [
            (self if had is None else replace(self, parts=others + had, standing={}), own) for had, own in alike.items()
        ]

    @property
    def data_file_days(self) -> set[date]:
        """The days that have one of the operator's data files."""
        return {day for stored in self.parts if stored.part.replaces for day in stored.days}

    def within(self, first: date, last: date) -> Snapshot:
        """Only the files that can matter to these days."""
        return replace(self, parts=tuple(stored for stored in self.parts if stored.covers(first, last)))

    def overlaid(self, extra: Snapshot) -> Snapshot:
        """With rows that win over these, and that every run sees."""
        return replace(self, parts=self.parts + extra.parts, overlay=frozenset(s.parquet for s in extra.parts))

    def only(self, *tables: str) -> Snapshot:
        return replace(self, parts=tuple(self.of(*tables)))

    def of(self, *tables: str) -> list[StoredPart]:
        return [stored for stored in self.parts if stored.part.table in tables]

    def faults(self, *tables: str) -> list[Fault]:
        return [fault for table, fault in self._faults if table in tables]

    @cached_property
    def _faults(self) -> list[tuple[str, Fault]]:
        found = ((stored, fault) for stored in self.parts for fault in stored.part.faults)
        return [*((stored.part.table, replace(fault, file=stored.name)) for stored, fault in found), *self.lost]

    def doubts(self, *, of_periods: bool = False) -> list[Fault]:
        """The doubts and strict warnings that reading the files raised about days, or else about billing periods."""
        found = [] if of_periods else list(self.unread)
        for stored in self.parts:
            for doubt in stored.part.doubts:
                table = "" if doubt.doubt in OF_UNREAD_FILES else stored.part.table
                if of_periods == (bool(table) and TABLES[table].span == "period"):
                    named = replace(doubt, file=stored.name)
                    # No amount depends on telemetry.
                    found.append(replace(named, doubt="", strict=True) if table == "telemetry" else named)
        return found

    def not_read(self) -> list[str]:
        return [*self.skipped, *map(str, self.unread)]

    def warnings(self) -> list[str]:
        return list({f"{stored.name}: {warning}": None for stored in self.parts for warning in stored.part.warnings})
