"""What it is for a cell to be plainly written, so that a cast reads it rightly or refuses it.

A cast alone would take hour `1.5`, year `12` or `1_0`.
"""

from __future__ import annotations

import re

from cmsc.engine import literal
from cmsc.ingest.columns import DATE, FLAG, SMALL, TEXT, InputColumn
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.read.words import choices_of, is_word

_PATTERNS = {DATE: "20[0-9]{2}-[0-9]{2}-[0-9]{2}", SMALL: "[0-9]{1,2}", "INTEGER": "[0-9]{1,6}", FLAG: "true|false"}
_PATTERNS |= {"zone": "[A-Z0-9]+", "month": "20[0-9]{2}-(?:0[1-9]|1[0-2])"}
_NEVER = r"\"\r\n\x00\x1a"  # in a cell of a tidy file


def _pattern(column: InputColumn, options: ReadOptions) -> str:
    if column.decimals:
        return rf"-?[0-9]+(?:\.[0-9]{{1,{column.decimals}}}0*)?"
    words = "|".join(map(re.escape, choices_of(column, options)))
    return _PATTERNS.get(column.sql_type) or _PATTERNS.get(column.form) or words


def is_plain(column: InputColumn, cell: str, options: ReadOptions) -> str:
    """SQL for a cell of numbers or words. The commonest need no pattern, which is slow."""
    quick = {DATE: f"{cell} like '20__-__-__'", SMALL: f"strlen({cell}) <= 2 and {cell} >= '0'"}
    return quick.get(column.sql_type) or f"regexp_full_match({cell}, {literal(_pattern(column, options))})"


def _any_cell(separator: str) -> str:
    return f'(?:[^{separator}{_NEVER}]*| ?"(?:[^{_NEVER}]|"")*" *)'


def any_row(separator: str) -> str:
    """A line that DuckDB takes for one row, as Python would. It skips an empty one, and misses a padded quote."""
    return f"[^{_NEVER}]+|{_any_cell(separator)}(?:[{separator}]{_any_cell(separator)})+"


def plain_row(shape: Shape, separator: str, first: list[str], options: ReadOptions) -> tuple[frozenset[str], str]:
    """The columns that are plain in the first row, and a pattern for a row as wide in which they all are."""
    if len(first) < max(2, len(shape.header.names)) or "".join(first[len(shape.header.names) :]):
        return frozenset(), ""
    plain, cells = set(), [_any_cell(separator)] * len(shape.header.names)
    for column in shape.header.given:
        places, edge = shape.places_of(column.name), f"[^{separator}{_NEVER}\\x01- \\x7f-\\xff]"
        is_text = column.sql_type == TEXT and not is_word(column)
        value = f"(?:{f'{edge}(?:[^{separator}{_NEVER}]*{edge})?' if is_text else _pattern(column, options)})?"
        own = places and max(places) < len(cells) and column.name not in (*shape.layout.codes, *shape.layout.estimates)
        if own and all(re.fullmatch(value, first[at]) for at in places):
            plain.add(column.name)
            cells = [f'(?:{value}|"{value}")' if at in places else cell for at, cell in enumerate(cells)]
    return frozenset(plain), f"[{separator}]".join(cells + [""] * (len(first) - len(cells)))


def column_types(shape: Shape, plain: frozenset[str], separator: str) -> dict[str, str] | None:
    """By cell, if a file needs no more than to be cast as it is split, which is a fifth quicker."""
    layout, given = shape.layout, shape.header.given
    spread = layout.across or layout.channel or layout.pairs or layout.wide
    reshaped = spread or layout.as_written != layout.table or layout.under_also or shape.remarks
    if reshaped or separator == ";" or layout.decimal == "," or len(plain) < len(given) or shape.header.missing:
        return None
    return {f"c{shape.places_of(column.name)[0]}": column.sql_type for column in given}
