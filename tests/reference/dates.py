"""Business days, run dates and billing periods."""

from calendar import monthrange
from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter

DAY = timedelta(1)


def monday_from(year, month, day):
    first = date(year, month, day)
    return first + DAY * (-first.weekday() % 7)


@cache
def holidays(year):
    days = {
        easter(year) - 2 * DAY,
        monday_from(year, 5, 18),  # Victoria Day
        monday_from(year, 8, 1),  # the civic holiday
        monday_from(year, 9, 1),  # Labour Day
        monday_from(year, 10, 8),  # Thanksgiving
    }
    if year >= 2008:
        days.add(monday_from(year, 2, 15))  # Family Day
    for day in (date(year, 1, 1), date(year, 7, 1), date(year, 12, 25), date(year, 12, 26)):
        while day.weekday() > 4 or day in days:
            day += DAY
        days.add(day)
    return days


def business_days_after(day, count):
    while count:
        day += DAY
        count -= day.weekday() <= 4 and day not in holidays(day.year)
    return day


def run_date(run, day):
    if run == "recalculated":
        return date.today()
    return business_days_after(day, {"preliminary": 10, "final": 20}[run])


def month_end(day):
    return day.replace(day=monthrange(day.year, day.month)[1])


def days_between(first, last):
    return [first + DAY * n for n in range((last - first).days + 1)]
