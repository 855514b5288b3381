"""From a file's timestamps to the market's clock, which is Eastern Standard Time all year."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta, timezone
from enum import IntEnum
from zoneinfo import ZoneInfo

from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.read.job import BadCell
from cmsc.rulebook.calendar import EST

_SECOND = timedelta(seconds=1)


class Repeated(IntEnum):
    """Whether a local time comes twice, on the night that clocks go back."""

    NO = 0
    YES = 1
    # An interval that ends as clocks go back is stamped 01:00 by some systems, and 02:00 by others.
    PERHAPS = 2


def reading_start(stamp: datetime, layout: Layout) -> tuple[datetime, Repeated]:
    """When the reading starts, in EST. A time that comes twice is taken as its first pass."""
    ends, length = layout.stamps != "start", timedelta(minutes=layout.reading_minutes)
    repeated = Repeated.NO
    if stamp.tzinfo is None and layout.time_zone:
        zone = ZoneInfo(layout.time_zone)
        own = _offsets(stamp, zone)
        offsets = own | (_offsets(stamp - _SECOND, zone) if ends else set())
        if not offsets:
            cause = f"does not exist in {layout.time_zone}: clocks went forward then"
            raise BadCell(cause, f"Correct the time, or time_zone in {layout.entry}")
        if "interval" not in layout.table.key:  # a curve has many rows, so their order cannot tell the two passes apart
            if len(own) > 1:
                raise BadCell(f"comes twice in {layout.time_zone}", "Give its offset, as in 01:00-04:00")
            offsets = own or offsets
        elif len(offsets) > 1:
            repeated = Repeated.YES if len(own) > 1 else Repeated.PERHAPS
        stamp = stamp.replace(tzinfo=timezone(max(offsets)))
    start = (stamp.astimezone(EST).replace(tzinfo=None) if stamp.tzinfo else stamp) - length * ends
    if (start - datetime.min) % length:
        edge, minutes = "end" if ends else "start", layout.reading_minutes
        cause = f"is not the {edge} of a {'five' if minutes == 5 else minutes}-minute interval"
        raise BadCell(cause, f"Give the time at which the interval {edge}s, or set minutes in {layout.entry}")
    return start, repeated


def _offsets(local: datetime, zone: ZoneInfo) -> set[timedelta]:
    """The offsets that a wall clock's time can have: none in the skipped hour, and two in the repeated one."""
    moments = (local.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    return {local - utc.replace(tzinfo=None) for utc in moments if utc.astimezone(zone).replace(tzinfo=None) == local}
