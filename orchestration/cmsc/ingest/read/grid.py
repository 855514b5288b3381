"""Rows of text cells under a header: what every format is brought to before its cells are read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cmsc.engine import literal
from cmsc.ingest.read.header import Header
from cmsc.ingest.read.job import Job

_SPACE = r"[\s\p{Z}\x{200B}\x{FEFF}]+"


@dataclass(frozen=True)
class Grid:
    header: Header
    # A relation of `line` and the cells `c0`, `c1`, … that the header places: trimmed, and null if blank.
    cells: str
    flaw: str = "null::varchar"  # SQL for why a row's cells cannot be told apart
    separator: str = ""  # none in a format that holds numbers as numbers


def has_bare_ends(cell: str) -> str:
    """SQL for a quick proof that there is nothing to trim: ASCII that starts and ends above a space."""
    return f"strlen({cell}) = length({cell}) and {cell} >= '!' and {cell}[-1] >= '!'"


def trimmed(cell: str) -> str:
    stripped = f"regexp_replace({cell}, {literal(f'^{_SPACE}|{_SPACE}$')}, '', 'g')"
    return f"""case when {cell} = '' then null when {has_bare_ends(cell)} then {cell}
        else nullif({stripped}, '') end"""


def stage_rows(job: Job, places: Sequence[int], rows: Iterable[tuple[int, Sequence[str]]]) -> str:
    """Numbered rows as a grid's cells, with each row's `width` and how much of it is `used`."""
    relation = job.table_of(
        {"line": "integer", "width": "integer", "used": "integer"} | {f"c{at}": "varchar" for at in places},
        ((line, len(row), used_width(row), *(row[at] if at < len(row) else "" for at in places)) for line, row in rows),
    )
    cells = ", ".join(f"{trimmed(f'c{at}')} as c{at}" for at in places)
    return f"(select line, width, used, {cells} from {relation})"


def used_width(row: Sequence[str]) -> int:
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width
