"""The versions that a report shows."""

from __future__ import annotations

from dataclasses import dataclass

from cmsc.analysis.basis import settled_range
from cmsc.rulebook import RECALCULATED, RUNS, Period
from cmsc.store import DAY, PERIOD, Home, Version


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
        span = (period.first, period.last)
        close = next(iter(home.catalog.select(PERIOD, run, *span)), None)
        if not close:
            days, _ = settled_range(home, run, *span)
            return Scope(period, max((day.run for day in days), key=RUNS.index), participant, days, None)
        # A recalculated close takes each day's latest run. It may have no days, only postings for earlier ones.
        days = home.catalog.select(DAY, None if close.run == RECALCULATED else close.run, *span)
        return Scope(period, close.run, participant, days, close)

    @property
    def versions(self) -> list[Version]:
        return [*self.days, self.close] if self.close else self.days

    @property
    def is_stale(self) -> bool:
        """Whether a day has a version that the close has not seen."""
        closed_on = self.close.summary["days"] if self.close else None
        return closed_on is not None and any([str(v.day), v.run, v.number] not in closed_on for v in self.days)
