"""Parsed files as the home stores them, and the check of their hashes."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from cmsc.engine.files import sha256_of, write_atomically
from cmsc.faults import CmscError, Fault
from cmsc.ingest.parts import Part
from cmsc.ingest.tables import TABLES

DESCRIPTION, STAMPS = "parts.json", "checked.json"
UNDATED = date.min  # stands for the day of standing data, cases and period amounts
_hashed: dict[tuple[int, ...], str] = {}  # by stamp, so that a process hashes a stored file once


class DamagedParse(CmscError):
    def __init__(self, path: Path, file: str) -> None:
        self.file = file
        self.cause = f"its stored rows, in {'/'.join(path.parts[-3:])}, are missing or do not match their hash"
        self.remedy = "Put the file in the input folder and settle again, or restore the home from a backup"
        super().__init__(f"{file}: {self.cause}. {self.remedy}.")


def stamp(path: Path) -> list[int]:
    """What changes whenever a file is written to."""
    stat = path.stat()
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]


def stored_hash(path: Path) -> str | None:
    """The SHA-256 of a file in the home, or None if it cannot be read."""
    try:
        if (now := tuple(stamp(path))) not in _hashed:
            _hashed[now] = sha256_of(path)
    except OSError:
        return None
    return _hashed[now]


@dataclass(frozen=True)
class ParsedPart:
    part: Part
    sha256: str  # of the file as it was given
    file_key: str  # of the file's bytes and all that decides how they are read
    days: tuple[date, ...]  # the trading days that it has rows for, in order

    def to_json(self) -> dict[str, Any]:
        own = {f.name: value for f in fields(Part) if (value := getattr(self.part, f.name)) != f.default}
        own |= {name: [fault.to_json() for fault in own[name]] for name in ("faults", "doubts") if name in own}
        return own | {"sha256": self.sha256, "file_key": self.file_key, "days": list(map(str, self.days))}

    @staticmethod
    def from_json(given: dict[str, Any]) -> ParsedPart:
        sha256, file_key, days = given.pop("sha256"), given.pop("file_key", ""), given.pop("days")
        own: dict[str, Any] = {name: tuple(it) if isinstance(it, list) else it for name, it in given.items()}
        own |= {name: tuple(map(Fault.from_json, own[name])) for name in ("faults", "doubts") if name in own}
        return ParsedPart(Part(**own), sha256, file_key, tuple(map(date.fromisoformat, days)))


@dataclass(frozen=True)
class Parse:
    """A folder of Parquet files that never change: the rows of one input file, or of many small ones."""

    folder: Path
    sha256: str  # of its description, which has the hashes of its files
    files: dict[str, str] = field(compare=False, repr=False)
    parts: tuple[ParsedPart, ...] = field(compare=False, repr=False)

    @staticmethod
    def open(folder: Path, sha256: str) -> Parse | None:
        """None if its description is missing or has another hash."""
        try:
            text = (folder / DESCRIPTION).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(text).hexdigest() != sha256:
            return None
        described = json.loads(text)
        # In a home of format 1 a folder holds one file, whose hash stands at the top.
        parts = (ParsedPart.from_json({"sha256": described.get("sha256")} | part) for part in described["parts"])
        return Parse(folder, sha256, described["files"], tuple(parts))

    def is_whole(self, name: str, *, trust_stamp: bool) -> bool:
        """With `trust_stamp`, a file that was not written to since its last check is not hashed again."""
        with suppress(OSError):
            if trust_stamp and self._stamps.get(name) == stamp(self.folder / name):
                return True
        if stored_hash(self.folder / name) == self.files[name]:
            return True
        with suppress(OSError):  # a disk can spoil a file without writing to it, so the next read must hash it
            (self.folder / STAMPS).unlink()
        return False

    @cached_property
    def damaged(self) -> frozenset[str]:
        """Its Parquet files that fail their check. The others' stamps are kept, for the next process to trust."""
        names = {parsed.part.parquet for parsed in self.parts}
        damaged = frozenset(name for name in names if not self.is_whole(name, trust_stamp=True))
        if (stamps := {name: stamp(self.folder / name) for name in names - damaged}) != self._stamps:
            write_notes(self.folder / STAMPS, stamps)
        return damaged

    @cached_property
    def _stamps(self) -> dict[str, Any]:
        return read_notes(self.folder / STAMPS)


@dataclass(frozen=True)
class StoredPart:
    """A parsed part under the name that its file was given, limited to the days on which it is in force."""

    part: Part
    parse: Parse
    number: int  # among the parts of its parse
    file: str
    days: tuple[date, ...]  # the trading days whose rows are read from it, in order
    outranked: tuple[date, ...] = ()  # on these it is in force too, but other files replace some or all of its rows
    archived: bool = False  # its file has left the folder
    remainder: bool = False  # it holds what is left of an outranked part
    next_door: bool = False  # format 2 held it only for the settled days beside its own

    @staticmethod
    def of(parse: Parse, number: int, file: str) -> StoredPart:
        return StoredPart(parse.parts[number].part, parse, number, file, parse.parts[number].days)

    @property
    def name(self) -> str:
        return f"{self.file} [{self.part.sheet}]" if self.part.sheet else self.file

    @property
    def sha256(self) -> str:
        return self.parse.parts[self.number].sha256

    @property
    def content(self) -> tuple[str, int]:
        """The same for two files with the same bytes that are read in the same way."""
        return self.parse.sha256, self.number

    @property
    def parquet(self) -> Path:
        return self.parse.folder / self.part.parquet

    @property
    def dated(self) -> bool:
        return TABLES[self.part.table].span == "day"

    @property
    def limited(self) -> bool:
        """Whether it has rows for other days than `days`."""
        return self.days != self.parse.parts[self.number].days

    @property
    def counted_days(self) -> tuple[date, ...]:
        """`days`, or `UNDATED` for a part without days whose rows are read."""
        return self.days if self.dated or self.outranked else (UNDATED,)

    def check(self, *, trust_stamp: bool = False) -> None:
        if not self.parse.is_whole(self.part.parquet, trust_stamp=trust_stamp):
            raise DamagedParse(self.parquet, self.name)

    def on(self, days: Container[date]) -> StoredPart:
        """Limited to these days."""
        return replace(self, days=tuple(day for day in self.days if day in days))

    def covers(self, first: date, last: date) -> bool:
        """Standing data, cases and period amounts can matter to any day."""
        return not self.dated or any(first <= day <= last for day in self.days + self.outranked)


def read_notes(path: Path) -> dict[str, Any]:
    """A JSON file that only saves work, so that nothing is lost with it."""
    with suppress(OSError, ValueError):
        if isinstance(notes := json.loads(path.read_bytes()), dict):
            return notes
    return {}


def write_notes(path: Path, notes: Mapping[str, object]) -> None:
    """Notes only save work, so a command goes on if they cannot be written, whatever the cause."""
    with suppress(OSError):
        write_atomically(path, json.dumps(notes))
