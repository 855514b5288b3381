"""Which table or report each file of an input folder holds, told from names and `sources.toml`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from cmsc.faults import CmscError, Fault
from cmsc.ingest import archives, belonging, operator
from cmsc.ingest.layouts import patterns, sources
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.parts import InputFile


def find_files(folder: Path) -> tuple[list[InputFile], list[str]]:
    """The folder's input files in name order, and a warning for each file that is not one."""
    files, unread = _sorted_out(folder)
    return files, list(map(str, unread))


def unread_doubts(folder: Path) -> list[Fault]:
    """A doubt for each file that is likely to be input and is not read. Its days are unknown, so it touches all."""
    return [fault for fault in _sorted_out(folder)[1] if fault.doubt]


def _sorted_out(folder: Path) -> tuple[list[InputFile], list[Fault]]:
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "does not exist"
        raise CmscError(f"{folder} {cause}. Give the folder that holds the input files.")
    files, unread, entries = [], [], sources.read_sources(folder)
    unused = list(entries)
    for name in sorted(set(_walk(str(folder), "", frozenset())) - {SOURCES}):
        if name.casefold().endswith(".zip"):
            file, used = archives.as_input(folder / name, name, entries)
            files.append(file)
        else:
            entry = None if belonging.is_notes(name) else sources.entry_for([name], entries)
            used = [entry] if entry else []
            if holds := sources.holds(entry) if entry else belonging.holds(name):
                files.append(InputFile(folder / name, name, holds, sources.read_as(name, entry, holds)))
            else:
                reason, doubt = belonging.why_not_read(name)
                unread.append(Fault(f"{name} is not read: {reason}", "", doubt=doubt))
        unused = [other for other in unused if not any(other is entry for entry in used)]
    # Files may be taken away once their days are settled, so an entry that is left without any is no fault.
    unread += [
        Fault(f"{sources.named(number, entry)} matches no file that an earlier entry does not", "Check its pattern")
        if any(patterns.matches(entry["files"], file.name) for file in files)
        else Fault(f"{sources.named(number, entry)} matches no file", "Check its pattern: only ** crosses folders")
        for number, entry in enumerate(entries, 1)
        if any(entry is other for other in unused)
    ]
    return operator.newest(files), unread


def _walk(folder: str, prefix: str, above: frozenset[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:  # a link back up
        return
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not belonging.is_skipped(entry.name)]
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
