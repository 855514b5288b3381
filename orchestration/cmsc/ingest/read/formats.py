"""Which reader a file goes to. Small files that are alike go together, as a query takes longer than their rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import isqrt
from pathlib import Path
from typing import Any

from cmsc.ingest import operator
from cmsc.ingest.layouts import remarks
from cmsc.ingest.layouts.folders import with_received
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.parts import WORKBOOK, InputFile, Part
from cmsc.ingest.read import text
from cmsc.ingest.read.columnar import ParquetFile
from cmsc.ingest.read.delimited import TextFile
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.tables import TABLES

PARQUET, XLSX, XLS = b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_all(job: FileReader, files: Sequence[InputFile]) -> dict[InputFile, list[Part]]:
    found: dict[InputFile, list[Part]] = {}
    alike: defaultdict[object, list[tuple[InputFile, Any]]] = defaultdict(list)
    for file in files:
        try:
            opened = _open(job, file)
        except Unreadable as error:
            opened = _refused(job, file, error)
        if isinstance(opened, list):
            found[file] = opened
        else:
            shape = opened.shape
            key = shape.layout, shape.header.names, shape.header.line, remarks.zone_named(shape), opened.likeness
            alike[key].append((file, opened))
    return found | {file: parts for group in alike.values() for file, parts in _read_alike(job, group)}


def plain_bytes(job: FileReader, path: Path) -> tuple[Path, bytes]:
    """The file unpacked, and its first bytes, which tell its format whatever its name ends with."""
    try:
        text.first_bytes(path, 1)
    except OSError as error:
        raise Unreadable(f"The file cannot be opened: {error.strerror}", "Check its permissions") from error
    if (start := text.first_bytes(path := text.unpacked(job, path), 4)) == XLS:
        raise Unreadable("The workbook is in the old xls format, or has a password", "Save it as xlsx, without one")
    return path, start


def _open(job: FileReader, file: InputFile) -> list[Part] | TextFile | ParquetFile:
    path, start = plain_bytes(job, file.path)
    if file.holds in operator.FILLS:
        return [with_received(job, part, file.read_as) for part in operator.read(job, path, file)]
    layout = None if file.holds == WORKBOOK else Layout.of(file.holds, file.read_as)
    if start == XLSX or not layout:
        from cmsc.ingest.read.workbook import read_workbook

        return read_workbook(job, path, layout, file.read_as)
    return ParquetFile.open(job, path, layout) if start == PARQUET else TextFile.open(job, path, layout)


def _read_alike(job: FileReader, group: list[tuple[InputFile, Any]]) -> Iterator[tuple[InputFile, list[Part]]]:
    """Where the files cannot be read as one, smaller groups find those that must be read alone."""
    files, opened = zip(*group, strict=True)
    try:
        parts = opened[0].read_with(job, opened) if len(group) > 1 else [opened[0].read(job)]
    except Unreadable as error:
        parts = [] if len(group) > 1 else _refused(job, files[0], error)
    yield from ((file, [part]) for file, part in zip(files, parts, strict=False))
    size = isqrt(len(group)) if len(group) > 16 else 1
    for first in range(0, 0 if parts else len(group), size):
        yield from _read_alike(job, group[first : first + size])


def _refused(job: FileReader, file: InputFile, error: Unreadable) -> list[Part]:
    if file.holds == WORKBOOK:  # nothing says that it holds input
        return [job.empty_part(TABLES["resources"], warnings=(f"The workbook is not read. {error.fault}",))]
    if file.holds in operator.FILLS:
        return [with_received(job, operator.refuse(job, file, error.fault), file.read_as)]
    return [with_received(job, job.empty_part(TABLES[file.holds], error.fault), file.read_as)]
