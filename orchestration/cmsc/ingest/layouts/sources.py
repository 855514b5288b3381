"""`sources.toml`: which entry a file falls under, and how that file is to be read."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from cmsc.faults import CmscError
from cmsc.ingest import belonging
from cmsc.ingest.layouts.entry import checked
from cmsc.ingest.layouts.layout import SOURCES, Entry
from cmsc.ingest.layouts.patterns import matches
from cmsc.ingest.parts import SEVERAL_TABLES, WORKBOOK
from cmsc.toml_files import BadValue, parse

_BLANK_FOLDERS = ("NULL", "__HIVE_DEFAULT_PARTITION__")  # as DuckDB, and Spark or Arrow, write them


def read_sources(folder: Path) -> list[Entry]:
    """The folder's entries, in order. Every mistake in them is told at once."""
    path = folder / SOURCES
    if not path.is_file():
        return []
    from cmsc.ingest.read.job import Unreadable
    from cmsc.ingest.read.text import encoding_of

    try:
        return parse_sources(path.read_text(encoding=encoding_of(path)))
    except OSError as error:
        raise CmscError(f"{SOURCES} cannot be read: {error.strerror}. Check its permissions.") from None
    except (Unreadable, UnicodeError):
        raise CmscError(f"{SOURCES} is not text. Save it as UTF-8.") from None


def parse_sources(text: str) -> list[Entry]:
    document = parse(text, SOURCES)
    given = document.pop("source", [])
    if document or not isinstance(given, list) or not all(isinstance(entry, dict) for entry in given):
        stray = next(iter(document), "source")
        raise CmscError(f"{SOURCES}: {stray} stands outside any entry. Start each entry with the line [[source]].")
    entries, mistakes = [], []
    for number, entry in enumerate(given, 1):
        try:
            entries.append(checked(entry))
        except BadValue as mistake:
            mistakes.append(f"{named(number, entry)}: {mistake}")
    if mistakes:
        raise CmscError("\n".join(mistakes))
    return entries


def named(number: int, entry: Entry) -> str:
    return f"{SOURCES}, entry {number}" + (
        f' (files = "{entry["files"]}")' if isinstance(entry.get("files"), str) else ""
    )


def entry_for(names: Sequence[str], entries: Sequence[Entry]) -> Entry | None:
    """The first entry that matches any of a file's names. A zip file's member has several."""
    return next((entry for entry in entries if any(matches(entry["files"], name) for name in names)), None)


def holds(entry: Entry) -> str:
    return str(entry["table"]) if all(it["table"] == entry["table"] for it in entry.get("also", ())) else SEVERAL_TABLES


def read_as(name: str, entry: Entry | None, holds: str = "") -> str:
    """All that decides how a file is read besides its bytes and its table, as `Layout.all_of` takes it."""
    fields = {key: value for key, value in (entry or {}).items() if key != "table" or "also" in (entry or {})}
    pairs = [folder.split("=", 1) for folder in name.split("/")[:-1] if "=" in folder]
    if pairs:
        fields["folders"] = {unquote(key): "" if value in _BLANK_FOLDERS else unquote(value) for key, value in pairs}
    if holds == WORKBOOK and (near := belonging.resembled(name)):
        fields["resembles"] = near
    return json.dumps(fields, sort_keys=True) if fields else ""
