"""Files whose rows are each sound, but whose times show another clock or another length of reading."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cache, cached_property
from zoneinfo import ZoneInfo

from cmsc.engine import identifier, literal, sql_beside
from cmsc.faults import Fault
from cmsc.ingest.layouts import remarks
from cmsc.ingest.layouts.layout import MINUTES
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import Part
from cmsc.ingest.read.grid import CellGrid
from cmsc.ingest.read.job import FileReader, shown

_STANDARD_TIME = "The market keeps Eastern Standard Time all year"
_DAY = timedelta(days=1)
# The hour that is skipped in spring, as systems number it: for its start, for its end, or by counting 23.
_SKIPPED_HOURS = (2, 3, 24)


@cache
def _clock_changes(year: int) -> tuple[date, date]:
    """The days on which Ontario's clocks go forward and back."""
    noons = (datetime(year, 1, 1, 12, tzinfo=ZoneInfo("America/Toronto")) + _DAY * days for days in range(365))
    summer = [noon.date() for noon in noons if noon.dst()]
    return summer[0], summer[-1] + _DAY


@dataclass(frozen=True)
class _Span:
    """One file's rows. A place counts a day's readings from 0."""

    member: int
    first_day: date
    first_place: int
    last_day: date
    last_place: int
    line: int
    received: date | None
    highest_place: int

    def fault(self, cause: str, remedy: str, line: int | None = None, column: str = "") -> Fault:
        return Fault(cause, remedy, "", line or self.line, column, self.first_day, self.last_day, self.received)

    def in_daylight_time(self, fault: Fault) -> Iterator[Fault]:
        """The fault, for each stretch of the file's days that local time shifts."""
        for spring, fall in map(_clock_changes, range(self.first_day.year, self.last_day.year + 1)):
            if (first := max(spring, self.first_day)) <= (last := min(fall, self.last_day)):
                yield replace(fault, first_day=first, last_day=last)


