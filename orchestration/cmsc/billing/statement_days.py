"""Which statements exist, and which published versions each is made of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from cmsc.rulebook import RUNS
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import settled_day


@dataclass(frozen=True)
class StatementDay:
    """One run's statements of one trading day.

    `versions` are the day's and, on a period's last day, the period's, of every run up to this one.
    So where only one of the two has this run, the other's lines stand as they were.
    """

    run: str
    day: date
    versions: tuple[Version, ...]  # earliest run first

    @property
    def standing(self) -> list[Version]:
        """The versions whose totals its lines add up to."""
        return list({version.kind: version for version in self.versions}.values())

    @property
    def made_of(self) -> list[str]:
        """Differs whenever its lines could."""
        return [f"{v.kind} {v.day} {v.run} {v.number} {v.publication}" for v in self.versions]


def statement_days(home: Home, first: date = date.min, last: date = date.max) -> dict[date, list[StatementDay]]:
    """Each day's statements, earliest run first."""
    by_day: defaultdict[date, list[Version]] = defaultdict(list)
    current = [version for kind in (DAY, PERIOD) for version in home.catalog.current(kind, first, last).values()]
    for version in sorted(current, key=lambda v: (v.day, RUNS.index(v.run))):
        by_day[version.day].append(version)
    return {
        day: [
            StatementDay(run, day, tuple(v for v in versions if RUNS.index(v.run) <= position))
            for position, run in enumerate(RUNS)
            if any(version.run == run for version in versions)
        ]
        for day, versions in by_day.items()
    }


def latest_statements(versions: Iterable[Version]) -> dict[date, StatementDay]:
    """Each day's latest statement, had there been only these versions."""
    in_order = sorted(versions, key=lambda version: (RUNS.index(version.run), version.kind, version.number))
    by_day = defaultdict(list)
    for version in {(v.day, v.run, v.kind): v for v in in_order}.values():
        by_day[version.day].append(version)
    return {day: StatementDay(own[-1].run, day, tuple(own)) for day, own in by_day.items()}


def statement_day_of(home: Home, day: date, run: str | None = None) -> StatementDay:
    """Of `run`, else of the day's latest run; or an error that says how to settle it."""
    if found := [
        statement_day
        for statement_day in statement_days(home, day, day).get(day, [])
        if run in (None, statement_day.run)
    ]:
        return found[-1]
    settled_day(home, day, run)  # it raises, unless the day was published this instant
    return statement_day_of(home, day, run)
