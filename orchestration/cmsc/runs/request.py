"""What a run is asked to do."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError
from cmsc.ingest.listing import Entry
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.snapshot import Snapshot
from cmsc.ledger.files import note_files
from cmsc.ledger.holding import archived
from cmsc.rulebook import RECALCULATED, Calendar, Rulebook, today
from cmsc.settlement.units import EVENT_UNITS
from cmsc.store import Home, Version
from cmsc.store.audit import Signature
from cmsc.store.settings import LAST_SETTLE_FILE, PATHS, SETTINGS_FILE, Settings

LAST_READ_FILE = "last-read.json"


@dataclass(frozen=True)
class Request:
    home: Home
    input: Path | None = None
    rules: Path | None = None
    own_data: bool = False
    allow_gaps: bool = False
    partial: bool = False
    strict: bool = False
    lock_runs: bool = False
    date_order: str | None = None
    run: str = "preliminary"
    as_of: date | None = None
    force: bool = False  # compute again what is unchanged, and publish it if its amounts differ
    reason: str | None = None
    command: str | None = None  # the schedule or sensor that asks; else the command line is recorded
    today: date = field(default_factory=today)

    @staticmethod
    def of(home: Home, *, remembered: bool = False, **given: Any) -> Request:
        """What is given, over the home's settings. With `remembered`, those are over the last `settle`."""
        settings = Settings.load(home.path, remembered=remembered)
        chosen = {name: getattr(settings, name) for name in _SETTINGS}
        chosen |= {name: value for name, value in given.items() if value}
        return Request(home, **chosen | {name: Path(chosen[name]).resolve() for name in PATHS if chosen[name]})

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook.load(self.rules)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.rulebook)

    @cached_property
    def signature(self) -> Signature:
        return Signature.here(self.reason, self.command)

    def for_run(self, run: str) -> Request:
        """The same for another run. It shares the rulebook, which is then read once."""
        other = replace(self, run=run)
        vars(other).update(rulebook=self.rulebook, calendar=self.calendar)
        return other

    def run_date(self, day: date, issued: Version | None = None) -> tuple[date, bool]:
        """The date of a day's run, and whether a user gave it. A run that was issued late keeps its date."""
        if self.as_of:
            return self.as_of, True
        if issued and issued.as_of_given and self.run != RECALCULATED:
            return issued.as_of, True
        return self.calendar.run_date(self.run, day, self.today), False

    def rules_hash(self, day: date) -> str:
        return hash_of(self.rulebook.digest(day), self.own_data)

    def read_input(self, on_file: Callable[[str], None] = lambda name: None) -> Snapshot:
        """The input folder as it is now, with the archived rows that are in force."""
        if self.input is None:
            raise CmscError(f"No input folder is known. Give one, or set `input` in {self.home.path / SETTINGS_FILE}.")
        options = read_options(self.rulebook, self.date_order)
        home, memory = self.home, self.home.settings.memory
        snapshot = Snapshot.read(
            self.input, home.parsed, options, on_file, memory=memory, ledger=partial(archived, home)
        )
        note_files(home, snapshot)
        _write_if_changed(home.path / LAST_READ_FILE, snapshot.listing())
        return snapshot

    def remember(self) -> None:
        """So that the UI and `status` go on as this run did."""
        given = {name: getattr(self, name) for name in _SETTINGS}
        for name in PATHS:
            if given[name] and given[name].is_relative_to(self.home.path):
                given[name] = given[name].relative_to(self.home.path)
        _write_if_changed(self.home.path / LAST_SETTLE_FILE, {name: v for name, v in given.items() if v})

    def made_from(self, snapshot: Snapshot) -> dict[str, Any]:
        """All that a version needs to be computed again."""
        return {
            "inputs": snapshot.listing(),
            "rules": self.rulebook.to_toml(),
            "own_data": self.own_data,
            "allow_gaps": self.allow_gaps,
        }


_SETTINGS = [f.name for f in fields(Request) if f.name in {setting.name for setting in fields(Settings)}]


def last_read(home: Home) -> Snapshot:
    """The input as it was last read, from the store alone."""
    return Snapshot.stored(home.parsed, last_listing(home))


def last_listing(home: Home) -> list[Entry]:
    path = home.path / LAST_READ_FILE
    return list(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else []


def read_options(rules: Rulebook, date_order: str | None) -> ReadOptions:
    bound: Decimal = max(value for _, value in rules.entries["price_bound"].values)
    return ReadOptions(bound, tuple(unit.name for unit in EVENT_UNITS), date_order, calendar=Calendar(rules))


def hash_of(*things: object) -> str:
    return hashlib.sha256(json.dumps(things, default=str).encode()).hexdigest()


def _write_if_changed(path: Path, content: object) -> None:
    text = json.dumps(content, default=str)
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        write_atomically(path, text)
