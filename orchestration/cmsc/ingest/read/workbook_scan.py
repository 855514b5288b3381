"""What must be known of a workbook before calamine loads it, and what calamine does not tell.

It holds a sheet as a full rectangle, so one far cell can exhaust memory. It gives an error or a formula
that was never calculated as a blank, and 0.5% as 0.005: each would be a silent misread.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from pathlib import Path
from zipfile import ZipFile

from cmsc.ingest.read import limits
from cmsc.ingest.read.checks import UNCALCULATED
from cmsc.ingest.read.job import Unreadable
from cmsc.ingest.read.markup import Element, parse_xml

Place = tuple[int, int]  # row from 1, column from 0
_AS_CSV = "Save each table as CSV"
_BUILT_IN_PERCENT = {"9", "10"}
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*)(?<!/)>(.{0,20000}?)</(?:\w+:)?c>", re.DOTALL)
_REFERENCE = re.compile(rb""" r=["']([A-Za-z]{1,3})(\d{1,10})["']""")
_STYLE = re.compile(rb""" s=["'](\d+)""")
_TYPE = re.compile(rb""" t=["'](e|str)["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")


@dataclass(frozen=True)
class Oddities:
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row, then column
    percentages: set[Place] = field(default_factory=set)


class Archive:
    def __init__(self, archive: ZipFile, path: Path) -> None:
        packed, unpacked = path.stat().st_size, sum(member.file_size for member in archive.infolist())
        if unpacked > limits.WORKBOOK_UNPACKED_BYTES or limits.expands_too_far(packed, unpacked):
            most = f"{limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB or {limits.EXPANSION} times its size"
            raise Unreadable(f"The workbook unpacks to more than {most}, which is the limit", _AS_CSV)
        self._archive = archive
        self._names = {name.casefold(): name for name in archive.namelist()}
        # Reading each member to its end proves the sizes declared, which calamine takes on trust.
        if archive.testzip() is not None:
            raise ValueError("a member is damaged")
        targets = {
            link.attributes["Id"]: posixpath.normpath(posixpath.join("/xl", link.attributes["Target"]))[1:]
            for link in self._tree("xl/_rels/workbook.xml.rels").all("Relationship")
        }
        self.sheets = {
            sheet.attributes["name"]: targets[sheet.attributes["id"]]
            for sheet in self._tree("xl/workbook.xml").all("sheets", "sheet")
        }
        self._percent_styles = self._find_percent_styles() if "xl/styles.xml" in self._names else set()
        if strings := self._names.get("xl/sharedstrings.xml"):
            with archive.open(strings) as member:
                _check_prologue(member.read(limits.LINE_BYTES))

    def _tree(self, name: str) -> Element:
        with self._archive.open(self._names[name]) as member:
            return parse_xml(member.read(limits.XML_BYTES))

    def _find_percent_styles(self) -> set[bytes]:
        styles = self._tree("xl/styles.xml")
        formats = _BUILT_IN_PERCENT | {
            style.attributes["numFmtId"]
            for style in styles.all("numFmts", "numFmt")
            if "%" in re.sub(r'"[^"]*"|[\\_*].', "", style.attributes["formatCode"])
        }
        numbered = enumerate(styles.all("cellXfs", "xf"))
        return {b"%d" % number for number, style in numbered if style.attributes.get("numFmtId") in formats}

    def scan(self, sheet: str) -> Oddities:
        found, rows, columns = Oddities(), 0, 0
        for block in self._blocks(sheet):
            for attributes, content in _FILLED_CELL.findall(block):
                if not (reference := _REFERENCE.search(attributes)):
                    continue
                place = int(reference[2]), _column(reference[1])
                rows, columns = max(rows, place[0]), max(columns, place[1] + 1)
                if error := _error(attributes, content):
                    found.errors.setdefault(place[0], {})[place[1]] = error
                elif self._percent_styles and (style := _STYLE.search(attributes)) and style[1] in self._percent_styles:
                    found.percentages.add(place)
            if columns > limits.COLUMNS or rows * columns > limits.SHEET_CELLS:
                most = f"{limits.COLUMNS} columns or {limits.SHEET_CELLS:,} cells"
                remedy = "Delete stray cells far from the table, or save it as CSV"
                raise Unreadable(f"The sheet spans more than {most}, which is the limit", remedy)
        return found

    def _blocks(self, sheet: str) -> Iterator[bytes]:
        with self._archive.open(self._names[self.sheets[sheet].casefold()]) as member:
            rest = b""
            while block := member.read(limits.MB):
                _check_prologue(block)
                whole, end, rest = (rest + block).rpartition(b"row>")
                if len(rest) > limits.XML_BYTES:
                    raise Unreadable("A row of the sheet is past the limit on size", _AS_CSV)
                yield whole + end


def _check_prologue(block: bytes) -> None:
    if b"<!DOCTYPE" in block:
        raise Unreadable("The workbook declares a DTD or entities, which are never resolved", _AS_CSV)


@cache
def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters.upper(), 0) - 1


def _error(attributes: bytes, content: bytes) -> str | None:
    kind = _TYPE.search(attributes)
    if kind and kind[1] == b"e":
        value = _VALUE.search(content)
        return value[1].decode(errors="replace") if value else "#ERROR"
    if not kind and _FORMULA.match(content) and not _VALUE.search(content):
        return UNCALCULATED
    return None
