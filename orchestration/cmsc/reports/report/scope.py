"""The versions that a report shows."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from cmsc.rulebook import RECALCULATED, RUNS, Period
from cmsc.rulebook.calendar import check_range
from cmsc.runs.batch_inputs import settled_range
from cmsc.store import DAY, PERIOD, Home, Version


@dataclass(frozen=True)
class ReportScope:
    first: date
    last: date
    run: str
    participant: str | None
    days: list[Version]
    closes: list[Version]  # of the periods that end in the range

    @staticmethod
    def of(home: Home, period: Period, run: str | None = None, participant: str | None = None) -> ReportScope:
        return ReportScope.between(home, period.first, period.last, run, participant)

    @staticmethod
    def between(
        home: Home, first: date, last: date, run: str | None = None, participant: str | None = None
    ) -> ReportScope:
        """By default each period's latest close with the days of that run or, if it is open, each day's latest run."""
        check_range(first, last)
        closes = home.catalog.select(PERIOD, run, first, last)
        # A close may have no days, only postings for earlier ones.
        latest = home.catalog.select(DAY, run, first, last) if closes else settled_range(home, run, first, last)[0]
        closed = {Period.of(close.day) for close in closes}
        days = [version for version in latest if Period.of(version.day) not in closed]
        for close in closes:  # a recalculated one takes each day's latest run
            span = (max(first, Period.of(close.day).first), close.day)
            days += home.catalog.select(DAY, None if close.run == RECALCULATED else close.run, *span)
        newest_run = max((version.run for version in (*days, *closes)), key=RUNS.index)
        return ReportScope(first, last, newest_run, participant, sorted(days, key=lambda version: version.day), closes)

    @property
    def name(self) -> str:
        """`2012-10`, `2012` or `2012-10-05-to-2012-11-20`."""
        if (self.first, self.last) == (date(self.first.year, 1, 1), date(self.first.year, 12, 31)):
            return str(self.first.year)
        period = Period.of(self.first)
        return str(period) if (self.first, self.last) == (period.first, period.last) else f"{self.first}-to-{self.last}"

    @property
    def title(self) -> str:
        return f"{self.first:%B %Y}" if self.name == str(Period.of(self.first)) else self.name.replace("-to-", " to ")

    def shows(self, participant: str) -> bool:
        return self.participant in (None, participant)

    @property
    def versions(self) -> list[Version]:
        return [*self.days, *self.closes]

    @property
    def open_periods(self) -> list[Period]:
        """Those with days here, and no close."""
        return sorted({Period.of(day.day) for day in self.days} - {Period.of(close.day) for close in self.closes})

    @property
    def stale_periods(self) -> list[Period]:
        """Those with a day whose version the close has not seen."""
        closed_on = {Period.of(close.day): close.summary.days for close in self.closes}
        days = [(Period.of(version.day), version.computed_as) for version in self.days]
        return sorted({period for period, day in days if period in closed_on and day not in closed_on[period]})
