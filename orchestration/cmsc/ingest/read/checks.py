"""What must hold within one row, as SQL on its typed values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from cmsc.engine import identifier, literal
from cmsc.faults import FaultCode
from cmsc.ingest.columns import CORRELATION, HOUR_BEGINNINGS, HOURS, LOSS, PRICE, Bounds, InputColumn, InputTable
from cmsc.ingest.layouts.layout import MULTIPLIER, Layout
from cmsc.ingest.layouts.remarks import hints_missing
from cmsc.ingest.parts import HALVES, ReadOptions
from cmsc.ingest.read.grid import CellGrid

STANDARD_TIME = "The market keeps Eastern Standard Time all year, so every day has hours 1–24"
# These stand in for a formula that has no value, and for a quantity that is spread over merged cells.
UNCALCULATED, MERGED = "#UNCALCULATED", "#MERGED"
_SPREADSHEET_ERRORS = literal(["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", UNCALCULATED])
TOTAL = literal(r"(?i)(.* )?((sub-?)?totals?|totaux|sum)( (for|of) .*| \(?[km]wh?\)?| général)?[ :]*")
_SPREADSHEET_ID = literal(r"\d([.,]\d+)?[Ee]\+\d+")


@dataclass(frozen=True)
class CellCheck:
    column: str
    fails: str  # SQL; null passes
    cause: str  # Here and in the remedy, {cell} stands for the cell as written.
    remedy: str
    # The column's highest number. If a row has 0 and none has this, the whole file counts from 0.
    last: int | None = None
    code: FaultCode = ""


def in_words(bounds: Bounds) -> str:
    if not (bounds.above_low or bounds.below_high):
        return f"from {bounds.low:,} to {bounds.high:,}"
    low, high = "above" if bounds.above_low else "at least", "below" if bounds.below_high else "at most"
    return f"{low} {bounds.low:,} and {high} {bounds.high:,}"


def checks_of(grid: CellGrid, options: ReadOptions) -> list[CellCheck]:
    """A row's checks in the order told. Those with no cause are of cells that are blank or unreadable."""
    table, unread = grid.layout.as_written, {}
    halves = {name: half for half, name in HALVES.get(table.name, {}).items() if "half" in grid.added}
    for column in grid.given:
        name, filled = column.name, f"{column.name}_cell is not null"
        needed = f"({filled} or coalesce(half = '{halves[name]}', true))" if name in halves else "true"
        unread[name] = f"{identifier(name)} is null and {filled if column.may_be_blank else needed}"
    of_values = [
        check for column in table.columns for check in _column_checks(column, options.price_bound, grid.layout)
    ]
    checks = [CellCheck(name, fails, "", "") for name, fails in unread.items()] + [
        replace(check, fails=f"({check.fails}) and not ({unread[check.column]})")
        for check in (*of_values, *_checks_across_columns(table), *_checks_of_layout(grid, options))
        if check.column in unread
    ]
    key = (*table.key, "timestamp", "received", "void")  # all that a void row needs
    return [c if c.column in key else replace(c, fails=f"({c.fails}) and void is not true") for c in checks]


def _outside(value: str, bounds: Bounds) -> str:
    low, high = "<=" if bounds.above_low else "<", ">=" if bounds.below_high else ">"
    return f"({value} {low} {bounds.low} or {value} {high} {bounds.high})"


