"""What a name says of a file, in the input folder or inside a zip file: what it holds, or why it is not read."""

from __future__ import annotations

import re
from difflib import get_close_matches

from cmsc.ingest import operator
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.parts import WORKBOOK
from cmsc.ingest.tables import TABLES

_NOTES = re.compile(r"(readme|notes)\.(txt|md)")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_READABLE = (".csv", ".tsv", ".psv", ".txt", ".gz", ".parquet", *_WORKBOOKS)
# Files with these endings hold rows too, unlike a PDF, a picture or an editor's backup.
_UNREADABLE = (
    ".ods",
    ".xlsb",
    ".numbers",
    ".json",
    ".jsonl",
    ".xml",
    ".dat",
    ".tab",
    ".prn",
    ".pq",
    ".feather",
)
_PACKED = (".zip", ".7z", ".rar", ".tar", ".tar.gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".zst", ".lz4", ".z")
_SKIPPED = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_LETTERS_OF_TABLES = {table.replace("_", ""): table for table in TABLES}


def is_skipped(name: str) -> bool:
    """Whether a file or folder is one that a system or an editor leaves beside the user's own."""
    return name.casefold().startswith(_SKIPPED)


def is_notes(name: str) -> bool:
    return bool(_NOTES.fullmatch(_base(name)))


def is_packed(name: str) -> bool:
    return _base(name).endswith((*_PACKED, ".gz"))


def has_rows(name: str) -> bool:
    """Whether a name's ending is one that a table is saved with."""
    return (_base(name).endswith((*_READABLE, *_UNREADABLE)) or "." not in _base(name)) and not is_notes(name)


def table_named(name: str) -> str | None:
    """The table that the name of a file, folder or sheet starts with, in any case or spacing."""
    plain = re.sub(r"[\s_-]", "", name.casefold())
    return next((table for letters, table in _LETTERS_OF_TABLES.items() if plain.startswith(letters)), None)


def table_nearly_named(name: str) -> str | None:
    """The table whose name is misspelt at the start of this one, or stands further on, perhaps in the singular."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    if {"notes", "readme"} & set(words):
        return None
    starts = ("".join(words[:count]) for count in (2, 1))
    near = [close for start in starts for close in get_close_matches(start, _LETTERS_OF_TABLES, n=1, cutoff=0.8)]
    phrases = (*words, *map(str.__add__, words, words[1:]))
    near += [form for phrase in phrases for form in (phrase, f"{phrase}s") if form in _LETTERS_OF_TABLES]
    return _LETTERS_OF_TABLES[near[0]] if near else None


def holds(name: str) -> str | None:
    """The table, report or workbook that a file holds, if no entry of `sources.toml` names it."""
    base = _base(name)
    if operator.holds(name) or operator.why_not_read(name):
        return operator.holds(name)
    if is_notes(name) or not base.endswith(_READABLE) or base.endswith(_PACKED):
        return None
    return _table_of(name) or (WORKBOOK if base.endswith(_WORKBOOKS) else None)


def why_not_read(name: str) -> tuple[str, str]:
    """Why a file is not read, in whole sentences, and the name of a doubt if it is likely to be meant as input."""
    base = _base(name)
    if reason := operator.why_not_read(name):
        return reason, "unread-file" * ("_dt-" in base)
    if base.endswith(_PACKED):
        return "it is packed. Unpack it, or pack it as a zip file, or take it out of the folder.", "packed-file"
    if base.startswith("source") and ".toml" in base:
        reason = f"layouts are read only from {SOURCES}, at the top of the input folder. Put its entries there."
        return reason, "unread-file" * base.endswith((".toml", ".txt"))
    near = _table_of(name) or resembled(name)
    doubt = "unread-file" * (has_rows(name) and near not in (None, "telemetry"))  # No amount depends on telemetry.
    if _table_of(name):
        return "if it holds input, save it as CSV, TSV, gzip, Parquet or xlsx.", doubt
    reason = f"neither its name nor its folder's starts with a table's, and no entry in {SOURCES} names it."
    return reason + f" Did you mean {near}? Rename it, or take it out of the folder." * bool(doubt), doubt


def resembled(name: str) -> str | None:
    """The table that a file's name, or that of a folder above it, nearly matches."""
    return next(filter(None, map(table_nearly_named, reversed(name.split("/")))), None)


def _table_of(name: str) -> str | None:
    return next(filter(None, map(table_named, reversed(name.split("/")))), None)


def _base(name: str) -> str:
    return name.rpartition("/")[2].casefold()
