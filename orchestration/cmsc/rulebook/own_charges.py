"""A desk's own charges: the `[[charge]]` tables of its rules file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import combinations

from cmsc.rulebook.entry import RuleEntry
from cmsc.toml_files import BadValue, matching, table_of

KEY = "charge"
# `amounts` and `diff` call other lines by these names.
_NAMES_TAKEN = ("cmsc", "uplift", "manual", "posting", "share", "counterparty", "adjustment")
_ITEM_BASES = ("charge_type_charged", "charge_type_distributed")  # each takes a hundred numbers, for the items of 4.8


@dataclass(frozen=True, order=True)
class OwnCharge:
    name: str
    first: date
    last: date
    charge_type: int
    sql: str

    def mentions(self, word: str) -> bool:
        return bool(re.search(rf"(?i)\b{word}\b", self.sql))

    def to_toml(self) -> str:
        # TOML reads a JSON string, except that it also needs DEL escaped.
        name, sql = (json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f") for text in (self.name, self.sql))
        keys = {"name": name, "charge_type": self.charge_type, "from": self.first, "to": self.last, "sql": sql}
        return f"[[{KEY}]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def overlaid(kept: Iterable[OwnCharge], given: object, entries: Mapping[str, RuleEntry]) -> tuple[OwnCharge, ...]:
    """The given charges, and those kept that have other names. Raises `BadValue`."""
    if not isinstance(given, list):
        raise BadValue(f"Start each charge with a line [[{KEY}]], in double brackets.")
    new = [_charge(table, f"charge {number}") for number, table in enumerate(given, 1)]
    charges = sorted([*new, *(charge for charge in kept if charge.name not in {it.name for it in new})])
    _check(charges, entries)
    return tuple(charges)


def _charge(given: object, what: str) -> OwnCharge:
    table = table_of(given, what, ("name", "charge_type", "from", "to", "sql"), needed=("name", "charge_type", "sql"))
    name = matching(table["name"], f"The name of {what}", r"[^\W_][^\x00-\x1f\x7f]{0,59}", "a short text in quotes")
    what = f"the charge {name}"
    number = matching(table["charge_type"], f"The charge_type of {what}", r"[1-9]\d{0,4}", "from 1 to 99999", int)
    first, last = (
        _day(table.get(key, end), f"`{key}` of {what}") for key, end in (("from", date.min), ("to", date.max))
    )
    if last < first:
        raise BadValue(f"The charge {name} ends on {last}, before it starts. Correct `from` or `to`.")
    return OwnCharge(name, first, last, number, matching(table["sql"], f"The sql of {what}", r"(?s).*\S.*", "a query"))


def _day(given: object, what: str) -> date:
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise BadValue(f"{what} must be a date, as 2012-10-01.") from None


def _check(charges: Sequence[OwnCharge], entries: Mapping[str, RuleEntry]) -> None:
    taken = {
        number + item: name
        for name, entry in entries.items()
        if name.startswith("charge_type_")
        for _, number in entry.values
        for item in range(100 if name in _ITEM_BASES else 1)
    }
    for charge in charges:
        if charge.name.lower() in _NAMES_TAKEN or f"{charge.name.lower()}_charge" in entries:
            raise BadValue(f"The name of the charge {charge.name} is the product's own. Give it another.")
        if entry := taken.get(charge.charge_type):
            raise BadValue(
                f"The charge type {charge.charge_type} of the charge {charge.name} is taken by the rulebook's "
                f"{entry}. Give it another, such as 9001."
            )
    for one, other in combinations(charges, 2):
        if one.first <= other.last and other.first <= one.last:
            if one.name == other.name:
                raise BadValue(f"The charge {one.name} is given twice for one day. Part the two with `from` and `to`.")
            if one.charge_type == other.charge_type:
                raise BadValue(
                    f"The charge type {one.charge_type} of the charge {other.name} is taken by the charge {one.name}. "
                    "Give each its own."
                )
