"""How one file is laid out. A file that no entry of `sources.toml` names has the defaults."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from cmsc.faults import Fault
from cmsc.ingest.columns import Bounds, InputColumn, InputTable
from cmsc.ingest.parts import HALVES
from cmsc.ingest.tables import TABLES

SOURCES = "sources.toml"
MINUTES = (5, 10, 15, 20, 30, 60)
# Each unit as a power of ten of the kWh or kW.
ENERGY, POWER = {"Wh": -3, "kWh": 0, "MWh": 3}, {"kW": 0, "MW": 3}
# The tables that can have a day to a row, and the columns that such a row's cells can fill.
MEASURES = {"prices": ("price",), "telemetry": ("mw",)} | {name: tuple(of.values()) for name, of in HALVES.items()}
# Enough for the fourth decimal of a kWh given in MWh. Later digits cannot change how an interval is rounded.
READING_DECIMALS = 7


@dataclass(frozen=True, eq=False)
class Layout:
    """The fields are an entry's keys, as `sources.py` has checked them. The manual's page on layouts explains each."""

    table: InputTable
    files: str = ""
    columns: dict[str, list[str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    unit: str | None = None
    minutes: int = 5
    time_zone: str | None = None
    stamps: str | None = None
    across: str | None = None
    channel: dict[str, str] | str | None = None
    pairs: dict[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    rolling: bool = False
    folders: dict[str, str] = field(default_factory=dict)  # the `column=value` folders above the file

    @staticmethod
    @cache
    def of(table: str, read_as: str = "") -> Layout:
        return Layout(TABLES[table], **json.loads(read_as or "{}"))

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
    def own_unit(self) -> str:
        return "kWh" if self.table.name == "meters" else "MW"

    @property
    def converts(self) -> bool:
        """Whether the numbers that are stored differ from those in the file."""
        return self.unit not in (None, self.own_unit) or (self.table.name == "meters" and self.minutes > 5)

    @cached_property
    def as_written(self) -> InputTable:
        """The table with the ranges that its cells have in this file's unit and length of reading."""
        return replace(self.table, columns=tuple(map(self._as_written, self.table.columns)))

    def _as_written(self, column: InputColumn) -> InputColumn:
        if column.name == "interval" and self.minutes > 5:
            return replace(column, bounds=Bounds(1, 60 // self.minutes), required=self.minutes < 60)
        if column.name in self.measures and column.bounds and self.converts:
            scale = 1000 if self.table.name == "meters" and self.unit in ("MWh", "MW") else 1
            bounds = Bounds(column.bounds.low, column.bounds.high // scale)
            return replace(column, sql_type=f"DECIMAL(18,{READING_DECIMALS})", bounds=bounds, form="unrounded")
        return column
