"""The part of a draft that says when each row is: its day, its stamps, their clock and their length."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise

from cmsc.ingest.drafts.sample import DATE, NUMBER, OFFSET, STAMP, TIME, SampleColumn
from cmsc.ingest.drafts.survey import FileSurvey
from cmsc.ingest.layouts.layout import MEASURES, MINUTES
from cmsc.ingest.layouts.remarks import says_standard_time
from cmsc.ingest.layouts.shape import remark_in

STARTS, ENDS = "start|starting|begin|beginning|from", "end|ending|to"
NOT_THE_DAY = "received|created|updated|modified|published|exported"


def draft_times(survey: FileSurvey) -> None:
    if survey.lacks("hour") and (hours := survey.find(says="hour|hr|he|hb", holds=r"\d\d?")):
        survey.name_column("hour", hours[0])
    if survey.lacks("interval") and (intervals := survey.find(says="interval|int|period|slot", holds=r"\d{1,3}")):
        survey.name_column("interval", intervals[0])
    if survey.lacks("hour"):
        _draft_timestamp(survey)
    if hour := survey.given.get("hour"):
        _draft_first_hour(survey, hour)
    if survey.lacks("trading_date") and (days := _days(survey)):
        survey.name_column("trading_date", days[0])
    if stamps := survey.given.get("timestamp"):
        _draft_clock(survey, stamps)
    elif survey.table.name in MEASURES and not survey.lacks("hour"):
        _draft_numbered_length(survey)
    elif survey.lacks("hour") and (interval := survey.given.get("interval")):
        _draft_day_long(survey, interval)
    _draft_date_order(survey)


def _days(survey: FileSurvey) -> list[SampleColumn]:
    return [column for column in survey.find(holds=f"({DATE})( 00:00:00)?") if not column.says(NOT_THE_DAY)]


def _draft_timestamp(survey: FileSurvey) -> None:
    """Of a start and an end, the end needs no more said."""
    day = survey.given.get("trading_date")
    stamps = [it for it in survey.find(holds=f"{STAMP}|{DATE}") if not it.says(NOT_THE_DAY) and _minutes_of_day(it)]
    times = survey.find(holds=f"{TIME}({OFFSET})?")
    if day and not stamps and not times and day.holds(STAMP):
        stamps = [day]
    if stamps:
        survey.name_column("timestamp", max(stamps, key=lambda column: column.says(ENDS)))
    elif times and (day := day or next(iter(_days(survey)), None)):
        # An end at midnight may stand beside the day that it closes, so here a start is the safer of the two.
        time = max(times, key=lambda column: column.says(STARTS))
        survey.draft.decide(columns={"timestamp": [day.heading, time.heading]})
        survey.use([day], "trading_date")
        survey.use([time], "timestamp")
    else:
        return
    survey.given |= {name: None for name in ("trading_date", "hour", "interval") if name not in survey.given}


def _minutes_of_day(stamps: SampleColumn) -> list[int]:
    """Those of each different stamp, in the file's order. It is empty if every one is midnight."""
    minutes = []
    for cell in stamps.values:
        clock = re.search(r"(\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)?", cell.lower())
        hour = int(clock[1]) if clock else 0
        hour = hour % 12 + 12 * (clock[3] == "pm") if clock and clock[3] else hour
        minutes.append(hour * 60 + (int(clock[2]) if clock else 0))
    return minutes if any(minutes) else []


def _draft_clock(survey: FileSurvey, stamps: SampleColumn) -> None:
    draft, minutes = survey.draft, _minutes_of_day(stamps) or [0]
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(set(minutes))))
    step = steps.most_common(1)[0][0] if steps else 5
    if survey.table.name in MEASURES and step in MINUTES[1:]:
        draft.decide(minutes=step)
    earliest = minutes[-1] if len(minutes) > 1 and minutes[0] - minutes[1] == step else minutes[0]
    if stamps.says(STARTS):
        draft.decide(stamps="start")
    elif stamps.says(ENDS) or 24 * 60 in minutes or earliest == step:
        pass
    elif earliest == 0 and re.search(r"(?<![\d:])0?0:00", stamps.values[-1]) is None:
        draft.decide(stamps="start")
        draft.notes.append("The stamps begin at 00:00, so each is taken as the start of its interval.")
    else:
        draft.ask('is each stamp the "end" of its interval, or the "start"?', stamps="end")
    has_zones = stamps.holds(f".*:\\d\\d[\\d.:]*{OFFSET}") or any(
        remark_in(it.heading) == "zone" for it in survey.spare
    )
    if not has_zones and not says_standard_time(f"{survey.sample.titles} | {stamps.heading}"):
        question = """are the stamps in Eastern Standard Time ("EST"), or in local time ("America/Toronto")?"""
        draft.ask(question, time_zone="EST")


def _draft_first_hour(survey: FileSurvey, hours: SampleColumn) -> None:
    """Some systems write hour 24 as 0, so only a day that starts with it is sure to count from 0."""
    numbers = [int(cell) for cell in hours.values if cell.isdecimal()]
    if 0 in numbers and 24 not in numbers:
        if numbers[0] == 0:
            survey.draft.decide(hours="beginning")
        else:
            survey.draft.ask("there is an hour 0. Is each hour named for its beginning?", hours="beginning")


def _draft_day_long(survey: FileSurvey, intervals: SampleColumn) -> None:
    last = max((int(cell) for cell in intervals.values if cell.isdecimal()), default=0)
    fitting = [minutes for minutes in MINUTES if last * minutes <= 24 * 60]
    if last > 12 and fitting:
        survey.use([], "hour")
        if fitting == [5] or last * fitting[-1] == 24 * 60:
            survey.draft.decide(minutes=fitting[-1])
            survey.draft.notes.append(f"The intervals are numbered through the day, up to {last}.")
        else:
            survey.draft.ask("the intervals are numbered through the day. How many minutes is each?", minutes=5)


def _draft_numbered_length(survey: FileSurvey) -> None:
    intervals, hours = survey.given.get("interval"), survey.given.get("hour")
    if survey.lacks("interval"):
        survey.use([], "interval")
        survey.draft.decide(minutes=60)
    elif intervals and hours and len(hours.values) > 2 and intervals.holds(NUMBER):
        numbers = {int(cell) for cell in intervals.values if cell.isdecimal()}
        if len(numbers) in (2, 3, 4, 6) and numbers == set(range(1, len(numbers) + 1)):
            survey.draft.decide(minutes=60 // len(numbers))
            survey.draft.notes.append(f"Each hour has {len(numbers)} numbered readings, which gives their length.")


def _draft_date_order(survey: FileSurvey) -> None:
    """A day after the 12th tells the order. A later file may have none, so the entry says it."""
    cells = [cell for column in survey.given.values() if column for cell in column.values]
    dates = [found for cell in cells if (found := re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d\d", cell))]
    orders = {
        order for found in dates for order, day in zip(("dmy", "mdy"), found.groups(), strict=True) if int(day) > 12
    }
    if len(orders) == 1:
        survey.draft.decide(date_order=orders.pop())
    elif dates:
        survey.draft.ask(f'is {dates[0][0]}… day first ("dmy") or month first ("mdy")?', date_order="dmy")
