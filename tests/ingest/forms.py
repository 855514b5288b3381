"""Seeded rows for any table, and the forms that people save them in."""

import csv
import gzip
import io
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
import xlwt

from cmsc.ingest.columns import DATE, FLAG, PRICE
from tests.ingest.reading import EVENT_KINDS

TEXTS = ("000123", "G 1", "Rivière", "=1+1", 'the "big" one', "NULL", "O'Neil")
DATE_FORMS = {
    "iso": str,
    "operator": lambda day: f"{day:%d-%b-%Y}".upper(),
    "slashes": lambda day: f"{day:%Y/%m/%d}",
    "packed": lambda day: f"{day:%Y%m%d}",
    "words": lambda day: f"{day:%b} {day.day}, {day.year}",
    "midnight": lambda day: f"{day} 00:00:00",
    "day first": lambda day: f"{day:%d/%m/%Y}",
    "month first": lambda day: f"{day.month}/{day.day}/{day.year}",
}
NUMBER_FORMS = {
    "plain": lambda number: f"{number:f}",
    "thousands": lambda number: f"{number:,f}",
    "decimal comma": lambda number: f"{number:f}".replace(".", ","),
    "french": lambda number: f"{number:,f}".replace(",", "\xa0").replace(".", ","),
    "dollars": lambda number: f"{'-' * (number < 0)}${abs(number):,f}",
    "true minus": lambda number: f"{number:f}".replace("-", "−"),
    "brackets": lambda number: f"({-number:,f})" if number < 0 else f"{number:f}",
}


@dataclass(frozen=True)
class Form:
    separator: str = ","
    encoding: str = "utf-8"
    line_end: str = "\n"
    dates: str = "iso"
    numbers: str = "plain"
    titles: bool = False
    empty_rows: bool = False
    trailing_separator: bool = False
    extra_columns: bool = False
    market_names: bool = False
    shouting: bool = False
    padded: bool = False
    all_quoted: bool = False
    packed: bool = False
    workbook: bool = False


def random_rows(table, random, count=4):
    rows = [{column.name: _value(column, random) for column in table.stored} for _ in range(count)]
    for row in rows:
        for first, last in (
            ("valid_from", "valid_to"),
            ("from_hour", "to_hour"),
            ("from_interval", "to_interval"),
        ):
            if row.get(first) and row.get(last):
                row[first], row[last] = sorted((row[first], row[last]))
        if row.get("method") == "correlation":
            row["value"] = abs(row["value"] or 1) % 9 + Decimal("0.000000001")
    # One number that only one decimal mark explains.
    rows[0][next(column.name for column in table.columns if column.decimals)] = Decimal("0.5")
    return rows


def _value(column, random):
    if column.sql_type == FLAG:
        return random.random() < 0.2
    if column.may_be_blank and column.default is None and random.random() < 0.25:
        return None
    if column.sql_type == DATE:
        return date(2012, random.randint(5, 12), 13) + timedelta(days=random.randint(0, 15))
    if column.decimals == 0:
        return random.randint(column.bounds.low, min(column.bounds.high, 9999))
    if column.decimals:
        low, high = (-2000, 2000) if column.sql_type == PRICE else (column.bounds.low, column.bounds.high)
        high, unit = min(high, 99 if column.name == "value" else 90_000), 10**column.decimals
        return Decimal(random.randint(max(low, -high) * unit + 1, high * unit - 1)).scaleb(-column.decimals)
    special = {"zone": ("ONZN", "NYSI"), "month": ("2012-10", "2013-01"), "event_kind": EVENT_KINDS}
    return random.choice(column.choices or special.get(column.form, TEXTS))


def saved(table, rows, form):
    """The file's bytes, and the line that each row is on."""
    grid = [["Monthly extract"], ["Made on", "1 Nov"], []] if form.titles else []
    grid.append(_edged([_heading(column, form) for column in table.stored], "Checked by", form))
    lines = []
    for row in rows:
        if form.empty_rows:
            grid += [[], [""] * 3]
        grid.append(_edged([_cell(column, row[column.name], form) for column in table.stored], "x", form))
        lines.append(len(grid))
    if form.workbook:
        return workbook({"Sheet1": grid}), lines
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if form.all_quoted else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=form.separator, lineterminator=form.line_end, quoting=quoting).writerows(grid)
    content = text.getvalue().replace("−", "–" if form.encoding == "cp1252" else "−").encode(form.encoding)
    return gzip.compress(content) if form.packed else content, lines


def _heading(column, form):
    name = column.aliases[0] if form.market_names and column.aliases else column.name
    return f" {name.upper().replace('_', ' ')} " if form.shouting else name


def _edged(cells, extra, form):
    return ([extra, *cells] if form.extra_columns else cells) + [""] * form.trailing_separator


def _cell(column, value, form):
    if value is None or value is False:
        return ""
    if form.workbook and not isinstance(value, str):
        return float(value) if isinstance(value, Decimal) else value
    if isinstance(value, date):
        text = DATE_FORMS[form.dates](value)
    elif isinstance(value, Decimal):
        text = NUMBER_FORMS[form.numbers](value)
    else:
        text = str(value).lower() if value is True else str(value)
    if form.shouting and (column.choices or column.form in ("zone", "event_kind") or value is True):
        text = text.swapcase()
    return f" {text}\xa0" if form.padded else text


def workbook(sheets, finish=None):
    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        if finish:
            finish(book, sheet)
    return file.getvalue()


def old_workbook(sheets):
    book = xlwt.Workbook()
    styles = {date: xlwt.easyxf(num_format_str="yyyy-mm-dd"), time: xlwt.easyxf(num_format_str="hh:mm")}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(members):
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