@dataclass(frozen=True)
class Signs:
    job: FileReader
    shape: Shape
    grid: CellGrid
    part: Part
    has_offsets: bool  # every stamp names its own zone

    def found(self) -> Iterator[tuple[int, Fault]]:
        """Faults and doubts, each with its member."""
        layout = self.shape.layout
        if not self.part.rows or "hour" not in layout.table.key:
            return
        if self.grid.stamped or remarks.zone_named(self.shape) or self._change_days:
            spans = {row[0]: _Span(*row) for row in self._query("spans")}
            yield from ((span.member, f) for span in spans.values() for f in (*self._zone(span), *self._starts(span)))
            if not layout.time_zone and not self.has_offsets and self._change_days:
                yield from self._local_time(spans)
        if layout.day_long and not layout.minutes_given:
            yield from self._numbering()
        if self.grid.stamped and layout.measures and layout.table.name != "telemetry":
            yield from self._longer_readings()

    @property
    def _per_hour(self) -> int:
        return 60 // self.shape.layout.reading_minutes

    @property
    def _column(self) -> str:
        name = "timestamp" if self.grid.stamped else "hour"
        return self.grid.headings.get(name, name)

    def _query(self, name: str, where: str = "true") -> list[tuple]:  # type: ignore[type-arg]
        table = self.shape.layout.as_written
        number = '"interval"' if "interval" in table.key else "null::tinyint"
        series = ", ".join([*map(identifier, self.grid.series), "half", "received"])
        rows = f"""select member, row({series}) as series, trading_date, hour, {number} as number, received, line,
            (hour::integer - 1) * {self._per_hour} + coalesce({number}, 1) - 1 as place, {self._per_hour} as per_hour
            from {self.job.rows_of(table, self.part)} where not void and {where}"""
        return self.job.con.execute(f"with readings as ({rows}) from (\n{sql_beside(__file__, name)}\n)").fetchall()

    @cached_property
    def _change_days(self) -> list[date]:
        rows = self.job.rows_of(self.shape.layout.as_written, self.part)
        [(first, last)] = self.job.con.execute(f"select min(trading_date), max(trading_date) from {rows}").fetchall()
        return [
            day for year in range(first.year, last.year + 1) for day in _clock_changes(year) if first <= day <= last
        ]

    def _zone(self, span: _Span) -> Iterator[Fault]:
        if not self.has_offsets and (named := remarks.zone_named(self.shape)):
            zone = self.shape.layout.time_zone or "Eastern Standard Time"
            cause = f"A title or heading says {shown(named[0])}, but the file would be read as {zone}"
            fault = span.fault(cause, remarks.zone_remedy(self.shape), self.shape.header.line)
            yield from span.in_daylight_time(fault) if named[1] else [fault]

    def _starts(self, span: _Span) -> Iterator[Fault]:
        """Stamps that run from 00:00 to 23:55 are most likely starts. From 14:00 to 14:55 they may be."""
        layout, each = self.shape.layout, self._per_hour
        heading = " ".join(map(self.shape.heading, self.shape.places_of("timestamp"))).casefold()
        if not self.grid.stamped or layout.stamps or "end" in heading:
            return
        readings = (span.last_day - span.first_day).days * 24 * each + span.last_place - span.first_place + 1
        whole_days = readings % (24 * each) == 0
        on_the_hour = (span.first_place + 1) % (each if each > 1 else 24) == 0
        if on_the_hour and readings % each == 0 and (whole_days or each > 1):
            cause = "The stamps look like interval starts: they begin on the hour, and stop one reading short of it"
            remedy = f'Set stamps = "start" in {layout.entry}, or stamps = "end" if they do end their intervals'
            fault = span.fault(cause, remedy, column=self._column)
            if whole_days:
                yield fault
            elif layout.table.name == "telemetry":  # No amount depends on it.
                yield replace(fault, strict=True)
            else:
                yield replace(fault, doubt="start-stamps")

    def _local_time(self, spans: dict[int, _Span]) -> Iterator[tuple[int, Fault]]:
        table, told = self.shape.layout.table.name, set()
        stamped = f'Set time_zone = "America/Toronto" in {self.shape.layout.entry}'
        remedy = f"{_STANDARD_TIME}. " + (stamped if self.grid.stamped else "Export the file in it, not in local time")
        for member, day, given, doubled, line in self._query(
            "change_days", f"trading_date in {literal(self._change_days)}"
        ):
            # A row that is left out for a fault of its own could pass for an hour that the clock skipped.
            others = [fault for fault in self.part.faults if fault.first_day == day]
            hour = None if others or day != _clock_changes(day.year)[0] else self._skipped_hour(set(given))
            if hour and (hour in _SKIPPED_HOURS or table in ("meters", "prices")):
                cause = f"Every series lacks hour {hour} of {day}, the day that clocks go forward"
            elif day == _clock_changes(day.year)[1] and self._has_extra_hour(doubled, others):
                cause, hour = f"There are 25 hours on {day}, the day that clocks go back", 2
            else:
                continue
            fault = spans[member].fault(cause, remedy, line, self._column)
            # An hour with no offer is ordinary, and telemetry changes no amount.
            fault = replace(fault, strict=table in ("offers", "telemetry"))
            if hour not in _SKIPPED_HOURS:
                yield member, replace(fault, first_day=day, last_day=day)
            elif member not in told:
                told.add(member)
                fault = replace(fault, cause=f"{cause}: the file is in local time, which shifts its summer days")
                yield from ((member, shifted) for shifted in spans[member].in_daylight_time(fault))

    def _skipped_hour(self, given: set[int]) -> int | None:
        each = self._per_hour
        if not self.grid.stamped:
            absent = set(range(24)) - {place // each for place in given}
            return absent.pop() + 1 if len(absent) == 1 else None
        # The jump can straddle two hours. The day's last hour may be in the next file.
        hole = sorted(set(range(min(given), max(given))) - given)
        return hole[each // 2] // each + 1 if len(hole) == each and hole[-1] - hole[0] == each - 1 else None

    def _has_extra_hour(self, doubled: list[int] | None, faults: list[Fault]) -> bool:
        twice = bool(doubled) and self.shape.layout.table.name != "offers" and max(doubled or [0]) < 3 * self._per_hour
        return twice or any(fault.code == "hour-25" for fault in faults)

    def _numbering(self) -> Iterator[tuple[int, Fault]]:
        """Intervals that stop at 96 may be quarter-hours, and those that stop at 12 may have lost their hour."""
        layout = self.shape.layout
        lengths = {24 * 60 // minutes: minutes for minutes in MINUTES[1:]}
        for span in (_Span(*row) for row in self._query("spans")):
            last = span.highest_place + 1
            if last <= 12 or last in lengths or (not layout.files and last <= max(lengths)):
                cause = f"The header has no column hour, and the intervals stop at {last}"
                remedy = f"Add it. If they are numbered through the day, set minutes = {lengths.get(last, 5)} in"
                yield span.member, span.fault(cause, f"{remedy} {layout.entry}", self.shape.header.line, "hour")

    def _longer_readings(self) -> Iterator[tuple[int, Fault]]:
        """Taken for five minutes each, with the gaps estimated, quarter-hours would count three times."""
        for member, day, received, series, line, hour, minutes in self._query("longer_readings"):
            cause = f"The readings of {shown(series[0])} on {day} are {minutes} minutes apart from {hour}"
            remedy = f"Set minutes = {minutes} in {self.shape.layout.entry}. Split a file where its length changes"
            yield member, Fault(cause, remedy, "", line, self._column, day, day, received)