def _column_checks(column: InputColumn, price_bound: Decimal, layout: Layout) -> Iterator[CellCheck]:
    name, value, bounds = column.name, identifier(column.name), column.bounds
    if column.sql_type == PRICE:
        cause = f"The price {{cell}} is beyond ±{price_bound:,f}"
        remedy = "Give dollars per MWh, or change the bound in the rulebook"
        yield CellCheck(name, f"abs({value}) > {literal(price_bound)}", cause, remedy)
    elif bounds == HOURS:
        remedy = f'Hours end at 1–24. If the file\'s run from 0 to 23, set hours = "beginning" in {layout.entry}'
        yield CellCheck(name, f"{value} < 1", "There is no hour {cell}", remedy, bounds.high)
        yield CellCheck(name, f"{value} = 25", "There is no hour {cell}", STANDARD_TIME, code="hour-25")
        yield CellCheck(name, f"{value} > 25", "There is no hour {cell}", STANDARD_TIME)
    elif bounds == HOUR_BEGINNINGS:
        remedy = f'Hours begin at 0–23. If the file\'s run from 1 to 24, set hours = "ending" in {layout.entry}'
        yield CellCheck(name, _outside(value, bounds), "There is no hour beginning {cell}", remedy)
    elif bounds and name.endswith("interval"):
        span = "a day" if layout.day_long else "an hour"
        remedy = f"Number {span}'s {layout.minutes}-minute intervals 1–{bounds.high}"
        yield CellCheck(name, f"{value} < 1", "There is no interval {cell}", remedy, bounds.high)
        if name == "interval" and not layout.day_long:
            remedy += f". If they count through the day, put the hour's heading under ignore in {layout.entry}"
        yield CellCheck(name, f"{value} > {bounds.high}", "There is no interval {cell}", remedy)
    elif bounds and bounds.low == 0 and not bounds.above_low:
        net = f'net = {{ column = "…", positive = "injected" }} in {layout.entry}, as cmsc map drafts it'
        remedy = "Give zero or more" + f". If one signed column holds both directions, set {net}" * ("kwh" in name)
        yield CellCheck(name, f"{value} < 0", "{cell} is negative", remedy)
        yield CellCheck(name, f"{value} > {bounds.high}", f"{{cell}} is above {bounds.high:,}", "Check its unit")
    elif bounds:
        yield CellCheck(name, _outside(value, bounds), "{cell} is out of range", f"Give a number {in_words(bounds)}")
    elif name.endswith("_id") or name == "reason_code":
        cause, remedy = "{cell} is a spreadsheet's error, not an id", "Mend the formula, and save the workbook again"
        yield CellCheck(name, f"prefix({value}, '#') and {value} in {_SPREADSHEET_ERRORS}", cause, remedy)
    if column.form == "new_id":
        cause = "{cell} is an id that a spreadsheet turned into a number, losing digits"
        remedy = "Format the column as text and enter the id again"
        yield CellCheck(name, f"regexp_full_match({value}, {_SPREADSHEET_ID})", cause, remedy)


def _checks_of_layout(grid: CellGrid, options: ReadOptions) -> Iterator[CellCheck]:
    layout = grid.layout
    if layout.table.name == "meters":
        readings = ", ".join([*(column.name for column in grid.given if column.name in layout.measures), "null"])
        fails = f"{hints_missing('quality', options)} and coalesce({readings}) is not null"
        remedy = f'Set codes = {{ quality = {{ {{cell}} = "missing" }} }} in {layout.entry}, or "good" if it counts'
        yield CellCheck("quality", fails, "{cell} may mean that the reading is missing", remedy)
    if layout.table.name == "adjustments":  # No other table is asked whether it knows the participant.
        meant = literal(["", *layout.codes.get("participant_id", {}).values()])
        fails = (
            f"regexp_full_match(participant_id, {TOTAL}) and charge_type is not null and participant_id not in {meant}"
        )
        remedy = f"Remove the row. If that is a participant's id, give it as its own code under codes in {layout.entry}"
        yield CellCheck("participant_id", fails, "{cell} looks like a row of totals, which would count twice", remedy)
    if layout.day_long:
        cause = "The header has no column hour, and the row has no interval of the day"
        yield CellCheck("interval", "interval_cell is null", cause, "Add the hour, or number the day's readings from 1")
    for column in grid.given:
        if MULTIPLIER in grid.given and column.name in layout.measures and column.bounds:
            fails = f"abs({column.name})::decimal(38, 7) * {MULTIPLIER.name} > {column.bounds.high}"
            yield CellCheck(
                column.name, fails, f"{{cell}} times its multiplier is above {column.bounds.high:,}", "Check both"
            )


def _checks_across_columns(table: InputTable) -> Iterator[CellCheck]:
    if table.span == "standing":
        cause = "The last day, {cell}, is before valid_from"
        yield CellCheck("valid_to", "valid_to < valid_from", cause, "Correct one of the two dates")
    if table.name == "events":
        backwards = "to_hour < from_hour or (to_hour = from_hour and to_interval < from_interval)"
        remedy = "Correct its hours, or give an event that passes midnight as one row for each day"
        yield CellCheck("to_hour", backwards, "The event ends before it starts", remedy)
    if table.name == "dmp_factors":
        loss = f"method = 'loss' and {_outside('value', LOSS)}"
        yield CellCheck("value", loss, "The loss {cell} is out of range", f"Give a percentage {in_words(LOSS)}")
        factor = f"method = 'correlation' and (value is null or {_outside('value', CORRELATION)})"
        remedy = f"Give a factor {in_words(CORRELATION)}, as 0.995"
        yield CellCheck("value", factor, "The correlation factor is blank or out of range", remedy)
