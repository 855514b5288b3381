"""A charge: one kind of amount on a statement, declared once. The package's `CHARGES` lists them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

CHARGE_LINES = "charge_lines"


class Grain(StrEnum):
    """What one line covers."""

    INTERVAL = "interval"
    HOUR = "hour"
    DAY = "day"
    EITHER = "either"  # an interval or an hour, as the query of a desk's own charge gives it


@dataclass(frozen=True)
class ChargeType:
    entry: str  # the rulebook entry that gives its number
    label: str
    grain: Grain
    is_share: bool = False  # its lines are participants' shares of a pool, and name no resource
    items: str = ""  # a rulebook entry that lists items of 4.8: item n has the number plus n


@dataclass(frozen=True)
class Charge:
    """A charge of `charge_lines` has a query NAME.sql in this package, and a flag NAME_charge in the rulebook."""

    name: str
    label: str
    types: tuple[ChargeType, ...]
    sentence: str  # how a line arises, for `explain` and the manual
    table: str = CHARGE_LINES
    reads: tuple[str, ...] = ()  # the columns that its query reads, as `stg_prices.price`

    @property
    def switch(self) -> str | None:
        """The rulebook's flag that turns it on. A charge with a table of its own is always on."""
        return f"{self.name}_charge" if self.table == CHARGE_LINES else None


@dataclass(frozen=True)
class NumberedType:
    """A charge type as one day's rules number it."""

    number: int
    charge: str
    label: str
    grain: Grain
    is_share: bool
    switch: str | None
    is_on: bool
