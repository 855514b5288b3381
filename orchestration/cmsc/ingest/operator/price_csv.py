"""The short price reports in CSV: titles, then rows that lack their date, and may lack a header."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from cmsc.ingest.operator.prices import DOWNLOAD_AGAIN, ONTARIO, Price, letters, price_part
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.delimited import cells_of
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.read.text import as_utf8

SEPARATORS = ",\t|;"  # the semicolon last, as it also ends the operator's flags
ENOUGH_ROWS = 11  # So many prices with the same decimals show how the last one should end.
HEADINGS = {
    "hour": ("hour", "deliveryhour", "hourending", "he"),
    "interval": ("interval", "deliveryinterval"),
    "product": ("product", "type", "pricetype", "component"),
    "zone": ("zone", "zonename", "location", "intertiezonename"),
    "price": ("price", "mcp", "hoep"),
}


def read_prices_of_an_hour(job: FileReader, path: Path, day: date | None) -> Part:
    """`PUB_RealtimeMktPrice_*.csv`."""
    lines = _lines(job, path)
    prices = [Price(line, **cells) for line, cells in _rows(lines, ("hour", "interval", "product", "zone", "price"))]
    if blank := [price.line for price in prices if not price.interval]:  # it would pass for the whole hour
        raise Unreadable("A price has no interval", DOWNLOAD_AGAIN, blank[0])
    return price_part(job, _day(lines, day), prices)


def read_hoep_of_a_day(job: FileReader, path: Path, day: date | None) -> Part:
    """`PUB_DispUnconsHOEP_*.csv`: Ontario's hourly energy price."""
    lines = _lines(job, path)
    rows = _rows(lines, ("hour", "price"))
    prices = [Price(line, cells["hour"], "", ONTARIO, "energy", cells["price"]) for line, cells in rows]
    return price_part(job, _day(lines, day), prices)


def _lines(job: FileReader, path: Path) -> list[str]:
    if path.stat().st_size > limits.XML_BYTES:
        cause = f"The report is larger than {limits.XML_BYTES // limits.MB} MB, which is the limit"
        raise Unreadable(cause, DOWNLOAD_AGAIN)
    return as_utf8(job, path).read_text(encoding="utf-8").split("\n")


def _day(lines: Sequence[str], named: date | None) -> str:
    """The day is in the file's name, or else in a title such as "For 2012-10-01"."""
    title = re.search(r"\bfor (\d{4})[-/](\d\d)[-/](\d\d)", "\n".join(lines[: limits.TITLE_ROWS]), re.IGNORECASE)
    titled = "-".join(title.groups()) if title else None
    if named and titled and str(named) != titled:
        raise Unreadable(f"The report is named for {named}, but its title says {titled}", "Give it its published name")
    if not (day := named or titled):
        raise Unreadable("Neither the name nor a title gives the report's day", "End its name with _YYYYMMDD")
    return str(day)


def _rows(lines: Sequence[str], columns: Sequence[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's cells. They are found by their headings; with no header, they are in the published order."""
    places, width = {name: at for at, name in enumerate(columns)}, 0
    separator, header = None, None
    decimals: list[int] = []  # of each row's last cell
    for number, line in enumerate(lines, 1):
        mark = separator or next((mark for mark in SEPARATORS if mark in line), ",")
        cells = [cell.strip() for cell in cells_of(line, mark)]
        if not any(cells) or cells[0].startswith("\\") or cells == header:
            continue
        found = {name: at for at, cell in enumerate(cells) for name in columns if letters(cell) in HEADINGS[name]}
        if not width and len(found) == len(columns):
            places, separator, header = found, mark, cells
        elif width or header or any(re.fullmatch(r"-?[\d.]+", cell) for cell in cells):  # titles have no number alone
            separator, width = mark, width or len(cells)
            # A last row that is cut off inside its price lacks the flag that follows the price.
            if len(cells) <= max(places.values()) or len(cells) != width:
                cause = f"The row should have {max(width, max(places.values()) + 1)} cells, and has {len(cells)}"
                raise Unreadable(cause, DOWNLOAD_AGAIN, number)
            own = len(cells[-1].partition(".")[2])
            if number == len(lines) and len(decimals) >= ENOUGH_ROWS and own < min(decimals) == max(decimals):
                raise Unreadable("The report is cut off: its last row stops short", DOWNLOAD_AGAIN, number)
            decimals.append(own)
            yield number, {name: cells[at] for name, at in places.items()}
    if not width:
        raise Unreadable(f"The report has no row of {', '.join(columns)}", DOWNLOAD_AGAIN)
