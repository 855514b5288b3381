"""Parsed files, kept by content: a file is read once, whatever its name and however often it is seen."""

from __future__ import annotations

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from cmsc.engine import Connection, connect, identifier, literal, parquet
from cmsc.engine.files import fresh_folder, publish_folder, sha256_of, write_atomically
from cmsc.faults import CmscError, Fault
from cmsc.ingest.parts import InputFile, Part, ReadOptions, stored_rows
from cmsc.ingest.tables import TABLES

# Parts are kept by content: raise this whenever the same bytes would be read differently.
READER_VERSION = 4
# A file changed within a coarse clock's tick of being hashed could change again unseen.
SETTLED_NS = 2_000_000_000


@dataclass(frozen=True)
class StoredPart:
    """A part in the cache, under the name that its file has in one input folder."""

    part: Part
    folder: Path
    file: str
    sha256: str  # of the file as it was given
    parts_sha256: str  # of the description of its parts, which has their hashes
    days: tuple[date, ...]  # the trading days that it has rows for, in order

    @property
    def name(self) -> str:
        return f"{self.file} [{self.part.sheet}]" if self.part.sheet else self.file

    @property
    def parquet(self) -> Path:
        return self.folder / self.part.parquet

    @property
    def digest(self) -> Path:
        return _digest_path(self.parquet)

    def covers(self, first: date, last: date) -> bool:
        """Standing data, cases and period amounts can matter to any day."""
        return TABLES[self.part.table].span != "day" or any(first <= day <= last for day in self.days)


class ParsedFiles:
    def __init__(self, root: Path, on_parse: Callable[[str], None] = lambda name: None) -> None:
        self.root, self._on_parse = root, on_parse
        self._index = root / "hashes.json"
        try:
            self._known: dict[str, list[Any]] = json.loads(self._index.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            self._known = {}
        self._seen: dict[str, list[Any]] = {}
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._opened = ExitStack()

    def parts(self, file: InputFile, options: ReadOptions, memory: str) -> list[StoredPart]:
        try:
            before = stamp(file.path)
            content = self._content_hash(file.path, before)
            key = hashlib.sha256(repr((content, file.holds, options, READER_VERSION)).encode()).hexdigest()[:32]
            if not (self.root / key).is_dir():
                self._on_parse(file.name)
                with fresh_folder(self.root) as folder:
                    with self._connection(memory) as con:
                        _parse(con, file, options, content, folder)
                    if stamp(file.path) != before:
                        raise CmscError(f"{file.name} changed while it was read. Try again when it is whole.")
                    publish_folder(folder, self.root / key)
        except (FileNotFoundError, PermissionError) as error:
            raise CmscError(f"{error.filename}: {error.strerror}. Make it accessible, or remove it.") from None
        return self.stored(key, file.name)

    def stored(self, key: str, name: str) -> list[StoredPart]:
        folder = self.root / key
        text = (folder / "parts.json").read_bytes()
        described, own_hash = json.loads(text), hashlib.sha256(text).hexdigest()
        parts = []
        for fields in described["parts"]:
            days = tuple(map(date.fromisoformat, fields.pop("days")))
            fields["faults"] = tuple(Fault.from_json(fault) for fault in fields["faults"])
            fields["warnings"] = tuple(fields["warnings"])
            parts.append(StoredPart(Part(**fields), folder, name, described["sha256"], own_hash, days))
        return parts

    def remember_hashes(self) -> None:
        if self._seen != self._known:
            write_atomically(self._index, json.dumps(self._seen))

    def close(self) -> None:
        self._opened.close()

    @contextmanager
    def _connection(self, memory: str) -> Iterator[Connection]:
        """Starting a database takes longer than reading a small file, so each reads one file after another."""
        try:
            database = self._idle.get_nowait()
        except Empty:
            spill = self._opened.enter_context(fresh_folder(self.root))
            database = self._opened.enter_context(connect(spill=spill, memory=memory))
        with database.cursor() as con:
            con.execute("set enable_progress_bar = false")
            yield con
        self._idle.put(database)

    def _content_hash(self, path: Path, now: list[int]) -> str:
        known = self._known.get(str(path))
        content: str = known[1] if known and known[0] == now else sha256_of(path)
        if time.time_ns() - max(now[1:3]) > SETTLED_NS:
            self._seen[str(path)] = [now, content]
        return content


def stamp(path: Path) -> list[int]:
    stat = path.stat()
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]


def _parse(con: Connection, file: InputFile, options: ReadOptions, content: str, folder: Path) -> None:
    from cmsc.ingest.read import read_file

    described = []
    for part in read_file(con, file, folder, options):
        fields = asdict(part) | {"faults": [fault.to_json() for fault in part.faults]}
        described.append(fields | {"days": _write_digest(con, part, folder / part.parquet)})
    hashes = {path.name: sha256_of(path) for path in sorted(folder.glob("*.parquet"))}
    summary = {"sha256": content, "parts": described, "files": hashes}
    (folder / "parts.json").write_text(json.dumps(summary), encoding="utf-8")


def _digest_path(rows: Path) -> Path:
    return rows.with_suffix(".digest.parquet")


def _write_digest(con: Connection, part: Part, rows: Path) -> list[str]:
    """Sum a hash of each day's rows, so that a change is traced to its days without reading them.

    A sum ignores row order and the split into files. The hours around midnight are summed by
    resource as well, because 3.5.1D reads a load's from the days next door.
    """
    table = TABLES[part.table]
    if table.span != "day" or not part.rows:
        return []
    edge = "hour in (1, 24) and product = 'energy'" if table.name in ("schedules", "offers") else ""
    columns = ", ".join(identifier(column.name) for column in table.stored)
    digest = _digest_path(rows)
    con.execute(
        f"""copy (
            select {literal(table.name)} as table_name, trading_date, received,
                {f"case when {edge} then hour end" if edge else "null::tinyint"} as edge_hour,
                {f"case when {edge} then resource_id end" if edge else "null::varchar"} as edge_resource_id,
                {"bool_or(dispatch_mw < market_mw)" if table.name == "schedules" else "false"} as constrained_off,
                sum(hash({literal(part.hourly_report)}, {columns}))::decimal(38, 0) as digest
            from {stored_rows(table, [rows])} group by all
        ) to {literal(digest)}"""
    )
    days = con.execute(f"select distinct trading_date from {parquet([digest])} order by 1").fetchall()
    return [str(day) for (day,) in days]
