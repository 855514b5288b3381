"""A file's header and first rows, as text, whatever its format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cmsc.ingest.layouts import units
from cmsc.ingest.layouts.first_rows import first_rows
from cmsc.ingest.layouts.shape import remark_in
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import FileReader, Unreadable

ROWS = 2000
NUMBER = r"[-+−(]?\$?[\d.,' ]*\d[\d.,]*([eE][-+]?\d+)?\)?"
DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}|[A-Za-z]{3,9} \d\d?,? \d{4}|(19|20)\d{6}"
)
TIME = r"\d\d?:\d\d(:[\d.]+)?( ?[AaPp][Mm])?"
OFFSET = r" ?(Z|UTC|GMT|E[SD]T|[-+]\d\d(:?\d\d)?)"
STAMP = rf"({DATE})[ T,]+{TIME}({OFFSET})?"


@dataclass(frozen=True)
class SampleColumn:
    heading: str
    cells: tuple[str, ...]  # one for each row

    @property
    def words(self) -> str:
        return words_of(self.heading)

    @property
    def values(self) -> list[str]:
        """Those that are not blank, each once, in order."""
        return list(dict.fromkeys(filter(None, self.cells)))

    def holds(self, pattern: str) -> bool:
        """Whether most of its cells have this form. A bad cell or a line of totals does not change what it is."""
        filled = list(filter(None, self.cells))
        return sum(bool(re.fullmatch(pattern, cell)) for cell in filled) > 0.8 * len(filled)

    @property
    def describes(self) -> bool:
        """Whether it is about its row's numbers, as a column of units or of flags is."""
        return remark_in(self.heading) not in (None, "words") or (
            bool(self.values) and all(units.named_in(cell, "kWh", heading=False) for cell in self.values)
        )

    @property
    def is_signed(self) -> bool:
        return any(re.match(r"[-−(].*[1-9]", cell) for cell in self.values)

    def says(self, pattern: str) -> bool:
        return bool(re.search(rf"\b({pattern})\b", self.words))


@dataclass(frozen=True)
class Sample:
    top: list[list[str]]  # the titles and the header
    under: list[str]  # the row of units, if there is one
    first_rows: list[list[str]]
    columns: list[SampleColumn]
    sheets: list[str]  # the names of those that have this header, the sample's own first

    @property
    def titles(self) -> str:
        return " ".join(cell for row in self.top[:-1] for cell in row)


def words_of(name: str) -> str:
    """`ReadDate_2` as `read date 2`. The units kWh and kW stay whole."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])(?!Wh?(?![a-z]))", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def sample_of(job: FileReader, path: Path) -> Sample:
    """Of a workbook, its longest sheet. The header is the first row with the most words in it."""
    found = first_rows(job, path, ROWS)
    sheets = {name: [[cell.strip() for cell in row] for row in found[name]] for name in found}
    longest_first = sorted(sheets, key=lambda name: -len(sheets[name]))
    rows = (sheets and sheets[longest_first[0]]) or [[]]
    at = max(range(min(len(rows), limits.TITLE_ROWS)), key=lambda at: _headings(rows[at]))
    if _headings(rows[at]) < 2:
        raise Unreadable("No header is in its first rows", "Start it with a row that names its columns")
    body = [row for row in rows[at + 1 :] if any(row) and row != rows[at]]
    under = body.pop(0) if body and _is_row_of_units(body[0]) else []
    columns = [
        SampleColumn(heading, tuple(row[place] if place < len(row) else "" for row in body))
        for place, heading in enumerate(rows[at])
        if heading
    ]
    alike = [name for name in longest_first if name and rows[at] in sheets[name][: limits.TITLE_ROWS]]
    return Sample(rows[: at + 1], under, body[: limits.TITLE_ROWS], columns, alike)


def _is_row_of_units(row: Sequence[str]) -> bool:
    named = (units.named_in(cell, own, heading=True) for cell in row for own in ("MW", "$/MWh", "$", units.PERCENT))
    return any(named) and not any(re.fullmatch(f"{NUMBER}|{DATE}|{STAMP}", cell) for cell in row)


def _headings(row: Sequence[str]) -> int:
    if any(re.fullmatch(f"{DATE}|{STAMP}", cell) for cell in row):
        return 0
    # Readings across a row may be headed by bare numbers, beside an id and a date.
    words = sum(bool(cell) and not re.fullmatch(NUMBER, cell) for cell in row)
    return words + (24 if {"1", "2", "23", "24"} <= set(row) else 0)
