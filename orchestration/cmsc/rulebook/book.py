"""The rulebook: `rules.toml`, with a user's overrides laid over it."""

from __future__ import annotations

import hashlib
import json
import re
import tomllib
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from cmsc import toml_files
from cmsc.faults import CmscError, Fault, listed, nearest
from cmsc.rulebook import own_charges
from cmsc.rulebook.entry import RuleEntry
from cmsc.rulebook.holidays import check_holidays
from cmsc.rulebook.own_charges import OwnCharge


@dataclass(frozen=True, eq=False)
class Rulebook:
    entries: dict[str, RuleEntry]
    charges: tuple[OwnCharge, ...] = ()  # the desk's own
    _digests: dict[date, str] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def load(overrides: Path | None = None) -> Rulebook:
        if overrides is None:
            return _shipped()
        try:
            text = overrides.read_text(encoding="utf-8-sig")
        except (OSError, UnicodeError) as error:
            raise CmscError(f"{overrides}: cannot read the rules ({error}). Give a UTF-8 TOML file.") from None
        return _shipped().overridden(text, str(overrides))

    @staticmethod
    @cache
    def stored(text: str) -> Rulebook:
        """The rulebook that `to_toml` wrote. An entry that was added since has the value that stands for its lack."""
        written = tomllib.loads(text).keys()
        entries = {name: entry if name in written else _lacking(entry) for name, entry in _shipped().entries.items()}
        return Rulebook(entries).overridden(text)

    def overridden(self, text: str, file: str = "rules") -> Rulebook:
        """`name = value` replaces an entry on every day; `name.from.DATE = value` from that day on.

        A `[[charge]]` replaces those of its name.
        """
        given = toml_files.parse(text, file)
        entries, faults, charges = dict(self.entries), [], given.pop(own_charges.KEY, [])
        for name, value in given.items():
            if name not in entries:
                remedy = f"{nearest(name, entries)} `cmsc rules` lists the entries".strip()
                faults.append(Fault(f"the rulebook has no entry {name}", remedy, file, _line_of(name, text)))
                continue
            try:
                entries[name] = _overlaid(entries[name], value)
            except ValueError as error:
                faults.append(Fault(f"{name} is wrong: {error}", "Correct it", file, _line_of(name, text)))
        if faults:
            raise CmscError("\n".join(listed(faults)))
        with toml_files.checking(file):
            return Rulebook(entries, own_charges.overlaid(self.charges, charges, entries))

    def charges_on(self, day: date) -> list[OwnCharge]:
        return [charge for charge in self.charges if charge.first <= day <= charge.last]

    def value(self, name: str, day: date) -> Any:
        return self.entries[name].since(day)[1]

    def on(self, day: date) -> dict[str, Any]:
        return {name: entry.since(day)[1] for name, entry in self.entries.items()}

    @property
    def opening_day(self) -> date:
        return self.entries["market_open"].values[0][0]

    def digest(self, day: date) -> str:
        """A hash of what settles this day. An entry that does nothing is left out, so that a release
        which adds one leaves the days that it does not change as they are."""
        start = max((start for start in self._changes if start <= day), default=self.opening_day)
        if start not in self._digests:
            settling = {name: value for name, value in self.on(start).items() if self.entries[name].settles}
            acting = {name: value for name, value in settling.items() if value not in _idle_values(self.entries[name])}
            in_force = sorted((name, _toml(value)) for name, value in acting.items())
            in_force += [(f"{it.name} {it.charge_type}", it.sql) for it in self.charges_on(start)]
            self._digests[start] = hashlib.sha256(json.dumps(in_force).encode()).hexdigest()
        return self._digests[start]

    @cached_property
    def _changes(self) -> set[date]:
        """The days on which any rule changes."""
        days = {start for entry in self.entries.values() for start, _ in entry.values}
        days |= {charge.first for charge in self.charges}
        return days | {charge.last + timedelta(1) for charge in self.charges if charge.last < date.max}

    def to_toml(self) -> str:
        """Every value, as overrides that give this rulebook back."""
        values = "".join(
            f"{name}.from.{start} = {_toml(value)}\n"
            for name, entry in self.entries.items()
            for start, value in entry.values
        )
        return values + "".join(charge.to_toml() for charge in self.charges)


def _line_of(name: str, text: str) -> int | None:
    found = re.search(rf"^[ \t\[\"]*{re.escape(name)}\b", text, re.MULTILINE)
    return text.count("\n", 0, found.start()) + 1 if found else None


def _idle_values(entry: RuleEntry) -> list[Any]:
    """The value, if there is one, with which an entry does what releases without it did."""
    if entry.absent is not None:
        return [entry.typed(entry.absent)]
    if entry.type in ("flag", "number or none"):
        return [False if entry.type == "flag" else None]
    return [choice for choice in entry.choices if choice in ("none", "off")]


def _lacking(entry: RuleEntry) -> RuleEntry:
    """An entry that only reports read keeps its shipped value, unless it says otherwise."""
    idle = _idle_values(entry) if entry.settles or entry.absent is not None else []
    return replace(entry, values=((entry.values[0][0], idle[0]),)) if idle else entry


def _toml(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps("none" if value is None else value, ensure_ascii=False)


def _overlaid(entry: RuleEntry, given: object) -> RuleEntry:
    opening = entry.values[0][0]
    if not isinstance(given, dict):
        given = {"from": {str(opening): given}}
    if set(given) != {"from"} or not isinstance(given["from"], dict) or not given["from"]:
        raise ValueError(f"write `{entry.name} = VALUE` or `{entry.name}.from.2012-10-01 = VALUE`")
    values = _dated(entry, given["from"])
    if values[0][0] < opening:
        raise ValueError(f"the market opened on {opening}, after {values[0][0]}")
    if entry.name == "holidays":
        check_holidays([name for _, names in values for name in names])
    kept = tuple(dated for dated in entry.values if dated[0] < values[0][0])
    return replace(entry, values=kept + values, overridden=True)


def _dated(entry: RuleEntry, values: dict[str, object]) -> tuple[tuple[date, Any], ...]:
    typed = {date.fromisoformat(start): entry.typed(value) for start, value in values.items()}
    return tuple(sorted(typed.items()))


@cache
def _shipped() -> Rulebook:
    text = Path(__file__).with_name("rules.toml").read_text(encoding="utf-8")
    entries = {}
    for name, fields in tomllib.loads(text, parse_float=Decimal).items():
        values = fields.pop("from")
        entry = RuleEntry(name, choices=tuple(fields.pop("choices", ())), **fields)
        entries[name] = replace(entry, values=_dated(entry, values))
    return Rulebook(entries)
