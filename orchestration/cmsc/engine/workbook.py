"""Workbooks in which text stays text: no cell becomes a formula, a link or a number."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from math import isfinite
from pathlib import Path

from cmsc.engine.files import replacing
from cmsc.faults import CmscError

MOST_ROWS = 1_048_575
Sheet = tuple[Sequence[str], Sequence[Sequence[object]]]  # headings and rows


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    from xlsxwriter import Workbook

    if any(len(rows) > MOST_ROWS for _, rows in sheets.values()):
        raise CmscError(f"A sheet holds at most {MOST_ROWS:,} rows. Narrow the range, or use CSV.")
    try:
        with replacing(path) as draft, draft.open("wb") as file, Workbook(file, {"constant_memory": True}) as book:
            bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
            decimals = [book.add_format({"num_format": f"#,##0.{'0' * n}".rstrip(".")}) for n in range(12)]
            for name, (headings, rows) in sheets.items():
                sheet = book.add_worksheet(name)
                sheet.freeze_panes(1, 0)
                for column, heading in enumerate(headings):
                    sheet.set_column(column, column, max(12, len(heading) + 2))
                    sheet.write_string(0, column, heading, bold)
                for row, cells in enumerate(rows, 1):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, Decimal):
                            places = min(max(-int(cell.as_tuple().exponent), 0), len(decimals) - 1)
                            sheet.write_number(row, column, cell, decimals[places])
                        elif type(cell) is date:
                            sheet.write_datetime(row, column, cell, day)
                        elif isinstance(cell, int) or (isinstance(cell, float) and isfinite(cell)):
                            sheet.write(row, column, cell)
                        elif cell is not None:
                            sheet.write_string(row, column, str(cell))
    except OSError as error:
        raise CmscError(f"{path}: cannot write the workbook: {error.strerror}.") from None
