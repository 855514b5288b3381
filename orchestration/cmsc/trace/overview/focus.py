"""Which amounts are looked at: a time, whose they are, of which charge, and in which run."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from cmsc.engine import literal
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import spans
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import selected, settled_day, sources_of

UNTIMED = 0  # the hour of a manual line, and the interval of a line that covers a whole hour


@dataclass(frozen=True)
class Focus:
    period: Period
    day: date | None = None
    hour: int | None = None
    interval: int | None = None
    participant: str | None = None
    resource: str | None = None
    shares: bool = False  # only the lines that name no resource
    charge: str | None = None
    charge_type: int | None = None
    run: str | None = None  # None is each day's latest
    version: int | None = None  # of the day
    close: int | None = None  # a version of the period's close, with the versions of the days that it rests on

    @property
    def first(self) -> date:
        return self.day or self.period.first

    @property
    def last(self) -> date:
        return self.day or self.period.last

    @property
    def when(self) -> str:
        hour = [] if self.hour is None else [hour_label(self.hour).lower()]
        interval = [] if self.interval is None else [interval_label(self.interval).lower()]
        return ", ".join([str(self.day or self.period), *hour, *interval])

    @property
    def title(self) -> str:
        whose = self.resource or self.participant
        return ", ".join(filter(None, [whose, "shares" * self.shares, self.when]))

    def condition(self, *columns: str) -> str:
        """The SQL that keeps its rows, of a table that has these columns of `amounts`. By default it has them all."""
        wanted = {
            "trading_date": self.day,
            "hour": self.hour,
            "interval": self.interval,
            "participant_id": self.participant,
            "resource_id": "" if self.shares else self.resource,
            "charge": self.charge,
            "charge_type": self.charge_type,
        }
        # A comparison with a blank goes by `coalesce`. Any other stays plain, so that it narrows the scan.
        tests = [
            f'"{name}" = {literal(value)}' if value else f'coalesce("{name}", {literal(value)}) = {literal(value)}'
            for name, value in wanted.items()
            if value is not None and name in (columns or wanted)
        ]
        return " and ".join(tests) or "true"

    def versions(self, home: Home) -> list[Version]:
        """Those that hold its amounts, or an error that says what there is."""
        versions = self._of_close(home) if self.close else selected(home, self.run, self.first, self.last)
        if self.day and self.version:
            day = settled_day(home, self.day, self.run, self.version)
            closes = [it for it in home.catalog.history(PERIOD, self.day, self.day) if it.run == day.run]
            resting = [close for close in closes if day in sources_of(home, close)]
            return [day, *sorted(resting, key=lambda close: close.number)[-1:]]
        if not versions and self.day:
            settled_day(home, self.day, self.run)
        if not versions:
            settled = spans(version.day for version in home.catalog.select(DAY, self.run)) or "no day"
            raise CmscError(f"No day of {self.period} has a {self.run or 'settled'} run. These have: {settled}.")
        return versions

    def _of_close(self, home: Home) -> list[Version]:
        closes = home.catalog.select(PERIOD, self.run, self.period.last, self.period.last, self.close)
        if not closes:
            raise CmscError(f"The close of {self.period} has no version {self.close} in that run.")
        return [it for it in (*sources_of(home, closes[0]), closes[0]) if self.first <= it.day <= self.last]


def hour_label(hour: int) -> str:
    return f"Hour {hour}" if hour else "Manual lines"


def interval_label(interval: int) -> str:
    return f"Interval {interval}" if interval else "The whole hour"
