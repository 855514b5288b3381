"""A file's header and first rows, as text, whatever its format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cmsc.ingest.layouts.first_rows import first_rows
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

    def says(self, pattern: str) -> bool:
        return bool(re.search(rf"\b({pattern})\b", self.words))


@dataclass(frozen=True)
class Sample:
    titles: str
    columns: list[SampleColumn]


def words_of(name: str) -> str:
    """`ReadDate_2` as `read date 2`. The units kWh and kW stay whole."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])(?!Wh?(?![a-z]))", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def sample_of(job: FileReader, path: Path) -> Sample:
    """The header is the first row with the most words in it."""
    rows = [[cell.strip() for cell in row] for row in first_rows(job, path, ROWS)] or [[]]
    at = max(range(min(len(rows), limits.TITLE_ROWS)), key=lambda at: _headings(rows[at]))
    if _headings(rows[at]) < 2:
        raise Unreadable("No header is in its first rows", "Start it with a row that names its columns")
    body = [row for row in rows[at + 1 :] if any(row) and row != rows[at]]
    columns = [
        SampleColumn(heading, tuple(row[place] if place < len(row) else "" for row in body))
        for place, heading in enumerate(rows[at])
        if heading
    ]
    return Sample(" ".join(cell for row in rows[:at] for cell in row), columns)


def _headings(row: Sequence[str]) -> int:
    if any(re.fullmatch(f"{DATE}|{STAMP}", cell) for cell in row):
        return 0
    # Readings across a row may be headed by bare numbers, beside an id and a date.
    words = sum(bool(cell) and not re.fullmatch(NUMBER, cell) for cell in row)
    return words + (24 if {"1", "2", "23", "24"} <= set(row) else 0)
