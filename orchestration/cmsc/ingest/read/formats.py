"""Which reader a file goes to. Small files that are alike go together, as a query takes longer than their rows."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isqrt
from pathlib import Path
from typing import Any

from cmsc.faults import Fault
from cmsc.ingest import operator
from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts import remarks
from cmsc.ingest.layouts.folders import with_received
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.parts import ARCHIVE, WORKBOOK, InputFile, Part
from cmsc.ingest.read import text
from cmsc.ingest.read.archive import unpack
from cmsc.ingest.read.columnar import ParquetFile
from cmsc.ingest.read.delimited import TextFile
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.tables import TABLES

PARQUET, XLSX, XLS = b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class _Reading:
    """One file under one of its layouts. The operator's files have none, nor has a workbook of several tables."""

    file: InputFile
    layout: Layout | None
    parts: list[Part] = field(default_factory=list)


def read_all(job: FileReader, files: Sequence[InputFile]) -> dict[InputFile, list[Part]]:
    archives = {file: unpack(job, file) for file in files if file.holds == ARCHIVE}
    members = [member for unpacked in archives.values() for member in unpacked.files]
    found = _read_unpacked(job, [*(file for file in files if file not in archives), *members])
    return found | {file: unpacked.parts(job, found) for file, unpacked in archives.items()}


def _read_unpacked(job: FileReader, files: Sequence[InputFile]) -> dict[InputFile, list[Part]]:
    """A file is read once for each of its layouts, and its parts come in their order."""
    readings = [_Reading(file, layout) for file in files for layout in _layouts(file)]
    alike: defaultdict[object, list[tuple[_Reading, Any]]] = defaultdict(list)
    for reading in readings:
        try:
            opened = _open(job, reading)
        except Unreadable as error:
            opened = _refused(job, reading, error)
        if isinstance(opened, list):
            reading.parts = opened
        else:
            shape = opened.shape
            said = remarks.zone_named(shape), *shape.remarks, *(objection.cause for objection in shape.objections)
            alike[shape.layout, shape.header.names, shape.header.line, said, opened.likeness].append((reading, opened))
    for group in alike.values():
        _read_alike(job, group)
    found: dict[InputFile, list[Part]] = {file: [] for file in files}
    for reading in readings:
        found[reading.file] += reading.parts
    return found


def read_table(job: FileReader, path: Path, table: InputTable) -> list[Part]:
    """A file of a table that is no input, such as the operator's invoice. It may raise `Unreadable`."""
    opened = _open(job, _Reading(InputFile(path, path.name, table.name), Layout(table)))
    return opened if isinstance(opened, list) else [opened.read(job)]


def _layouts(file: InputFile) -> Sequence[Layout | None]:
    return [None] if file.holds in (WORKBOOK, *operator.FILLS) else Layout.all_of(file.holds, file.read_as)


def plain_bytes(job: FileReader, path: Path) -> tuple[Path, bytes]:
    """The file unpacked, and its first bytes, which tell its format whatever its name ends with."""
    try:
        text.first_bytes(path, 1)
    except OSError as error:
        raise Unreadable(f"The file cannot be opened: {error.strerror}", "Check its permissions") from error
    return (path := text.unpacked(job, path)), text.first_bytes(path, 4)


def _open(job: FileReader, reading: _Reading) -> list[Part] | TextFile | ParquetFile:
    file, layout = reading.file, reading.layout
    path, start = plain_bytes(job, file.path)
    if file.holds in operator.FILLS:
        return [with_received(job, part, file.read_as) for part in operator.read(job, path, file)]
    if start in (XLSX, XLS) or not layout:
        from cmsc.ingest.read.workbook import read_workbook

        return read_workbook(job, path, layout, file.read_as)
    return ParquetFile.open(job, path, layout) if start == PARQUET else TextFile.open(job, path, layout)


def _read_alike(job: FileReader, group: list[tuple[_Reading, Any]]) -> None:
    """Where the files cannot be read as one, smaller groups find those that must be read alone."""
    readings, opened = zip(*group, strict=True)
    try:
        parts = opened[0].read_with(job, opened) if len(group) > 1 else [opened[0].read(job)]
    except Unreadable as error:
        parts = [] if len(group) > 1 else _refused(job, readings[0], error)
    for reading, part in zip(readings, parts, strict=False):
        reading.parts = [part]
    size = isqrt(len(group)) if len(group) > 16 else 1
    for first in range(0, 0 if parts else len(group), size):
        _read_alike(job, group[first : first + size])


def _refused(job: FileReader, reading: _Reading, error: Unreadable) -> list[Part]:
    file = reading.file
    if reading.layout:
        return [with_received(job, job.empty_part(reading.layout.table, error.fault), file.read_as)]
    if file.holds == WORKBOOK:  # At most its name says that it holds input.
        said, near = f"The workbook is not read. {error.fault}", json.loads(file.read_as or "{}").get("resembles")
        part = job.empty_part(TABLES["resources"])
        return [
            replace(part, doubts=(Fault(said, "", doubt="unread-file"),)) if near else replace(part, warnings=(said,))
        ]
    return [with_received(job, operator.refuse(job, file, error.fault), file.read_as)]
