"""Dates, months and timestamps as people write them. Parsers that guess are no use: what is ambiguous is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

from cmsc.ingest.read.job import BadCell

YEARS = range(2000, 2100)
_FORMS = ("%Y %m %d", *(form.replace("%b", m) for form in ("%Y %b %d", "%d %b %Y", "%b %d %Y") for m in ("%b", "%B")))
_ORDERS = {"dmy": "%d %m %Y", "mdy": "%m %d %Y"}
_NOISE = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b|(?<=sep)t\b| 00:00:00(?= \d)")
_TIME = re.compile(
    r"(?:t|,? +|(?<=\d{4}):)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<zone>z|utc|gmt|est|edt)|(?:utc|gmt)?(?P<sign>[-+−])(?P<hours>0?\d|1[0-4]):?(?P<minutes>[0-5]\d)?)?$",
    re.ASCII,
)
_ZONE_HOURS = {"est": -5, "edt": -4}
_ISO = "Write it as 2012-10-01"


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    """A date's words and numbers with a space between each, and the time of day after them."""
    text = _NOISE.sub("", " ".join(cell.lower().split())) if len(cell) <= 60 else ""
    time = _TIME.search(text)
    text = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1 \2 \3", text[: time.start()] if time else text)
    return " ".join(re.findall(r"[0-9]+|[a-z]+", text)) if re.fullmatch(r"[0-9a-z][-0-9a-z/., ]*", text) else "", time


@lru_cache(maxsize=4096)
def _parsed(words: str, *forms: str) -> date | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(words, form).date()
    return None


def _both_ways(cell: str) -> set[tuple[str, date]]:
    words, _ = _split(cell)
    return {(order, day) for order, form in _ORDERS.items() if (day := _parsed(words, form))}


def order_shown(cells: Iterable[str]) -> str | None:
    """`dmy` or `mdy`, if some date can be read only that way and none only the other."""
    orders = {order for ways in map(_both_ways, cells) if len(ways) == 1 for order, _ in ways}
    return orders.pop() if len(orders) == 1 else None


def depends_on_order(cell: str) -> bool:
    ways = _both_ways(cell)
    return len(ways) == 1 or len({day for _, day in ways}) == 2


def _day(words: str, order: str | None, years: range = YEARS) -> date:
    day = _parsed(words, *_FORMS, _ORDERS[order or "dmy"])
    if not order and depends_on_order(words):
        remedy = f"{_ISO}, or pass --date-order dmy or --date-order mdy"
        raise BadCell("is ambiguous: the file does not settle whether the day or the month is first", remedy)
    if day and day.year >= 1000 and day.year not in years:
        raise BadCell(f"is not a date from {years[0]} to {years[-1]}", "Correct the year")
    if day and day.year in years:
        return day
    if re.fullmatch(r"[345]\d{4}", words):
        raise BadCell("looks like a spreadsheet's day number", "Format the column as dates and save again")
    if re.fullmatch(r"(?!\d{4} )\w+ \w+ \d\d", words):
        raise BadCell("has a two-digit year", "Write the year in full, as in 2012-10-01")
    other_way = f", or with the {'day' if order == 'dmy' else 'month'} first like the other dates"
    raise BadCell("is not a date", _ISO + other_way * bool(_both_ways(words)))


def _since_midnight(time: re.Match[str]) -> timedelta:
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    # Only whether the seconds are zero matters.
    return timedelta(hours=hour, minutes=int(time["minute"]), seconds=bool((time["second"] or "").strip("0.,")))


def read_date(cell: str, order: str | None, years: range = YEARS) -> date:
    words, time = _split(cell)
    day = _day(words, order, years)
    if time and _since_midnight(time):
        raise BadCell("has a time of day", "Give the date alone")
    return day


def read_month(cell: str, order: str | None) -> str:
    """A billing period. A spreadsheet turns `2012-10` into that month's first day, so this is one too."""
    day = _parsed(re.sub(r"^(\d{4})(\d\d)$", r"\1 \2", _split(cell)[0]), "%Y %m", "%m %Y", "%b %Y", "%B %Y", "%Y %b")
    with suppress(BadCell):
        day = day or read_date(cell, order)
    if day is None or day.day != 1 or day.year not in YEARS:
        raise BadCell("is not a month with its year in full", "Write it as 2012-10")
    return f"{day:%Y-%m}"


def read_stamp(cell: str, order: str | None) -> datetime:
    """A moment, with its offset if it gives one."""
    # A spreadsheet holds the time 24:00 as its own first day.
    words, time = _split(re.sub(r" (1899-12-31|1900-01-01)( 00:00:00)?$", " 24:00", cell))
    if not words:
        raise BadCell("is not a timestamp", "Write it as 2012-10-01 00:05, with an offset unless it is EST")
    moment = datetime.combine(_day(words, order), datetime.min.time())
    if time and _since_midnight(time) > timedelta(hours=24):
        raise BadCell("is not a time of day", "Give a time from 00:00 to 24:00")
    if time and has_offset(cell):
        offset = timedelta(
            hours=int(time["hours"] or _ZONE_HOURS.get(time["zone"], 0)), minutes=int(time["minutes"] or 0)
        )
        moment = moment.replace(tzinfo=timezone(-offset if time["sign"] in ("-", "−") else offset))
    return moment + _since_midnight(time) if time else moment


def has_offset(cell: str) -> bool:
    time = _split(cell)[1]
    return bool(time and (time["zone"] or time["sign"]))
