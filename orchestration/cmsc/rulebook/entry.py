"""One entry of the rulebook: a dated value, its section and its type."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

SQL_TYPES = {
    "flag": "BOOLEAN",
    "whole": "INTEGER",
    "number": "DECIMAL(18,9)",
    "number or none": "DECIMAL(18,9)",
    "list": "VARCHAR[]",
    "choice": "VARCHAR",
}
LARGEST = 99_999


@dataclass(frozen=True)
class RuleEntry:
    name: str
    section: str
    about: str
    type: str
    values: tuple[tuple[date, Any], ...] = ()  # in date order
    choices: tuple[str, ...] = ()
    unconfirmed: str = ""
    settles: bool = True
    absent: Any = None  # the value for a version that was stored before the entry existed
    could_touch: str = ""  # for an amendment that is not applied: the kind of line that it might change
    overridden: bool = False

    def since(self, day: date) -> tuple[date, Any]:
        """The value in force and its first day. Before the first value, that one stands."""
        return next((dated for dated in reversed(self.values) if dated[0] <= day), self.values[0])

    def spans(self) -> list[tuple[date, date]]:
        """The first and last day of each stretch in which it is in force: not false, "off" or "none"."""
        spans: list[tuple[date, date]] = []
        ends = [start - timedelta(1) for start, _ in self.values[1:]] + [date.max]
        for (start, value), end in zip(self.values, ends, strict=True):
            if value is not False and value not in (None, "off"):
                continues = spans and spans[-1][1] + timedelta(1) == start
                spans.append((spans.pop()[0] if continues else start, end))
        return spans

    def typed(self, value: object) -> Any:
        """A value as written in TOML, checked against the entry's type."""
        match self.type, value:
            case "flag", bool():
                return value
            case _, bool():
                pass
            case "whole", int() as whole if 0 <= whole <= LARGEST:
                return whole
            case "number or none", "none":
                return None
            case "number" | "number or none", int() | Decimal() as given:
                if self._fits(number := Decimal(given)):
                    return number
            case "list", list() as items if all(isinstance(item, str | date) for item in items):
                return tuple(str(item) for item in items)
            case "choice", str() if value in self.choices:
                return value
        raise ValueError(f"it must be {self._expected()}")

    def _fits(self, number: Decimal) -> bool:
        if not number.is_finite() or abs(number) > self._largest():
            return False
        return round(number, self._decimals()) == number and (number >= 0 or self._signed())

    def _largest(self) -> int:
        if self.name.endswith("_rate"):  # a fraction
            return 1
        return 99 if self.name.endswith("_pct") else LARGEST

    def _decimals(self) -> int:
        return 2 if "_limit" in self.name else 9

    def _signed(self) -> bool:
        return self.type == "number or none" or "loss" in self.name

    def _expected(self) -> str:
        lowest = -self._largest() if self._signed() else 0
        number = f"a number from {lowest} to {self._largest()} with at most {self._decimals()} decimals"
        return {
            "flag": "true or false",
            "whole": f"a whole number from 0 to {LARGEST}",
            "number": number,
            "number or none": f'{number}, or "none"',
            "list": 'a list of quoted words, as ["A", "B"]',
            "choice": "one of " + ", ".join(f'"{choice}"' for choice in self.choices),
        }[self.type]
