"""Which table or report each file of an input folder holds, told from names alone."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from cmsc.faults import CmscError, nearest
from cmsc.ingest.parts import GENERATOR_REPORT, HOURLY_PRICE_REPORT, PRICE_REPORT, WORKBOOK, InputFile
from cmsc.ingest.tables import TABLES

_REPORTS = {
    "realtimemktprice": (PRICE_REPORT, "xml"),
    "pricehoeppredispor": (HOURLY_PRICE_REPORT, "csv"),
    "genoutputcapabilitymonth": (GENERATOR_REPORT, "csv"),
}
_REPORT_NAME = re.compile(
    r"(?P<report>pub_(?P<kind>[a-z]+).*?)(?:_v(?P<version>\d+))?(?: ?\(\d+\))?\.(?P<format>\w+)(?:\.gz)?"
)
_READABLE = re.compile(r"(?!(readme|notes)\.txt).*\.(csv|tsv|psv|txt|gz|parquet|xlsx|xlsm)")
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
    files, warnings = [], []
    for name in sorted(_walk(str(folder), "", frozenset())):
        if holds := _holds(name):
            files.append(InputFile(folder / name, name, holds))
        else:
            warnings.append(f"{name} is not read: {_why_not(name)}")
    return _newest_versions(files), warnings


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
    if report := _REPORT_NAME.fullmatch(base):
        holds, published_as = _REPORTS.get(report["kind"], (None, None))
        return holds if report["format"] == published_as else None
    if not _READABLE.fullmatch(base):
        return None
    return _table_of(name) or (WORKBOOK if base.endswith((".xlsx", ".xlsm")) else None)


def _why_not(name: str) -> str:
    base = _base(name)
    if _REPORT_NAME.fullmatch(base):
        return "it is not one of the operator's price or generator reports, as published."
    if _table_of(name):
        return "if it holds input, save it as CSV, TSV, gzip, Parquet or xlsx."
    return f"neither its name nor its folder's starts with a table's.{nearest(base.split('.')[0], TABLES)}"


def _newest_versions(files: list[InputFile]) -> list[InputFile]:
    """The operator keeps a report's newest version under its plain name, so that one outranks the rest."""
    versions: dict[str, tuple[str, tuple[bool, int]]] = {}
    newest: dict[str, tuple[bool, int]] = {}
    for file in files:
        if match := _REPORT_NAME.fullmatch(_base(file.name)):
            report, rank = match["report"], (not match["version"], int(match["version"] or 0))
            versions[file.name] = report, rank
            newest[report] = max(rank, newest.get(report, rank))
    superseded = {name for name, (report, rank) in versions.items() if rank < newest[report]}
    return [file for file in files if file.name not in superseded]
