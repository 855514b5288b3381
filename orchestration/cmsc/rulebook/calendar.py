"""Business days, run dates and billing periods, all in Eastern Standard Time."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, timezone
from functools import cache
from itertools import groupby

from cmsc.faults import UsageError
from cmsc.rulebook.book import Rulebook
from cmsc.rulebook.holidays import SATURDAY, observed

RUNS = ("preliminary", "final", "recalculated")  # each freezes those before it
RECALCULATED = RUNS[-1]
EST = timezone(timedelta(hours=-5))

_observed = cache(observed)


def today() -> date:
    return datetime.now(EST).date()


def parse_day(text: str) -> date:
    with suppress(ValueError):
        if date(1900, 1, 1) <= (day := date.fromisoformat(text)) <= date(2200, 1, 1):
            return day
    raise UsageError(f"{text} is not a date. Write it as 2012-10-01.")


def check_range(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}.")


def days_between(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def consecutive(days: Iterable[date]) -> list[list[date]]:
    """The days, in unbroken stretches."""
    numbered = groupby(enumerate(sorted(days)), key=lambda pair: pair[1].toordinal() - pair[0])
    return [[day for _, day in stretch] for _, stretch in numbered]


def spans(days: Iterable[date]) -> str:
    """`2012-10-01 to 2012-10-03, 2012-10-07`."""
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in consecutive(days))


@dataclass(frozen=True, order=True)
class Period:
    """A billing period: one calendar month."""

    year: int
    month: int

    @staticmethod
    def of(day: date) -> Period:
        return Period(day.year, day.month)

    @staticmethod
    def parse(text: str) -> Period:
        if not re.fullmatch(r"[12]\d{3}-(0[1-9]|1[0-2])", text):
            raise UsageError(f"{text} is not a billing period. Write it as 2012-10.")
        return Period(int(text[:4]), int(text[5:]))

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"

    @property
    def first(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last(self) -> date:
        return self.next.first - timedelta(1)

    @property
    def days(self) -> list[date]:
        return days_between(self.first, self.last)

    @property
    def next(self) -> Period:
        return Period.of(self.first + timedelta(31))

    @property
    def previous(self) -> Period:
        return Period.of(self.first - timedelta(1))


@dataclass(frozen=True)
class Calendar:
    rules: Rulebook
    _known: dict[date, bool] = field(default_factory=dict, compare=False)
    _later: dict[tuple[date, int], date] = field(default_factory=dict, compare=False)

    def is_business_day(self, day: date) -> bool:
        if day not in self._known:
            holidays = _observed(self.rules.value("holidays", day), day.year)
            self._known[day] = day.weekday() < SATURDAY and day not in holidays
        return self._known[day]

    def add_business_days(self, day: date, count: int) -> date:
        if (day, count) not in self._later:
            later, left = day, count
            while left:
                later += timedelta(1)
                left -= self.is_business_day(later)
            self._later[day, count] = later
        return self._later[day, count]

    def run_date(self, run: str, day: date, today: date) -> date:
        """The date of a trading day's run, which is also the last day whose rows it sees."""
        if run == RECALCULATED:
            return today
        lag = self.rules.value("preliminary_lag_days", day)
        if run == "final":
            lag += self.rules.value("final_lag_days", day)
        return self.add_business_days(day, lag)

    def earliest_deadline(self, notice_received: date) -> date:
        """3.5.6E."""
        return self.add_business_days(notice_received, self.rules.value("case_response_days", notice_received))
