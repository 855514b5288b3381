"""Workbooks in the xls format of Excel 97–2003. xlrd reads them, since calamine hides their errors and percentages."""

from __future__ import annotations

from datetime import time, timedelta
from io import StringIO
from typing import Any

import xlrd

from cmsc.ingest.read.workbook_scan import Page, is_percent_format


class OldWorkbook:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=StringIO()
        )
        self.shown: list[str] = [sheet.name for sheet in self._book.sheets() if not sheet.visibility]
        self.hidden: list[str] = [sheet.name for sheet in self._book.sheets() if sheet.visibility]

    def page(self, name: str) -> Page:
        sheet, formats = self._book.sheet_by_name(name), self._book.format_map
        styles = enumerate(formats.get(style.format_key) for style in self._book.xf_list)
        percent = {number for number, style in styles if style and is_percent_format(style.format_str or "")}
        rows = [list(map(self._value, cells)) for cells in sheet.get_rows()]
        filled = [at for row in rows for at, value in enumerate(row) if value != ""]
        width = max(filled, default=-1) + 1  # A cell that only has a format does not widen the sheet.
        return Page(
            lambda: ([*row, *[""] * (width - len(row))][:width] for row in rows),
            width,
            {(top, left): (bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells},
            percentages={
                (row, at)
                for row, cells in enumerate(sheet.get_rows())
                for at, cell in enumerate(cells)
                if cell.xf_index in percent
            },
        )

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype != xlrd.XL_CELL_DATE or not 0 <= cell.value < 2_950_000:
            return cell.value
        if cell.value <= 1:  # This is a time of day, up to 24:00.
            return timedelta(days=cell.value)
        moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return moment.date() if moment.time() == time.min else moment
