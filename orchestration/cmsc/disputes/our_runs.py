"""The runs of ours that statements can be set against."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date

from cmsc.billing.statement_days import StatementDay, statement_day_of, statement_days
from cmsc.faults import UsageError
from cmsc.rulebook import RUNS
from cmsc.store import PERIOD, Home
from cmsc.store.reading import settled_day

LATEST = "latest"  # in place of a chosen run


def parse_run(text: str) -> tuple[str, int | None]:
    """A run is written as `preliminary`, or as `preliminary:1` for one version of it."""
    if not (found := re.fullmatch(rf"({'|'.join(RUNS)})(?::([1-9]\d{{0,8}}))?", text)):
        raise UsageError(f"{text} is not a run. Write {', '.join(RUNS)}, or a version such as preliminary:1.")
    return found[1], int(found[2]) if found[2] else None


class OurRuns:
    """The runs of these days, as they were at one moment."""

    def __init__(self, home: Home, days: Collection[date]) -> None:
        self.home = home
        self.of_day = statement_days(home, min(days), max(days)) if days else {}

    def latest(self, day: date) -> StatementDay:
        return self.of_day[day][-1] if day in self.of_day else statement_day_of(self.home, day)

    def against(self, day: date, kind: str, chosen: str | None) -> StatementDay:
        """A statement is set against the chosen run, else our run of its kind, else our latest."""
        if chosen == LATEST:
            return self.latest(day)
        run, number = parse_run(chosen) if chosen else (kind, None)
        alike = [ours for ours in self.of_day.get(day, []) if ours.run == run]
        if not chosen:
            return alike[0] if alike else self.latest(day)
        ours = alike[0] if alike else statement_day_of(self.home, day, run)
        return self._version(ours, number) if number else ours

    def _version(self, ours: StatementDay, number: int) -> StatementDay:
        """A version of a period's last day comes with the first close that was made on it."""
        version = settled_day(self.home, ours.day, ours.run, number)
        closes = [
            close
            for close in self.home.catalog.history(PERIOD, ours.day, ours.day)
            if close.run == ours.run and version.computed_as in close.summary.days
        ]
        earlier = [other for other in ours.versions if other.run != ours.run]
        return StatementDay(ours.run, ours.day, (*earlier, version, *closes[:1]))
