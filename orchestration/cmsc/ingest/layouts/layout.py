"""How one file is laid out. A file that no entry of `sources.toml` names has the defaults."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from cmsc.faults import Fault
from cmsc.ingest.columns import HOUR_BEGINNINGS, HOURS, KWH, Bounds, InputColumn, InputTable
from cmsc.ingest.layouts import units
from cmsc.ingest.parts import HALVES
from cmsc.ingest.tables import TABLES

Entry = dict[str, Any]

SOURCES = "sources.toml"
MINUTES = (5, 10, 15, 20, 30, 60)
# The tables that can have a day to a row, and the columns that such a row's cells can fill.
MEASURES = {"prices": ("price",), "telemetry": ("mw",)} | {name: tuple(of.values()) for name, of in HALVES.items()}
# Enough for the fourth decimal of a kWh given in MWh. Later digits cannot change how an interval is rounded.
READING_DECIMALS = 7
MULTIPLIER = InputColumn(
    "multiplier",
    f"DECIMAL(18,{READING_DECIMALS})",
    "What a meter's readings are multiplied by.",
    required=False,
    default=1,
    bounds=Bounds(0, 10**6, above_low=True),
)
SHEET_NAME = "the sheet's name"  # It stands among the folders, since it too gives one value to every row.


@dataclass(frozen=True, eq=False)
class Layout:
    """The first fields are an entry's keys, as `entry.py` has checked them. The manual's page on layouts has each."""

    table: InputTable
    files: str = ""
    columns: dict[str, list[str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    unit: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    minutes: int = 5
    hours: str | None = None
    time_zone: str | None = None
    stamps: str | None = None
    across: str | None = None
    channel: dict[str, str] | str | None = None
    wide: dict[str, str] = field(default_factory=dict)
    net: dict[str, str] = field(default_factory=dict)
    pairs: dict[str, str] = field(default_factory=dict)
    blocks: bool | None = None
    estimates: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    ignore: list[str] = field(default_factory=list)
    date_order: str | None = None
    decimal: str | None = None
    rolling: bool = False

    minutes_given: bool = False
    folders: dict[str, str] = field(default_factory=dict)  # the `column=value` folders above the file
    elsewhere: list[str] = field(default_factory=list)  # the headings that the file's other entries name
    under_also: bool = False  # then a row that gives this entry nothing is no fault
    day_long: bool = False  # the file has no hour, so its intervals are numbered through the day

    @staticmethod
    @cache
    def all_of(holds: str, read_as: str = "") -> tuple[Layout, ...]:
        """A file's own layout, and then those of its entry's `also`."""
        own = {"table": holds} | json.loads(read_as or "{}")
        own.pop("resembles", None)
        entries = [own, *(other | {"folders": own.get("folders", {})} for other in own.pop("also", ()))]
        return tuple(
            Layout(**entry | {"table": TABLES[entry["table"]], "minutes_given": "minutes" in entry})
            for entry in entries
        )

    def but(self, **keys: object) -> Layout:
        """With these keys. The same change gives the same object, by which files are known to be alike."""
        return _changed(self, json.dumps(keys, sort_keys=True))

    @property
    def entry(self) -> str:
        return f'the entry for "{self.files}" in {SOURCES}' if self.files else f"an entry in {SOURCES}"

    def fault(self, cause: str, remedy: str, line: int | None) -> Fault:
        """Where a file and its entry disagree. The remedy leads up to the entry's name."""
        return Fault(cause, f"{remedy} {self.entry}", line=line)

    @property
    def reading_minutes(self) -> int:
        return self.minutes if "interval" in self.table.key else 60

    @property
    def measures(self) -> tuple[str, ...]:
        return MEASURES.get(self.table.name, ())

    @property
    def signed(self) -> str | None:
        """The channel that a net column's cells are read into, before their sign splits them."""
        return HALVES["meters"][self.net["positive"]] if self.net else None

    @property
    def shifts_hours(self) -> bool:
        return self.hours == "beginning" and not self.across and not self.day_long

    def has_key_unit(self, name: str) -> bool:
        """Whether the key `unit` is about this column."""
        return self.table.name in ("meters", "telemetry") and name in self.measures

    def unit_given(self, name: str) -> str | None:
        return self.units.get(name) or (self.unit if self.has_key_unit(name) else None)

    def is_percent(self, name: str) -> bool:
        return self.units.get(name, units.PERCENT * (name in ("loss_pct", "value"))) == units.PERCENT

    def powers_of(self, column: InputColumn) -> dict[str, int]:
        return units.powers_of(column, hourly=self.reading_minutes == 60)

    @cached_property
    def converts(self) -> bool:
        """Whether these are meter readings that must be worked out for each interval."""
        other_unit = any(self.unit_given(name) not in (None, "kWh") for name in self.measures)
        return self.table.name == "meters" and (other_unit or self.minutes > 5 or bool(self.net) or self.multiplies)

    @property
    def multiplies(self) -> bool:
        return MULTIPLIER.name in (*self.columns, *self.constants)

    @cached_property
    def as_written(self) -> InputTable:
        """The table with the columns and ranges that this file's cells have."""
        return replace(
            self.table, columns=(*map(self._as_written, self.table.columns), *[MULTIPLIER] * self.multiplies)
        )

    def _as_written(self, column: InputColumn) -> InputColumn:
        unit = self.unit_given(column.name)
        if column.name == "interval" and self.day_long:
            return replace(column, sql_type="INTEGER", bounds=Bounds(1, 24 * 60 // self.minutes))
        if column.name == "interval" and self.minutes > 5:
            return replace(column, bounds=Bounds(1, 60 // self.minutes), required=self.minutes < 60)
        if column.name == "hour" and self.day_long:
            return replace(column, required=False)
        if column.bounds == HOURS and self.shifts_hours:
            return replace(column, bounds=HOUR_BEGINNINGS)
        if column.sql_type == KWH and column.bounds and self.converts:
            high = column.bounds.high // (1000 if unit in ("MWh", "MW") else 1)
            bounds = Bounds(-high if self.net else 0, high)
            return replace(column, sql_type=f"DECIMAL(18,{READING_DECIMALS})", bounds=bounds, form="unrounded")
        return replace(column, power=self.powers_of(column)[unit]) if unit else column


@cache
def _changed(layout: Layout, keys: str) -> Layout:
    changes = json.loads(keys)
    return replace(layout, **merged({key: getattr(layout, key) for key in changes}, changes))


def merged(entry: Entry, keys: Entry) -> Entry:
    """The entry with these keys. A table such as `columns` is added to."""
    tables = [key for key, value in keys.items() if isinstance(value, dict) and isinstance(entry.get(key), dict)]
    return entry | keys | {key: entry[key] | keys[key] for key in tables}


def as_toml(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=not str(value).isprintable())
    pairs = (
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else as_toml(key)} = {as_toml(of)}" for key, of in value.items()
    )
    return f"{{ {', '.join(pairs)} }}"
