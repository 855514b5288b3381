"""The versions that a report shows."""

from __future__ import annotations

from dataclasses import dataclass

from cmsc.analysis.basis import settled_range
from cmsc.rulebook import RUNS, Period
from cmsc.store import PERIOD, Home, Version


@dataclass(frozen=True)
class Scope:
    period: Period
    run: str
    participant: str | None
    days: list[Version]
    close: Version | None

    @staticmethod
    def of(home: Home, period: Period, run: str | None = None, participant: str | None = None) -> Scope:
        """By default the period's latest close or, if it is open, each day's latest run."""
        close = next(iter(home.catalog.select(PERIOD, run, period.last, period.last)), None)
        run = close.run if close else run
        days, _ = settled_range(home, None if run == "recalculated" else run, period.first, period.last)
        latest = max((day.run for day in days), key=RUNS.index)
        if not close and run not in (None, latest):
            settled_range(home, run, period.first, period.last)  # says how to get that run
        return Scope(period, run or latest, participant, days, close)

    @property
    def versions(self) -> list[Version]:
        return [*self.days, self.close] if self.close else self.days

    @property
    def is_stale(self) -> bool:
        """Whether a day has a version that the close has not seen."""
        closed_on = self.close.summary["days"] if self.close else None
        return closed_on is not None and any([str(v.day), v.run, v.number] not in closed_on for v in self.days)
