"""Parts that are computed from the parts that meet on a day. Each is stored once, like a parsed file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from cmsc.engine import Connection
from cmsc.ingest.cache import ParsedFiles, key_of
from cmsc.ingest.parts import Part
from cmsc.ingest.stored import StoredPart

PRECEDENCE_VERSION = 2  # raise this whenever the same parts would leave other rows


def meetings(
    parts: Sequence[StoredPart], chosen: Callable[[list[int]], list[int]]
) -> list[tuple[list[int], list[date]]]:
    """The positions that are `chosen` among those of one table and day, with the days that choose the same.

    Those are of one week, which bounds the memory that comparing them takes.
    """
    meeting: defaultdict[tuple[str, bool, date], list[int]] = defaultdict(list)
    for position, stored in enumerate(parts):
        for day in stored.counted_days:
            meeting[stored.part.table, stored.part.hourly_report, day].append(position)
    days_of: defaultdict[tuple[tuple[int, ...], int], list[date]] = defaultdict(list)
    for (_, _, day), positions in meeting.items():
        if len(positions) > 1 and (own := chosen(positions)):
            days_of[tuple(own), day.toordinal() // 7].append(day)
    return [(list(positions), sorted(days)) for (positions, _), days in days_of.items()]


def derived(
    files: ParsedFiles,
    what: tuple[object, ...],
    sources: list[StoredPart],
    make: Callable[[Connection, Path], list[tuple[Part, str, str]]],
) -> list[StoredPart]:
    """Each derived part goes by the name of the source whose position is its `member`."""
    parse = files.derived(key_of(PRECEDENCE_VERSION, what, [(it.content, it.days) for it in sources]), make)
    return [
        replace(StoredPart.of(parse, number, source.file), archived_at=source.archived_at, remainder=True)
        for number, parsed in enumerate(parse.parts if parse else ())
        if parse and (source := sources[parsed.part.member])
    ]


def silent(part: Part) -> Part:
    """Without what is said about its file."""
    return replace(part, faults=(), warnings=(), doubts=(), tie_zones=())
