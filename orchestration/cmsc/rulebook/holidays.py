"""When each named holiday falls. Which of them count, and from when, is in the rulebook.

A library of holidays would not do: an override may count one in a year before it was law.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date, timedelta

from dateutil.easter import easter
from dateutil.relativedelta import MO, relativedelta

FALLS_ON: dict[str, Callable[[int], date]] = {
    "New Year's Day": lambda year: date(year, 1, 1),
    "Family Day": lambda year: date(year, 2, 1) + relativedelta(weekday=MO(3)),
    "Good Friday": lambda year: easter(year) - timedelta(2),
    "Easter Monday": lambda year: easter(year) + timedelta(1),
    "Victoria Day": lambda year: date(year, 5, 24) + relativedelta(weekday=MO(-1)),
    "Canada Day": lambda year: date(year, 7, 1),
    "Civic Holiday": lambda year: date(year, 8, 1) + relativedelta(weekday=MO(1)),
    "Labour Day": lambda year: date(year, 9, 1) + relativedelta(weekday=MO(1)),
    "Thanksgiving": lambda year: date(year, 10, 1) + relativedelta(weekday=MO(2)),
    "Remembrance Day": lambda year: date(year, 11, 11),
    "Christmas": lambda year: date(year, 12, 25),
    "Boxing Day": lambda year: date(year, 12, 26),
}
SATURDAY = 5


def check_holidays(names: Iterable[str]) -> None:
    for name in set(names) - set(FALLS_ON):
        try:
            date.fromisoformat(name)
        except ValueError:
            raise ValueError(f'"{name}" is neither an ISO date nor one of {", ".join(FALLS_ON)}') from None


def observed(names: Iterable[str], year: int) -> set[date]:
    """The days off. A named holiday on a weekend moves to the next weekday that is not one already."""
    named = sorted(FALLS_ON[name](year) for name in names if name in FALLS_ON)
    days_off = {date.fromisoformat(name) for name in names if name not in FALLS_ON} | set(named)
    for day in named:
        if day.weekday() >= SATURDAY:
            while day.weekday() >= SATURDAY or day in days_off:
                day += timedelta(1)
            days_off.add(day)
    return days_off
