"""Dates, months and timestamps as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from cmsc.ingest.read.job import BadCell

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:t|,? +|(?<=\d{4}):)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<zone>z|utc|gmt|est|edt)|(?:utc|gmt)?(?P<sign>[-+−])(?P<hours>0?\d|1[0-4]):?(?P<minutes>[0-5]\d)?)?$",
    re.ASCII,
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4}
_EST = timedelta(hours=_ZONE_HOURS["est"])
_ISO = "Write it as 2012-10-01"
_LONGEST = 60


def _split(cell: str) -> tuple[list[str], re.Match[str] | None]:
    """A date's words and numbers, and the time of day after them."""
    text = _WEEKDAY.sub("", " ".join(cell.lower().split())) if len(cell) <= _LONGEST else ""
    if time := _TIME.search(text):
        text = text[: time.start()]
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text, re.ASCII):
        return list(packed.groups()), time
    if not re.fullmatch(r"[0-9a-z][-0-9a-z/., ]*", text):
        return [], time
    return re.findall(r"[0-9]+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)), time


def _two_ways(words: list[str]) -> tuple[int, int] | None:
    """The first two numbers of a date such as 01/10/2012."""
    if len(words) == 3 and all(map(str.isdigit, words)) and len(words[0]) <= 2 and len(words[2]) == 4:
        return int(words[0]), int(words[1])
    return None


def order_shown(cells: Iterable[str]) -> str | None:
    """`dmy` or `mdy`, if some date can be read only that way and none only the other."""
    pairs = {pair for cell in cells if (pair := _two_ways(_split(cell)[0]))}
    day_first = any(second <= 12 < first <= 31 for first, second in pairs)
    month_first = any(first <= 12 < second <= 31 for first, second in pairs)
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def depends_on_order(cell: str) -> bool:
    pair = _two_ways(_split(cell)[0])
    return pair is not None and pair[0] != pair[1]


def _day(words: list[str], order: str | None) -> date:
    if len(words) == 1 and re.fullmatch(r"[345]\d{4}", words[0]):
        raise BadCell("looks like a spreadsheet's day number", "Format the column as dates and save again")
    if len(words) != 3 or not words[2].isdigit():
        raise BadCell("is not a date", _ISO)
    first, second, third = words
    remedy = _ISO
    if len(first) == 4 and first.isdigit():
        year, month, day = words
    elif len(third) == 2:
        raise BadCell("has a two-digit year", "Write the year in full, as in 2012-10-01")
    elif pair := _two_ways(words):
        if order is None and pair[0] != pair[1] and max(pair) <= 31:
            remedy = f"{_ISO}, or pass --date-order dmy or --date-order mdy"
            raise BadCell("is ambiguous: the file does not settle whether the day or the month is first", remedy)
        year, month, day = (third, second, first) if order == "dmy" else (third, first, second)
        if order:
            remedy += f", or with the {'day' if order == 'dmy' else 'month'} first like the other dates"
    else:
        year, month, day = (third, second, first) if first.isdigit() else (third, first, second)
    try:
        if len(year) == 4 and year >= "1900" and len(day) <= 2:
            return date(int(year), _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        pass
    raise BadCell("is not a date", remedy)


def _since_midnight(time: re.Match[str]) -> timedelta:
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    # Only whether the seconds are zero matters.
    return timedelta(hours=hour, minutes=int(time["minute"]), seconds=bool((time["second"] or "").strip("0.,")))


def read_date(cell: str, order: str | None) -> date:
    words, time = _split(cell)
    day = _day(words, order)
    if time and _since_midnight(time):
        raise BadCell("has a time of day", "Give the date alone")
    return day


def read_month(cell: str, order: str | None) -> str:
    """A billing period. A spreadsheet turns `2012-10` into that month's first day, so this is one too."""
    words, _ = _split(cell)
    if len(words) == 1 and len(words[0]) == 6:
        words = [words[0][:4], words[0][4:]]
    try:
        if len(words) == 2:
            year, month = words if words[0].isdigit() and len(words[0]) == 4 else words[::-1]
            day = _day([year, month, "1"], None) if len(year) == 4 else None
        else:
            day = read_date(cell, order)
    except BadCell:
        day = None
    if day is None or day.day != 1:
        raise BadCell("is not a month with its year in full", "Write it as 2012-10")
    return f"{day:%Y-%m}"


def read_interval_start(cell: str, order: str | None) -> datetime:
    """When the interval that ends at a timestamp starts, in EST. So midnight ends the day before."""
    words, time = _split(cell)
    if not words:
        raise BadCell("is not a timestamp", "Write it as 2012-10-01 00:05, with an offset unless it is EST")
    midnight, elapsed = datetime.combine(_day(words, order), datetime.min.time()), timedelta()
    if time:
        elapsed = _since_midnight(time)
        if elapsed > timedelta(hours=24):
            raise BadCell("is not a time of day", "Give a time from 00:00 to 24:00")
        elapsed += _EST - _offset(time)
    if elapsed % timedelta(minutes=5) or midnight.year == date.max.year:
        raise BadCell("is not the end of a five-minute interval", "Give the time at which the interval ends")
    return midnight + elapsed - timedelta(minutes=5)


def _offset(time: re.Match[str]) -> timedelta:
    if not time["sign"]:
        return timedelta(hours=_ZONE_HOURS[time["zone"] or "est"])
    offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
    return offset if time["sign"] == "+" else -offset
