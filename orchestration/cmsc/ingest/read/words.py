"""Cells that have few different values: dates, hours, kinds."""

from __future__ import annotations

import re
from decimal import Decimal
from difflib import get_close_matches

from cmsc.ingest.columns import DATE, FLAG, HOUR_BEGINNINGS, HOURS, SMALL, TEXT, InputColumn
from cmsc.ingest.layouts import stamps
from cmsc.ingest.layouts.header import TIMESTAMP
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.read import dates
from cmsc.ingest.read.job import BadCell

_TRUE, _FALSE = ("true", "t", "yes", "y", "1", "1.0"), ("false", "f", "no", "n", "0", "0.0")
# Standing data may begin long before the market, and end in 9999.
_YEARS = {"valid_from": range(1900, 2100), "valid_to": range(1900, 10_000)}


def choices_of(column: InputColumn, options: ReadOptions) -> tuple[str, ...]:
    return options.event_kinds if column.form == "event_kind" else column.choices


def is_word(column: InputColumn) -> bool:
    if column.sql_type == TEXT:
        return bool(column.choices) or column.form in ("zone", "month", "event_kind") or column is TIMESTAMP
    return not column.decimals


def is_dated(column: InputColumn) -> bool:
    return column.sql_type == DATE or column.form == "month" or column is TIMESTAMP


def read_word(column: InputColumn, cell: str, order: str | None, layout: Layout, options: ReadOptions) -> object:
    if column is TIMESTAMP:
        start, repeated = stamps.reading_start(dates.read_stamp(cell, order), layout)
        return {"start": start, "repeated": repeated}
    if column.sql_type == DATE:
        return dates.read_date(cell, order, _YEARS.get(column.name, dates.YEARS))
    if column.form == "month":
        return dates.read_month(cell, order)
    if column.form == "zone":
        return cell.upper()
    if column.sql_type == FLAG:
        if cell.lower() not in _TRUE + _FALSE:
            raise BadCell("is neither true nor false", "Write true, or leave it blank")
        return cell.lower() in _TRUE
    return _whole_number(column, cell) if column.decimals == 0 else _choice(cell, choices_of(column, options))


def _whole_number(column: InputColumn, cell: str) -> int:
    prefix = {HOURS: "^HE ?", HOUR_BEGINNINGS: "^HB ?"}.get(column.bounds) if column.bounds else None
    digits = re.sub(prefix, "", cell, flags=re.IGNORECASE) if prefix else cell
    written = re.fullmatch(r"[-+]?[0-9]{1,9}([.,][0-9]{0,20})?([eE][-+]?0?[0-9])?", digits)
    number = Decimal(digits.replace(",", ".")) if written else None
    # A charge type of 8,000 or 8.000 could be either of two numbers.
    doubtful = column.sql_type != SMALL and re.fullmatch("[0-9][.,]000", digits)
    if number is None or number != int(number) or doubtful:
        raise BadCell("is not a whole number", "Write it with digits alone")
    # Past what the type holds, any value that is out of bounds will do: the message quotes the cell.
    return max(-1, min(int(number), column.bounds.high + 1)) if column.bounds else int(number)


def _choice(cell: str, choices: tuple[str, ...]) -> str:
    known = {re.sub(r"[\s_-]", "", choice.casefold()): choice for choice in choices}
    if (written := re.sub(r"[\s_-]", "", cell.casefold())) in known:
        return known[written]
    # Only a slip of the keys is suggested. A longer likeness can mean the opposite: dispatchable, non_dispatchable.
    slips = [word for word in get_close_matches(written, known, cutoff=0.8) if abs(len(word) - len(written)) < 2]
    hint = f"Did you mean {known[slips[0]]}? " if len(slips) == 1 and len(slips[0]) > 3 else ""
    raise BadCell(
        "is not known", f"{hint}Write one of {', '.join(choices)}, or give its meaning as codes in sources.toml"
    )
