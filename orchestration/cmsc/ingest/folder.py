"""Which table or report each file of an input folder holds, told from names and `sources.toml`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from cmsc.faults import CmscError, nearest
from cmsc.ingest import operator
from cmsc.ingest.layouts import patterns, sources
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.parts import WORKBOOK, InputFile
from cmsc.ingest.tables import TABLES

_NOTES = re.compile(r"(readme|notes)\.(txt|md)")
_READABLE = re.compile(r".*\.(csv|tsv|psv|txt|gz|parquet|xlsx|xlsm)")
_SKIPPED = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")


def table_named(name: str) -> str | None:
    """The table that the name of a file, folder or sheet starts with, in any case or spacing."""
    plain = re.sub(r"[\s_-]", "", name.casefold())
    return next((table for table in TABLES if plain.startswith(table.replace("_", ""))), None)


def find_files(folder: Path) -> tuple[list[InputFile], list[str]]:
    """The folder's input files in name order, and a warning for each file that is not one."""
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "does not exist"
        raise CmscError(f"{folder} {cause}. Give the folder that holds the input files.")
    files, warnings, entries = [], [], sources.read_sources(folder)
    unused = list(entries)
    for name in sorted(set(_walk(str(folder), "", frozenset())) - {SOURCES}):
        entry = None if _NOTES.fullmatch(_base(name)) else sources.entry_for(name, entries)
        unused = [other for other in unused if other is not entry]
        if holds := entry["table"] if entry else _holds(name):
            files.append(InputFile(folder / name, name, holds, sources.read_as(name, entry)))
        else:
            warnings.append(f"{name} is not read: {_why_not(name)}")
    # Files may be taken away once their days are settled, so an entry that is left without any is no fault.
    warnings += [
        f"{sources.named(number, entry)} matches no file that an earlier entry does not. Check its pattern."
        if any(patterns.matches(entry["files"], file.name) for file in files)
        else f"{sources.named(number, entry)} matches no file. Check its pattern: only ** crosses folders."
        for number, entry in enumerate(entries, 1)
        if any(entry is other for other in unused)
    ]
    return operator.newest(files), warnings


def _walk(folder: str, prefix: str, above: frozenset[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:  # a link back up
        return
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not entry.name.casefold().startswith(_SKIPPED)]
    except OSError as error:
        raise CmscError(f"{folder} cannot be listed: {error.strerror}. Check its permissions.") from error
    if {"format.json", "published"} <= {entry.name for entry in entries}:  # its Parquet files are not input
        if not prefix:
            raise CmscError(f"{folder} is a cmsc home. Give the folder that holds the input files.")
        return
    for entry in entries:
        if entry.is_dir():
            yield from _walk(entry.path, f"{prefix}{entry.name}/", above | {real})
        elif entry.is_file() or entry.is_symlink():
            yield prefix + entry.name


def _table_of(name: str) -> str | None:
    return next(filter(None, map(table_named, reversed(name.split("/")))), None)


def _base(name: str) -> str:
    return name.rpartition("/")[2].casefold()


def _holds(name: str) -> str | None:
    base = _base(name)
    if operator.holds(name) or operator.why_not_read(name):
        return operator.holds(name)
    if _NOTES.fullmatch(base) or not _READABLE.fullmatch(base):
        return None
    return _table_of(name) or (WORKBOOK if base.endswith((".xlsx", ".xlsm")) else None)


def _why_not(name: str) -> str:
    base = _base(name)
    if reason := operator.why_not_read(name):
        return reason
    if base.startswith("source") and ".toml" in base:
        return f"layouts are read only from {SOURCES}, at the top of the input folder."
    if _table_of(name):
        return "if it holds input, save it as CSV, TSV, gzip, Parquet or xlsx."
    hint = nearest(base.split(".")[0], TABLES)
    return f"neither its name nor its folder's starts with a table's, and no entry in {SOURCES} names it.{hint}"
