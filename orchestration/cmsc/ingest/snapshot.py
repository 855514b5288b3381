"""The input in force at one moment: a folder's parsed files and the archived rows. It outlives the folder."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.faults import Fault
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.folder import find_files
from cmsc.ingest.ledger.archive import Archive
from cmsc.ingest.ledger.precedence import resolved
from cmsc.ingest.listing import Entry, entry_of, parts_of
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.stored import StoredPart

# Given the folder's parts and the time of reading, it says what is in force beside them.
Ledger = Callable[[ParsedFiles, list[StoredPart], int], Archive]


@dataclass(frozen=True)
class Snapshot:
    parts: tuple[StoredPart, ...]
    read_at: int = 0  # nanoseconds: of two runs at once, the one that read later wins
    skipped: tuple[str, ...] = ()  # a warning for each file that belongs to no table
    overlay: frozenset[Path] = frozenset()  # the parts whose rows replace the others' rows of the same key
    lost: tuple[tuple[str, Fault], ...] = ()  # by table: archived rows that are damaged
    replayed: bool = False  # nothing is published from it, so a large file's last check is trusted

    @staticmethod
    def read(
        folder: Path,
        cache: Path,
        options: ReadOptions,
        on_file: Callable[[str], None] = lambda name: None,
        unread: Container[str] = (),
        memory: str = DEFAULT_MEMORY,
        ledger: Ledger = lambda files, parts, now: Archive(),
    ) -> Snapshot:
        """Parse whatever the cache does not hold yet. `on_file` is told of each such file."""
        read_at = time.time_ns()
        found, skipped = find_files(folder)
        cache.mkdir(parents=True, exist_ok=True)
        with closing(ParsedFiles(cache, memory)) as files:
            in_folder = files.read([file for file in found if file.holds not in unread], options, on_file)
            archive = ledger(files, in_folder, read_at)
            parts = (*resolved(files, in_folder + archive.parts), *archive.next_door)
        return Snapshot(parts, read_at, tuple(skipped), lost=tuple(archive.lost))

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
        for listing, days in listings:
            wanted = set(days)
            for stored in parts_of(files, listing):
                if own := wanted.intersection(stored.days):
                    parts.setdefault((stored.content, stored.file), stored)
                    days_of[stored.content, stored.file] |= own
        joined = (replace(stored, days=tuple(sorted(days_of[key])), outranked=()) for key, stored in parts.items())
        return Snapshot(tuple(joined), replayed=True)

    def listing(self) -> list[Entry]:
        return [entry_of(stored) for stored in self.parts]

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

    def doubts(self) -> list[Fault]:
        return [replace(doubt, file=stored.name) for stored in self.parts for doubt in stored.part.doubts]

    def warnings(self) -> list[str]:
        return [f"{stored.name}: {warning}" for stored in self.parts for warning in stored.part.warnings]
