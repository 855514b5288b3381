"""Files whose rows are each sound, but whose clock is not the market's."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta

from cmsc.engine import literal, parquet
from cmsc.faults import Fault
from cmsc.ingest.parts import Part
from cmsc.ingest.read.checks import STANDARD_TIME
from cmsc.ingest.read.job import Job, query_on, shown
from cmsc.ingest.tables import TABLES

_DAY = frozenset(range(24 * 12))


def clock_faults(job: Job, part: Part, stamped: bool) -> list[Fault]:
    faults: list[Fault] = []
    if part.rows and part.table in ("meters", "prices"):
        faults += _short_spring_days(job, part, stamped)
    if part.rows and part.table == "meters" and stamped:
        faults += _coarse_timestamps(job, part)
    return faults


def _spring_change(year: int) -> date:
    """Ontario's clocks go forward on March's second Sunday, and did on April's first before 2007."""
    earliest = date(year, 3, 8) if year >= 2007 else date(year, 4, 1)
    return earliest + timedelta(days=6 - earliest.weekday())


def _short_spring_days(job: Job, part: Part, stamped: bool) -> Iterator[Fault]:
    [(first, last)] = job.con.execute(
        f"select min(trading_date), max(trading_date) from {parquet([job.scratch / part.parquet])}"
    ).fetchall()
    days = [day for year in range(first.year, last.year + 1) if first <= (day := _spring_change(year)) <= last]
    if not days:
        return
    rows = f"{job.rows_of(TABLES[part.table], part)} where trading_date in {literal(days)}"
    query = query_on("intervals_given", spring_days=rows) + " order by line"
    for day, given, line, received in job.con.execute(query).fetchall():
        if hour := _skipped_hour(set(given), stamped):
            cause = f"Every series lacks hour {hour} of {day}, the day that clocks go forward"
            remedy = f"{STANDARD_TIME}: export the file in standard time, not local time"
            column = "timestamp" if stamped else "hour"
            yield Fault(cause, remedy, line=line, column=column, first_day=day, last_day=day, received=received)


def _skipped_hour(given: set[int], stamped: bool) -> int | None:
    """`given` numbers a day's intervals from 0."""
    if not stamped:
        absent = set(range(24)) - {interval // 12 for interval in given}
        return absent.pop() + 1 if len(absent) == 1 else None
    # The jump can straddle two hours. The day's last hour may be in the next file.
    hole = sorted(interval for interval in _DAY - given if min(given) < interval < max(given))
    return hole[6] // 12 + 1 if len(hole) == 12 and hole[-1] - hole[0] == 11 else None


def _coarse_timestamps(job: Job, part: Part) -> Iterator[Fault]:
    """Taken for five minutes each, with the gaps estimated, hourly readings would count twelve times."""
    query = query_on("coarse_readings", readings=job.rows_of(TABLES["meters"], part)) + " order by line"
    for day, received, meter, line in job.con.execute(query).fetchall():
        cause = f"The readings of meter {shown(meter)} on {day} are all more than five minutes apart"
        remedy = "Give five-minute readings, or hourly ones as trading_date and hour with a blank interval"
        yield Fault(cause, remedy, line=line, column="timestamp", first_day=day, last_day=day, received=received)
