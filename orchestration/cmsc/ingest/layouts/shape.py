"""A layout held against one row of headings: where each of its columns stands, and what does not fit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from cmsc.faults import Fault, nearest
from cmsc.ingest.layouts import header as headers
from cmsc.ingest.layouts.layout import MINUTES, Layout
from cmsc.ingest.read.job import Unreadable, shown
from cmsc.ingest.read.limits import TITLE_ROWS

# Columns that say how the others are to be read, by their plain headings.
_REMARKS = {
    "zone": ("timezone", "tz", "utcoffset", "timezoneoffset", "tzoffset"),
    "daylight": ("dst", "dstflag", "isdst", "daylightsaving", "daylightsavingtime"),
    "unit": ("unit", "units", "uom", "unitofmeasure"),
    "minutes": ("minutes", "intervallength", "intervalminutes", "duration", "resolution"),
}


@dataclass(frozen=True)
class Shape:
    """A place is a position in the row. Those past the row's end are the `column=value` folders, in order."""

    layout: Layout
    header: headers.Header  # its places are the columns that are found by their usual names
    named: dict[str, list[int]] = field(default_factory=dict)  # the entry's columns, and its channel's two
    numbered: dict[str, list[int]] = field(default_factory=dict)  # from 1: `across`, or each half of `pairs`
    constants: dict[str, str] = field(default_factory=dict)  # those that neither the file nor a folder gives
    remarks: dict[str, int] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()
    titles: tuple[str, ...] = ()

    @property
    def places(self) -> list[int]:
        """The file's own columns that are read."""
        used = {*self.header.places.values(), *self.header.taken, *self.remarks.values()}
        return sorted(at for at in used if at < len(self.header.names))

    @property
    def numbers(self) -> list[int]:
        """Those of them that hold decimals."""
        decimals = {at for column in self.header.given if column.decimals for at in self.places_of(column.name)}
        return [at for at in self.places if at in decimals]

    def places_of(self, name: str) -> list[int]:
        """The columns whose cells can be this one's."""
        if name in self.header.places:
            return [self.header.places[name]]
        spread = self.numbered.get("across", self.named.get("channel.value", [])) * (name in self.layout.measures)
        return self.named.get(name) or self.numbered.get(name) or spread

    def heading(self, at: int) -> str:
        names, folders = self.header.names, [f"{key}={value}" for key, value in self.layout.folders.items()]
        return " ".join(names[at].split()) if at < len(names) else f"{folders[at - len(names)]} (a folder)"


def find_shape(layout: Layout, rows: Iterable[tuple[int | None, Sequence[str]]]) -> Shape:
    """The header is the first row that has every column, or else the one that has most. Rows above it are titles."""
    found = []
    for line, names in rows:
        headers.check_width(names, line)
        found.append((line, shape := _shape(layout, tuple(names))))
        if shape.places and not shape.faults and not shape.header.missing:
            break
    else:
        line, shape = max(found, key=lambda each: len(each[1].places), default=(None, _shape(layout, ())))
    if not shape.places:
        wanted = ", ".join(column.name for column in layout.table.columns if column.required)
        remedy = f"Start with a row that names the columns {wanted}, or give its headings in {layout.entry}"
        raise Unreadable(f"No header for {layout.table.name} is in the first {TITLE_ROWS} rows", remedy, 1)
    titles = tuple(" ".join(other.header.names) for at, other in found if (at or 0) < (line or 0))
    faults = tuple(replace(fault, line=line) for fault in shape.faults)
    return replace(shape, header=replace(shape.header, line=line), faults=faults, titles=titles)


