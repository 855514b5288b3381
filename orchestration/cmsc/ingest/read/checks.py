"""What must hold within one row, as SQL on its typed values. Both ways of reading share these."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from cmsc.engine import identifier, literal
from cmsc.ingest.columns import CORRELATION, HOURS, INTERVALS, LOSS, PRICE, Bounds, Column, Table
from cmsc.ingest.parts import ReadOptions

STANDARD_TIME = "The market keeps Eastern Standard Time all year, so every day has hours 1–24"
UNCALCULATED = "#UNCALCULATED"  # stands in for a formula that has no value
_SPREADSHEET_ERRORS = literal(["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", UNCALCULATED])
_SPREADSHEET_ID = literal(r"\d([.,]\d+)?[Ee]\+\d+")


@dataclass(frozen=True)
class Check:
    column: str
    fails: str  # SQL; null passes
    cause: str  # {cell} stands for the cell as written
    remedy: str


def choices_of(column: Column, options: ReadOptions) -> tuple[str, ...]:
    return options.event_kinds if column.form == "event_kind" else column.choices


def in_words(bounds: Bounds) -> str:
    if not (bounds.above_low or bounds.below_high):
        return f"from {bounds.low:,} to {bounds.high:,}"
    low, high = "above" if bounds.above_low else "at least", "below" if bounds.below_high else "at most"
    return f"{low} {bounds.low:,} and {high} {bounds.high:,}"


def row_checks(table: Table, options: ReadOptions) -> list[Check]:
    checks = [check for column in table.columns for check in _column_checks(column, options.price_bound)]
    return checks + list(_checks_across_columns(table))


def unless_void(key: tuple[str, ...], column: str, fails: str) -> str:
    """A void row needs only its key."""
    return fails if column in (*key, "received", "void") else f"({fails}) and void is not true"


def _outside(value: str, bounds: Bounds) -> str:
    low, high = "<=" if bounds.above_low else "<", ">=" if bounds.below_high else ">"
    return f"({value} {low} {bounds.low} or {value} {high} {bounds.high})"


def _column_checks(column: Column, price_bound: Decimal) -> Iterator[Check]:
    name, value, bounds = column.name, identifier(column.name), column.bounds
    if column.sql_type == PRICE:
        cause = f"The price {{cell}} is beyond ±{price_bound:,f}"
        remedy = "Give dollars per MWh, or change the bound in the rulebook"
        yield Check(name, f"abs({value}) > {literal(price_bound)}", cause, remedy)
    elif bounds == HOURS:
        remedy = "Hours end at 1–24: the hour that starts at midnight is hour 1"
        yield Check(name, f"{value} < 1", "There is no hour {cell}", remedy)
        yield Check(name, f"{value} > 24", "There is no hour {cell}", STANDARD_TIME)
    elif bounds == INTERVALS:
        remedy = "Number an hour's five-minute intervals 1–12"
        yield Check(name, _outside(value, bounds), "There is no interval {cell}", remedy)
    elif bounds and bounds.low == 0 and not bounds.above_low:
        remedy = "Give zero or more" + (": each direction has its own column" if "kwh" in name else "")
        yield Check(name, f"{value} < 0", "{cell} is negative", remedy)
        yield Check(name, f"{value} > {bounds.high}", f"{{cell}} is above {bounds.high:,}", "Check its unit")
    elif bounds:
        yield Check(name, _outside(value, bounds), "{cell} is out of range", f"Give a number {in_words(bounds)}")
    elif name.endswith("_id"):
        cause, remedy = "{cell} is a spreadsheet's error, not an id", "Mend the formula"
        yield Check(name, f"prefix({value}, '#') and {value} in {_SPREADSHEET_ERRORS}", cause, remedy)
    if column.form == "new_id":
        cause = "{cell} is an id that a spreadsheet turned into a number, losing digits"
        remedy = "Format the column as text and enter the id again"
        yield Check(name, f"regexp_full_match({value}, {_SPREADSHEET_ID})", cause, remedy)


def _checks_across_columns(table: Table) -> Iterator[Check]:
    if table.span == "standing":
        cause = "The last day, {cell}, is before valid_from"
        yield Check("valid_to", "valid_to < valid_from", cause, "Correct one of the two dates")
    if table.name == "events":
        backwards = "to_hour < from_hour or (to_hour = from_hour and to_interval < from_interval)"
        remedy = "Correct its hours, or give an event that passes midnight as one row for each day"
        yield Check("to_hour", backwards, "The event ends before it starts", remedy)
    if table.name == "dmp_factors":
        loss = f"method = 'loss' and {_outside('value', LOSS)}"
        yield Check("value", loss, "The loss {cell} is out of range", f"Give a percentage {in_words(LOSS)}")
        factor = f"method = 'correlation' and (value is null or {_outside('value', CORRELATION)})"
        remedy = f"Give a factor {in_words(CORRELATION)}, as 0.995"
        yield Check("value", factor, "The correlation factor is blank or out of range", remedy)
