"""An input folder as it was at one moment: its parsed files, which outlive it."""

from __future__ import annotations

import time
from collections.abc import Callable, Container
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.faults import Fault
from cmsc.ingest.cache import ParsedFiles, StoredPart
from cmsc.ingest.folder import find_files
from cmsc.ingest.parts import InputFile, ReadOptions


@dataclass(frozen=True)
class Snapshot:
    parts: tuple[StoredPart, ...]
    read_at: int = 0  # nanoseconds: of two runs at once, the one that read later wins
    skipped: tuple[str, ...] = ()  # a warning for each file that belongs to no table
    overlay: frozenset[Path] = frozenset()  # the parts whose rows replace the others' rows of the same key

    @staticmethod
    def read(
        folder: Path,
        cache: Path,
        options: ReadOptions,
        on_file: Callable[[str], None] = lambda name: None,
        unread: Container[str] = (),
        memory: str = DEFAULT_MEMORY,
    ) -> Snapshot:
        """Parse whatever the cache does not hold yet. `on_file` is told of each such file."""
        read_at = time.time_ns()
        files, skipped = find_files(folder)
        cache.mkdir(parents=True, exist_ok=True)
        parsed = ParsedFiles(cache, on_file)
        by_content: dict[tuple[Path, str], StoredPart] = {}
        # Hashing, flushing and small files each use one core, so two files are read at a time.
        with closing(parsed), ThreadPoolExecutor(2) as pool:
            wanted = [file for file in files if file.holds not in unread]
            # Largest first: DuckDB then has work while the small ones wait for the interpreter.
            by_size = sorted(wanted, key=_size, reverse=True)
            reading = {file: pool.submit(parsed.parts, file, options, memory) for file in by_size}
            try:
                for file in wanted:
                    for stored in reading[file].result():
                        by_content.setdefault((stored.folder, stored.part.parquet), stored)
            finally:
                pool.shutdown(cancel_futures=True)
        parsed.remember_hashes()
        return Snapshot(tuple(by_content.values()), read_at, tuple(skipped))

    @staticmethod
    def stored(cache: Path, listing: list[dict[str, str]]) -> Snapshot:
        """The snapshot that `listing` was made from."""
        parsed = ParsedFiles(cache)
        return Snapshot(tuple(part for file in listing for part in parsed.stored(file["key"], file["name"])))

    def listing(self) -> list[dict[str, str]]:
        files = {stored.folder.name: stored for stored in self.parts}
        return [
            {"key": key, "name": stored.file, "sha256": stored.sha256, "parts_sha256": stored.parts_sha256}
            for key, stored in files.items()
        ]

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
        return [
            (stored.part.table, replace(fault, file=stored.name))
            for stored in self.parts
            for fault in stored.part.faults
        ]

    def warnings(self) -> list[str]:
        return [f"{stored.name}: {warning}" for stored in self.parts for warning in stored.part.warnings]


def _size(file: InputFile) -> int:
    try:
        return file.path.stat().st_size
    except OSError:  # reading it will say why
        return 0
