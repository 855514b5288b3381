"""What a run is asked to do."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from cmsc.deliveries import reading
from cmsc.deliveries.reading import Folder
from cmsc.deliveries.records import Answer
from cmsc.engine.cache import code_digest
from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError, checked_doubts
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, Calendar, Rulebook, today
from cmsc.runs.examining import examine
from cmsc.runs.hashing import hash_of
from cmsc.runs.own_data import OwnData
from cmsc.runs.waivers import Waivers
from cmsc.settlement.units import EVENT_UNITS
from cmsc.store import Home, Version
from cmsc.store.audit import Signature
from cmsc.store.manifest import Manifest
from cmsc.store.settings import LAST_SETTLE_FILE, PATHS, SETTINGS_FILE, Settings


@dataclass(frozen=True)
class Request:
    home: Home
    input: Path | None = None
    rules: Path | None = None
    own_data: bool | None = None  # None leaves it to each day
    whole_market: bool = False
    allow: Sequence[str] = ()  # the doubts that are waived
    allow_gaps: bool = False
    partial: bool = False
    strict: bool = False
    lock_runs: bool = False
    date_order: str | None = None
    run: str = "preliminary"
    as_of: date | None = None
    force: bool = False  # compute again what is unchanged, and publish it if its amounts differ
    answer: Answer | None = None  # to every open question
    reason: str | None = None
    command: str | None = None  # the schedule or sensor that asks; else the command line is recorded
    user: str | None = None  # as the UI's proxy names them; else this process's user is recorded
    today: date = field(default_factory=today)

    @staticmethod
    def of(home: Home, *, remembered: bool = False, **given: Any) -> Request:
        """What is given, over the home's settings. With `remembered`, those are over the last `settle`."""
        settings = Settings.load(home.path, remembered=remembered)
        chosen = {name: getattr(settings, name) for name in _SETTINGS}
        chosen |= {name: value for name, value in given.items() if value}
        chosen["allow"] = checked_doubts([*settings.allow, *(given.get("allow") or ())])
        if given.get("whole_market"):
            chosen["own_data"] = False
        return Request(home, **chosen | {name: Path(chosen[name]).resolve() for name in PATHS if chosen[name]})

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook.load(self.rules)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.rulebook)

    @cached_property
    def signature(self) -> Signature:
        return Signature.here(self.reason, self.command, self.user)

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

    def rules_hash(self, day: date, own_data: bool) -> str:
        return hash_of(self.rulebook.digest(day), own_data)

    def waivers(self) -> Waivers:
        return Waivers(self.home, self.allow, self.strict)

    def own_data_rule(self) -> OwnData:
        return OwnData(self.home, self.own_data, self.whole_market)

    def folder(self, on_file: Callable[[str], None] = lambda name: None) -> Folder:
        examined = partial(examine, self.rulebook, self.home.settings.memory, self.waivers())
        return Folder(self.input, read_options(self.rulebook, self.date_order), examined, on_file, self.allow)

    def read_input(self) -> Snapshot:
        """The input folder as it is now, with the rows that the home has kept."""
        return reading.look(self.home, self._known().folder())

    def keep_input(self, on_file: Callable[[str], None] = lambda name: None) -> Snapshot:
        """The same for a settlement, which keeps what it reads. Nothing else may."""
        return reading.keep(self.home, self._known().folder(on_file))

    def _known(self) -> Request:
        if self.input is None:
            raise CmscError(f"No input folder is known. Give one, or set `input` in {self.home.path / SETTINGS_FILE}.")
        return self

    def remember(self) -> None:
        """So that the UI and `status` go on as this run did."""
        given = {name: getattr(self, name) for name in _SETTINGS if name != "allow"}  # A waiver stays with its days.
        for name in PATHS:
            if given[name] and given[name].is_relative_to(self.home.path):
                given[name] = given[name].relative_to(self.home.path)
        kept = {name: value for name, value in given.items() if value or (name == "own_data" and self.whole_market)}
        _write_if_changed(self.home.path / LAST_SETTLE_FILE, kept)

    def manifest(self, snapshot: Snapshot, own_data: bool = False) -> Manifest:
        """All that a version needs to be computed again."""
        return Manifest(snapshot.listing(), self.rulebook.to_toml(), own_data, self.allow_gaps, code_digest())


_SETTINGS = [f.name for f in fields(Request) if f.name in {setting.name for setting in fields(Settings)}]


def read_options(rules: Rulebook, date_order: str | None) -> ReadOptions:
    bound: Decimal = max(value for _, value in rules.entries["price_bound"].values)
    missing = sorted({word for _, words in rules.entries["missing_reading_words"].values for word in words})
    return ReadOptions(bound, tuple(unit.name for unit in EVENT_UNITS), date_order, tuple(missing), Calendar(rules))


def _write_if_changed(path: Path, content: object) -> None:
    text = json.dumps(content, default=str)
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        write_atomically(path, text)
