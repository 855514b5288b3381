"""Workbooks in the xlsx format: what must be known before calamine loads it, and what calamine does not tell.

It holds a sheet as a full rectangle, so one far cell can exhaust memory. It gives an error or a formula
that was never calculated as a blank or a zero, and 0.5% as 0.005: each would be a silent misread.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_cell_to_rowcol

from cmsc.ingest.read import limits
from cmsc.ingest.read.checks import UNCALCULATED
from cmsc.ingest.read.job import Unreadable

AS_CSV = "Save each table as CSV"
_BUILT_IN_PERCENT = {"9", "10"}


@dataclass(frozen=True)
class Page:
    """One sheet of a workbook in either format. Rows and columns count from 0."""

    rows: Callable[[], Iterable[Sequence[object]]]  # from the first; a row that is short lacks its leftmost cells
    width: int  # 0 if the sheet is empty
    merges: dict[tuple[int, int], tuple[int, int]]  # by its first cell, the last cell of each merge
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row, then column
    percentages: set[tuple[int, int]] = field(default_factory=set)


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


class NewWorkbook:
    def __init__(self, content: bytes) -> None:
        self._archive = Archive(ZipFile(BytesIO(content)), len(content))
        self._book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.hidden = [sheet.name for sheet in sheets if sheet.name not in self.shown]

    def page(self, name: str) -> Page:
        errors, percentages = self._archive.scan(name)
        sheet = self._book.get_sheet_by_name(name)
        width = sheet.end[1] + 1 if sheet.end else 0
        return Page(sheet.iter_rows, width, dict(sheet.merged_cell_ranges or ()), errors, percentages)


class Archive:
    def __init__(self, archive: ZipFile, packed: int) -> None:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.WORKBOOK_UNPACKED_BYTES or limits.expands_too_far(packed, unpacked):
            most = f"{limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB or {limits.EXPANSION} times its size"
            raise Unreadable(f"The workbook unpacks to more than {most}, which is the limit", AS_CSV)
        # Reading each member to its end proves the sizes declared, which calamine takes on trust.
        if archive.testzip() is not None:
            raise ValueError("a member is damaged")
        self._archive, self._names = archive, {name.casefold(): name for name in archive.namelist()}
        next(self._elements("xl/sharedstrings.xml", "si"), None)  # only to refuse a DTD
        links = {e.get("Id"): e.attrib["Target"] for e in self._elements("xl/_rels/workbook.xml.rels", "Relationship")}
        self._sheets = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", links[link]))[1:].casefold()
            for sheet in self._elements("xl/workbook.xml", "sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        # A program that writes formulas without working them out stores 0, and asks for this.
        settings = self._elements("xl/workbook.xml", "calcPr")
        self._uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)
        codes = {e.get("numFmtId"): e.get("formatCode", "") for e in self._elements("xl/styles.xml", "numFmt")}
        percent = _BUILT_IN_PERCENT | {n for n, code in codes.items() if is_percent_format(code)}
        styles = [style.get("numFmtId") for each in self._elements("xl/styles.xml", "cellXfs") for style in each]
        self._percent_styles = {str(number) for number, style in enumerate(styles) if style in percent}

    def _elements(self, member: str, name: str) -> Iterator[Element]:
        if member in self._names:
            with self._archive.open(self._names[member]) as xml:
                for _, element in iterparse(xml, forbid_dtd=True):
                    if element.tag.rpartition("}")[2] == name:
                        yield element
                        element.clear()

    def scan(self, sheet: str) -> tuple[dict[int, dict[int, str]], set[tuple[int, int]]]:
        """The sheet's errors and percentages, as `Page` holds them."""
        errors, percentages, row, rows, columns = dict[int, dict[int, str]](), set(), -1, 0, 0
        for cells in self._elements(self._sheets[sheet], "row"):
            row, column = int(cells.get("r", row + 2)) - 1, -1
            for cell in cells:
                row, column = xl_cell_to_rowcol(cell.attrib["r"].upper()) if "r" in cell.attrib else (row, column + 1)
                if len(cell):
                    rows, columns = max(rows, row + 1), max(columns, column + 1)
                    if error := self._error(cell):
                        errors.setdefault(row, {})[column] = error
                    elif cell.get("s") in self._percent_styles:
                        percentages.add((row, column))
            if columns > limits.COLUMNS or rows * columns > limits.SHEET_CELLS:
                most = f"{limits.COLUMNS} columns or {limits.SHEET_CELLS:,} cells"
                remedy = "Delete stray cells far from the table, or save it as CSV"
                raise Unreadable(f"The sheet spans more than {most}, which is the limit", remedy)
        return errors, percentages

    def _error(self, cell: Element) -> str | None:
        if cell.get("t") == "e":
            return cell.findtext("{*}v") or "#ERROR"
        if not cell[0].tag.endswith("}f") or cell.get("t", "n") != "n":
            return None
        value = cell.findtext("{*}v")
        return UNCALCULATED if not value or (self._uncalculated and value == "0") else None