@lru_cache(maxsize=256)
def _shape(layout: Layout, names: tuple[str, ...]) -> Shape:
    faults: list[Fault] = []
    wanted = dict(layout.columns)
    if isinstance(layout.channel, dict):
        wanted |= {f"channel.{key}": [layout.channel[key]] for key in ("column", "value") if key in layout.channel}
    named = {ours: [_place(layout, names, one, faults) for one in theirs] for ours, theirs in wanted.items()}
    named = {ours: places for ours, places in named.items() if min(places) >= 0}
    patterns = {"across": layout.across} if layout.across else layout.pairs
    numbered = {ours: _numbered(layout, names, pattern, faults) for ours, pattern in patterns.items()}
    faults = faults or list(_miscounts(layout, numbered))

    supplied = {*layout.columns, *layout.pairs}
    supplied |= (
        {*layout.measures, *("hour", "interval") * bool(layout.across)} if layout.across or layout.channel else set()
    )
    taken = {at for places in (*named.values(), *numbered.values()) for at in places}
    header = headers.match_header(layout.as_written, names, supplied, taken, tuple(layout.folders))
    given = {column.name for column in header.given} | set(headers.STAMPED if header.stamped else ())
    constants = {name: value for name, value in layout.constants.items() if name not in given}
    header = replace(header, constants=frozenset(constants), has_entry=bool(layout.files))
    spare = {headers.plain(name): at for at, name in header.spare.items()}
    remarks = {kind: spare[word] for kind, words in _REMARKS.items() for word in words if word in spare}
    return Shape(layout, header, named, numbered, constants, remarks if "hour" in layout.table.key else {}, (*faults,))


def _place(layout: Layout, names: Sequence[str], heading: str, faults: list[Fault]) -> int:
    """Where a heading stands: as it is spelt, or else in any case and spacing, or else as a folder. -1 is nowhere."""
    plain = headers.plain(heading) or None
    places = (
        [at for at, name in enumerate(names) if name.strip() == heading]
        or [at for at, name in enumerate(names) if headers.plain(name) == plain]
        or [at for at, name in enumerate(layout.folders, len(names)) if headers.plain(name) == plain]
    )
    if len(places) > 1:
        faults.append(layout.fault(f"The header has {shown(heading)} twice", "Rename one, to suit", None))
    elif not places:
        remedy = f"{nearest(heading, map(str.strip, names))} Correct the heading in".strip()
        faults.append(layout.fault(f"The header has no column {shown(heading)}", remedy, None))
    return places[0] if places else -1


def _numbered(layout: Layout, names: Sequence[str], pattern: str, faults: list[Fault]) -> list[int]:
    wanted = re.compile("([0-9]{1,9})".join(map(headers.plain, pattern.split("{n}"))))
    found = sorted((int(hit[1]), at) for at, name in enumerate(names) if (hit := wanted.fullmatch(headers.plain(name))))
    if not found:
        faults.append(layout.fault(f"The header has no column like {shown(pattern)}", "Correct the pattern in", None))
    elif [number for number, _ in found] != list(range(1, len(found) + 1)):
        cause = f"The columns like {shown(pattern)} are not numbered 1, 2, 3… with each number once"
        faults.append(layout.fault(cause, "Correct the header, or the pattern in", None))
    return [at for _, at in found]


def _miscounts(layout: Layout, numbered: dict[str, list[int]]) -> Iterable[Fault]:
    counts = [len(places) for places in numbered.values()]
    if len(set(counts)) > 1:
        cause = "The header has more columns for one half of the pairs than for the other"
        yield layout.fault(cause, "Correct the header, or the patterns in", None)
    # Some systems keep a 25th hour's columns for the day that clocks go back. They must be blank.
    elif layout.across and counts[0] * layout.minutes not in (24 * 60, 25 * 60):
        cause = (
            f"A row has {counts[0]} readings, and a day of {layout.minutes}-minute ones has {1440 // layout.minutes}"
        )
        fits = [minutes for minutes in MINUTES if counts[0] * minutes in (24 * 60, 25 * 60)]
        yield layout.fault(cause, f"Set minutes = {fits[0]} in" if fits else "Give whole days, or correct", None)
