"""Parsed files, kept by content: a file is read once, whatever its name and however often it is seen."""

from __future__ import annotations

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from queue import Empty, SimpleQueue

from cmsc.engine import Connection, connect, parquet
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import fresh_folder, publish_folder, sha256_of, write_atomically
from cmsc.faults import CmscError
from cmsc.ingest.archives import members_of
from cmsc.ingest.digests import write_digest
from cmsc.ingest.operator import dated
from cmsc.ingest.parts import InputFile, Part, ReadOptions
from cmsc.ingest.stored import (
    DESCRIPTION,
    STAMPS,
    Parse,
    ParsedPart,
    StoredPart,
    read_notes,
    stamp,
    stored_hash,
    write_notes,
)

# Parts are kept by content: raise this whenever the same bytes would be read differently.
READER_VERSION = 7
# A file changed within a coarse clock's tick of being hashed could change again unseen.
SETTLED_NS = 2_000_000_000
# Small files are parsed and stored many at a time, since each query and each folder has a fixed cost.
SMALL_BYTES, GROUP_BYTES, GROUP_FILES = 2 * 2**20, 64 * 2**20, 500
NOTHING = ""  # in the index, for a result that has no parts

# Writes Parquet into a folder. Gives each part with the hash and the key of the file that it is of.
Maker = Callable[[Connection, Path], list[tuple[Part, str, str]]]


@dataclass(frozen=True)
class _Hashed:
    file: InputFile
    stamp: list[int]
    sha256: str
    key: str


class ParsedFiles:
    """The folder `parsed` of a home. Each parse in it is named by its own hash, and an index finds a file's."""

    def __init__(self, root: Path, memory: str = DEFAULT_MEMORY, work: Path | None = None) -> None:
        self.root, self._memory, self._work = root, memory, work or root
        self._parses: dict[tuple[str, str], Parse | None] = {}
        self._added: dict[str, str] = {}
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._opened = ExitStack()

    def read(
        self, files: Sequence[InputFile], options: ReadOptions, on_parse: Callable[[str], None]
    ) -> list[StoredPart]:
        """Every part of these files, in their order. Those that are not stored yet, or are damaged, are parsed."""
        try:
            # Hashing, flushing and small files each use one core, so two are done at a time.
            with ThreadPoolExecutor(2) as pool:
                try:
                    hashed = self._hashed(files, options, pool)
                    missing = {file.key: file for file in reversed(hashed) if not self._whole(file.key)}
                    list(pool.map(lambda group: self._parse(group, options, on_parse), self._groups(missing)))
                finally:
                    pool.shutdown(cancel_futures=True)
        except (FileNotFoundError, PermissionError) as error:
            raise CmscError(f"{error.filename}: {error.strerror}. Make it accessible, or remove it.") from None
        numbers = defaultdict(list)
        for parse in filter(None, {self._whole(file.key) for file in hashed}):
            for number, parsed in enumerate(parse.parts):
                if self._index.get(parsed.file_key) == parse.sha256:
                    numbers[parsed.file_key].append((parse, number))
        return [StoredPart.of(parse, number, file.file.name) for file in hashed for parse, number in numbers[file.key]]

    def parse(self, folder: str, sha256: str) -> Parse | None:
        """None if its description is damaged."""
        if (folder, sha256) not in self._parses:
            self._parses[folder, sha256] = Parse.open(self.root / folder, sha256)
        return self._parses[folder, sha256]

    def derived(self, key: str, make: Maker) -> Parse | None:
        """Parts that are computed from other parts, once for each key. None if there are no parts."""
        if self._index.get(key) != NOTHING and not self._whole(key):
            self._store([key], make)
        return self._whole(key)

    def close(self) -> None:
        self._opened.close()
        if self._added:  # another process may have added its own meanwhile
            write_atomically(self.root / "index.json", json.dumps(read_notes(self.root / "index.json") | self._added))

    @contextmanager
    def connection(self) -> Iterator[Connection]:
        """Starting a database takes longer than reading a small file, so each does one job after another."""
        try:
            database = self._idle.get_nowait()
        except Empty:
            spill = self._opened.enter_context(fresh_folder(self._work))
            database = self._opened.enter_context(connect(spill=spill, memory=self._memory))
        with database.cursor() as con:
            con.execute("set enable_progress_bar = false")
            yield con
        self._idle.put(database)

    @cached_property
    def _index(self) -> dict[str, str]:
        return read_notes(self.root / "index.json")

    def _whole(self, key: str) -> Parse | None:
        sha256 = self._index.get(key)
        parse = self.parse(sha256[:32], sha256) if sha256 else None
        return parse if parse and not parse.damaged else None

    def _hashed(self, files: Sequence[InputFile], options: ReadOptions, pool: ThreadPoolExecutor) -> list[_Hashed]:
        """A file that was not written to since it was last hashed is not hashed again."""
        known, started = read_notes(self.root / "hashes.json"), time.time_ns()
        stamps = {str(file.path): stamp(file.path) for file in files}
        hashes = {path: known[path][1] for path, now in stamps.items() if known.get(path, [None])[0] == now}
        unknown = [path for path in stamps if path not in hashes]
        hashes |= zip(unknown, pool.map(sha256_of, map(Path, unknown)), strict=True)
        settled = {path: [now, hashes[path]] for path, now in stamps.items() if started - max(now[1:3]) > SETTLED_NS}
        if settled != known:
            write_notes(self.root / "hashes.json", settled)
        how = repr((options, READER_VERSION))
        hashed = []
        for file in files:
            sha256 = hashes[path := str(file.path)]
            key = key_of(sha256, file.holds, file.read_as, _dates(file, options), how)
            hashed.append(_Hashed(file, stamps[path], sha256, key))
        return hashed

    def _groups(self, files: dict[str, _Hashed]) -> list[list[_Hashed]]:
        """Largest first: DuckDB then has work while the small ones wait for the interpreter."""
        groups: list[list[_Hashed]] = []
        filling: dict[tuple[str, str | None], list[_Hashed]] = {}
        for file in sorted(files.values(), key=lambda file: file.file.name):
            # The files of a damaged parse stay together, so that it comes out as it was.
            kind = file.file.holds, self._index.get(file.key)
            group = filling.get(kind, [])
            if file.stamp[0] > SMALL_BYTES:
                groups.append([file])
            elif 0 < len(group) < GROUP_FILES and _size(group) < GROUP_BYTES:
                group.append(file)
            else:
                filling[kind] = [file]
                groups.append(filling[kind])
        return sorted(groups, key=_size, reverse=True)

    def _parse(self, group: list[_Hashed], options: ReadOptions, on_parse: Callable[[str], None]) -> None:
        from cmsc.ingest.read import read_files

        def make(con: Connection, folder: Path) -> list[tuple[Part, str, str]]:
            parts = read_files(con, [file.file for file in group], folder, options)
            for file in group:
                if stamp(file.file.path) != file.stamp:
                    raise CmscError(f"{file.file.name} changed while it was read. Try again when it is whole.")
            return [(part, file.sha256, file.key) for file in group for part in parts[file.file]]

        for file in group:
            on_parse(file.file.name)
        self._store([file.key for file in group], make)

    def _store(self, keys: list[str], make: Maker) -> None:
        with fresh_folder(self.root) as folder:
            with self.connection() as con:
                made = make(con, folder)
                sha256 = _describe(con, folder, made) if made else NOTHING
            if made:
                _publish(folder, self.root / sha256[:32])
        self._parses.pop((sha256[:32], sha256), None)
        self._index.update(dict.fromkeys(keys, sha256))
        self._added.update(dict.fromkeys(keys, sha256))


