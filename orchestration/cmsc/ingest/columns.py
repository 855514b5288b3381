"""What an input table is declared with: types, bounds, columns, and the two columns that every table has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

TEXT, DATE, SMALL, FLAG = "VARCHAR", "DATE", "TINYINT", "BOOLEAN"
PRICE, MW, KWH, MONEY = "DECIMAL(9,2)", "DECIMAL(12,3)", "DECIMAL(15,3)", "DECIMAL(18,2)"
FACTOR, MARKET_MWH = "DECIMAL(13,9)", "DECIMAL(18,9)"

# Far above real use, and low enough that no later product or sum overflows.
MOST_MW, MOST_KWH, MOST_MONEY, MOST_FACTOR, MOST_MARKET_MWH = 10**6, 10**10, 10**13, 1000, 10**8


@dataclass(frozen=True)
class Bounds:
    low: int
    high: int
    above_low: bool = False  # the bound itself is refused
    below_high: bool = False


@dataclass(frozen=True)
class InputColumn:
    name: str
    sql_type: str
    about: str
    required: bool = True  # the header must name it
    blank: bool = False  # a cell may be empty; so may any cell of a column that is not required
    default: int | None = None
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    bounds: Bounds | None = None  # a price's bound is in the rulebook instead
    # Text that is more than text. A `new_id` is one that other tables are checked against.
    # An `unrounded` number is a reading that is yet to be converted.
    form: Literal["", "new_id", "zone", "month", "event_kind", "unrounded"] = ""
    power: int = 0  # A file in another unit has its numbers multiplied by ten to this power.

    @property
    def may_be_blank(self) -> bool:
        return self.blank or not self.required

    @property
    def when_blank(self) -> int | None:
        return False if self.sql_type == FLAG else self.default

    @property
    def decimals(self) -> int | None:
        """How many decimals a number keeps, or None if this is no number."""
        if self.sql_type.startswith("DECIMAL"):
            return int(self.sql_type[:-1].split(",")[1])
        return 0 if self.sql_type in (SMALL, "INTEGER") else None


@dataclass(frozen=True)
class InputTable:
    name: str
    about: str
    # What a row belongs to: a trading day, the days that it is valid, or a billing period's close.
    span: Literal["day", "standing", "period"]
    key: tuple[str, ...]
    columns: tuple[InputColumn, ...]

    @property
    def stored(self) -> tuple[InputColumn, ...]:
        """The columns of a parsed file."""
        return (*self.columns, *REVISION)


HOURS, HOUR_BEGINNINGS, INTERVALS = Bounds(1, 24), Bounds(0, 23), Bounds(1, 12)
QUANTITY, SIGNED_MW, READING = Bounds(0, MOST_MW), Bounds(-MOST_MW, MOST_MW), Bounds(0, MOST_KWH)
SIGNED_MONEY, SIGNED_FACTOR = Bounds(-MOST_MONEY, MOST_MONEY), Bounds(-MOST_FACTOR, MOST_FACTOR)
LOSS = Bounds(-100, 100, above_low=True, below_high=True)
CORRELATION = Bounds(0, 10, above_low=True)
POSITIVE_FACTOR = Bounds(0, MOST_FACTOR, above_low=True)

REVISION = (
    InputColumn(
        "received",
        DATE,
        "When the row arrived. Blank is from the start.",
        required=False,
        aliases=("Received On", "Received Date", "Date Received"),
    ),
    InputColumn("void", FLAG, "`true` withdraws the row's key.", required=False),
)
