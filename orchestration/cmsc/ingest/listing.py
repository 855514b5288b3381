"""Stored parts as JSON, from which a version's manifest gets them back exactly."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.stored import DESCRIPTION, DamagedParse, StoredPart

Entry = dict[str, Any]
_MARKS = ("archived", "remainder", "next_door")


def entry_of(stored: StoredPart) -> Entry:
    entry: Entry = {
        "key": stored.parse.folder.name,
        "name": stored.file,
        "sha256": stored.sha256,
        "parts_sha256": stored.parse.sha256,
        "part": stored.number,
        "table": stored.part.table,
    }
    if stored.limited or stored.outranked:
        entry |= {"days": list(map(str, stored.days)), "outranked": list(map(str, stored.outranked))}
    return entry | {mark: value for mark in _MARKS if (value := getattr(stored, mark))}


def parts_of(files: ParsedFiles, entries: Iterable[Entry]) -> list[StoredPart]:
    parts = []
    for entry in entries:
        if not (parse := files.parse(entry["key"], entry["parts_sha256"])):
            raise DamagedParse(files.root / entry["key"] / DESCRIPTION, entry["name"])
        own = {mark: entry[mark] for mark in _MARKS if mark in entry}
        own |= {"archived": True} if "archived_at" in entry else {}  # as format 2 has it
        own |= {name: tuple(map(date.fromisoformat, entry[name])) for name in ("days", "outranked") if name in entry}
        numbers = range(len(parse.parts)) if is_format_1(entry) else [entry["part"]]
        parts += [replace(StoredPart.of(parse, number, entry["name"]), **own) for number in numbers]
    return parts


def is_format_1(entry: Entry) -> bool:
    """Such an entry stands for a whole file."""
    return "part" not in entry