def key_of(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:32]


def _dates(file: InputFile, options: ReadOptions) -> str:
    return "".join(dated(each, options) for each in (file, *(member.file(file.path) for member in members_of(file))))


def _size(group: list[_Hashed]) -> int:
    return sum(file.stamp[0] for file in group)


def _describe(con: Connection, folder: Path, made: list[tuple[Part, str, str]]) -> str:
    """Write the digest, the description and the stamps. Returns the description's hash."""
    digest = parquet([write_digest(con, folder, [part for part, _, _ in made])])
    days = dict(con.execute(f"select part, list_sort(list(distinct trading_date)) from {digest} group by 1").fetchall())
    # A data file replaces each of its tables for its day, even one that it has no rows for.
    of_file = defaultdict(set)
    for number, (part, _, key) in enumerate(made):
        of_file[key, part.sheet].update(days.get(number, ()))
    days |= {
        number: sorted(of_file[key, part.sheet])
        for number, (part, _, key) in enumerate(made)
        if part.replaces and key and not part.rows
    }
    parts = [ParsedPart(*one, tuple(days.get(number, ()))).to_json() for number, one in enumerate(made)]
    hashes = {name: stored_hash(folder / name) for name in sorted({part.parquet for part, _, _ in made})}
    (folder / STAMPS).write_text(json.dumps({name: stamp(folder / name) for name in hashes}), encoding="utf-8")
    (folder / DESCRIPTION).write_text(json.dumps({"parts": parts, "files": hashes}), encoding="utf-8")
    return sha256_of(folder / DESCRIPTION)


def _publish(folder: Path, target: Path) -> None:
    """A parse of that name has the same content, unless it is damaged. Then these files mend it."""
    publish_folder(folder, target)
    if folder.exists():
        for path in folder.iterdir():
            if stored_hash(target / path.name) != stored_hash(path):
                path.replace(target / path.name)
