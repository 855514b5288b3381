"""Which version of each day and period is compared with which."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from cmsc.faults import UsageError, nearest
from cmsc.rulebook import RUNS
from cmsc.store import DAY, PERIOD, Home, Version


@dataclass(frozen=True)
class VersionPair:
    """A side is missing only for a day that just one of two closes was made on."""

    old: Version | None
    new: Version | None

    @property
    def sides(self) -> dict[str, Version]:
        return {side: version for side, version in (("old", self.old), ("new", self.new)) if version}

    @property
    def either(self) -> Version:
        return next(iter(self.sides.values()))


@dataclass(frozen=True)
class Choice:
    """`final`, which is that run's newest version, or `final:2`."""

    run: str
    number: int | None

    @staticmethod
    def parse(text: str) -> Choice:
        run, colon, number = text.partition(":")
        if run not in RUNS or (colon and not re.fullmatch(r"[1-9][0-9]{0,8}", number)):
            hint = "" if run in RUNS else nearest(run, RUNS)
            raise UsageError(f"{text} is not a run.{hint} Give {', '.join(RUNS)}, or one with its version, as final:2.")
        return Choice(run, int(number) if number else None)

    def among(self, history: Sequence[Version]) -> Version | None:
        return next((v for v in reversed(history) if v.run == self.run and self.number in (None, v.number)), None)


def label(version: Version | None) -> str:
    return f"{version.run}:{version.number}" if version else "not settled"


def choose_pairs(
    home: Home, before: str | None, after: str | None, first: date, last: date
) -> tuple[list[VersionPair], list[Version]]:
    """The pairs in a range, and a version of each day or period that has only one of the two sides."""
    choices = [Choice.parse(text) if text is not None else None for text in (before, after)]
    pairs, alone = [], []
    for history in _histories(home, first, last).values():
        new = choices[1].among(history) if choices[1] else history[-1]
        old = choices[0].among(history) if choices[0] else _previous(history, new)
        if old and new:
            pairs.append(VersionPair(old, new))
        else:
            alone.append(history[-1])
    return pairs, alone


def previous_versions(home: Home, versions: Sequence[Version]) -> dict[Version, Version]:
    """What each of these versions is compared with by default, if anything."""
    histories = _histories(home, min(version.day for version in versions), max(version.day for version in versions))
    return {new: old for new in versions if (old := _previous(histories[new.kind, new.day], new))}


def _histories(home: Home, first: date, last: date) -> dict[tuple[str, date], list[Version]]:
    histories: defaultdict[tuple[str, date], list[Version]] = defaultdict(list)
    for kind in (DAY, PERIOD):
        for version in sorted(home.catalog.history(kind, first, last), key=lambda v: (v.day, RUNS.index(v.run))):
            histories[kind, version.day].append(version)
    return histories


def _previous(history: Sequence[Version], new: Version | None) -> Version | None:
    """The run before or, for a day's first run, the version before."""
    earlier = history[: history.index(new)] if new else []
    runs_before = [version for version in earlier if new and version.run != new.run]
    return next(reversed(runs_before or earlier), None)
