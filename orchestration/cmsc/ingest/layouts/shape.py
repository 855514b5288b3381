"""A layout held against one row of headings: where each of its columns stands, and what does not fit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from cmsc.faults import Fault, nearest
from cmsc.ingest.layouts import header as headers
from cmsc.ingest.layouts import sayings
from cmsc.ingest.layouts.layout import MINUTES, SHEET_NAME, Entry, Layout
from cmsc.ingest.layouts.units import words
from cmsc.ingest.read.job import Unreadable, shown
from cmsc.ingest.read.limits import TITLE_ROWS

# Columns that say how the others are to be read, by the words of their headings. The first kind that fits applies.
_REMARKS = {
    "zone": r"time ?zone( ?offset)?|tz( ?offset)?|utc ?offset",
    "daylight": r"(is ?)?dst( ?flag)?|daylight ?saving( ?time)?",
    "minutes": r"minutes|interval ?(length|minutes)|duration|resolution",
    "multiplier": rf".*({sayings.MULTIPLIERS}).*|scale|factor|constant|[cp]tr",
    "side": r"((dr|debit|d) ?(or )?(cr|credit|c)|(cr|credit) ?(or )?(dr|debit))( (flag|ind\w*|code))?",
    "lacking": r"(is )?(missing|invalid|bad|gap)( (data|read(ing)?|value|flag))?",
    "sound": r"(is )?(valid|good)( (data|read(ing)?|value|flag))?",
    "flag": r".*(quality|status|flags?|validity|validation)( ?(code|indicator|desc\w*|text|reason|message))?( ?\d+)?"
    r"|qual|qc|vee|(read(ing)?|data|value) ?(code|state|condition)",
    "estimate": r".*\b(estimat\w+|substitut\w+|interpolated|edited|filled|est [km]wh?|[km]wh? est)\b.*",
    "words": r"(.* )?(units?|uom|measure|measurement|currency|type|basis|mode|convention)|unitofmeasure",
}
_IN_FORCE = r"((valid|validity|effective|eff|active|date|link|service) ?)?"
# Other headings for the optional columns of standing data. They are too loose to read a column by.
_PERHAPS = {
    "valid_from": rf"{_IN_FORCE}(start|begin|from|effective|eff|since)( ?(date|dt|day|on))?",
    "valid_to": rf"{_IN_FORCE}(end|to|until|thru|through|expir\w+|terminat\w+|stop)( ?(date|dt|day|on))?",
    "weight": r"(.* )?(share|allocation|ownership|split|(pro)?portion|participation)( (factor|pct|percent\w*))?"
    r"|percent(age)?|pct|sign",
}
_OF_TIMES = ("zone", "daylight", "minutes", "flag", "lacking", "sound")


@dataclass(frozen=True, eq=False)
class Shape:
    """A place is a position in the row. Those past the row's end are the `column=value` folders, in order."""

    layout: Layout
    header: headers.Header  # its places are the columns that are found by their usual names
    named: dict[str, list[int]] = field(default_factory=dict)  # the entry's columns, and those of its other keys
    numbered: dict[str, list[int]] = field(default_factory=dict)  # `across`, `wide`, or each half of `pairs`
    constants: dict[str, str] = field(default_factory=dict)  # those that neither the file nor a folder gives
    remarks: dict[int, str] = field(default_factory=dict)  # the kind of each column that describes its row
    faults: tuple[Fault, ...] = ()
    titles: tuple[str, ...] = ()  # each with tabs between its cells
    under: tuple[str, ...] = ()  # the row of units, if there is one
    settled: Entry = field(default_factory=dict)  # the keys that the file's own words added to the layout
    objections: tuple[sayings.Objection, ...] = ()

    @property
    def has_row_of_units(self) -> bool:
        return bool(self.under)

    @property
    def places(self) -> list[int]:
        """The file's own columns that are read."""
        used = {*self.header.places.values(), *self.header.taken, *self.remarks}
        return sorted(at for at in used if at < len(self.header.names))

    @property
    def fit(self) -> int:
        """How many headings are the table's own. Under `wide` any cell passes for one, so those do not count."""
        return len(set(self.places) - set(self.numbered.get("wide", ())) - set(self.remarks))

    @property
    def numbers(self) -> list[int]:
        """Those of them that hold decimals."""
        decimals = {at for column in self.header.given if column.decimals for at in self.places_of(column.name)}
        return [at for at in self.places if at in decimals]

    def places_of(self, name: str) -> list[int]:
        """The columns whose cells can be this one's."""
        if name in self.header.places:
            return [self.header.places[name]]
        layout, numbered, named = self.layout, self.numbered, self.named
        spread = numbered.get("across") or numbered.get("wide") or named.get("channel.value") or named.get("net.column")
        filled = [layout.signed or layout.wide["value"]] if layout.net or layout.wide else layout.measures
        return named.get(name) or numbered.get(name) or (spread or []) * (name in filled)

    def remark(self, kind: str) -> int | None:
        return next((at for at, its in self.remarks.items() if its == kind), None)

    def heading(self, at: int) -> str:
        if at < len(self.header.names):
            return " ".join(self.header.names[at].split())
        key, value = list(self.layout.folders.items())[at - len(self.header.names)]
        return key if key == SHEET_NAME else f"{key}={value} (a folder)"


def find_shape(
    layout: Layout,
    rows: Iterable[tuple[int | None, Sequence[str]]],
    rows_under: Callable[[headers.Header], Sequence[Sequence[str]]],
    sheet: str = "",
) -> Shape:
    """The header is the first row that has every column, or else the one that has most. Rows above it are titles."""
    if layout.sheet:
        if not sheet:
            raise Unreadable("The file is not a workbook", f"Remove sheet from {layout.entry}, or narrow its files")
        layout, sheet = layout.but(columns={layout.sheet: [SHEET_NAME]}, folders={SHEET_NAME: sheet}), ""
    found = []
    for line, names in rows:
        headers.check_width(names, line)
        found.append((line, shape := _shape(layout, tuple(names))))
        if shape.fit and not shape.faults and not shape.header.missing:
            break
    else:
        line, shape = max(found, key=lambda each: each[1].fit, default=(None, _shape(layout, ())))
    if not shape.fit:
        wanted = ", ".join(column.name for column in layout.table.columns if column.required)
        remedy = f"Start with a row that names the columns {wanted}, or give its headings in {layout.entry}"
        raise Unreadable(f"No header for {layout.table.name} is in the first {TITLE_ROWS} rows", remedy, 1)
    titles = tuple("\t".join(other.header.names) for at, other in found if (at or 0) < (line or 0))
    below = rows_under(replace(shape.header, line=line))
    under = tuple(below[0]) if below and sayings.is_row_of_units(shape, below[0]) else ()
    settled, objections = sayings.heeded(shape, (*titles, sheet), under)
    if settled:
        shape = _shape(layout.but(**settled), shape.header.names)
        _, objections = sayings.heeded(shape, (*titles, sheet), under)
    # Whatever its heading, a column whose first cells say something of the numbers is read to its end.
    cells = {(at, row[at]) for row in below[bool(under) :] for at in shape.header.spare if at < len(row)}
    speaking = {at: "words" for at, cell in sorted(cells) if sayings.speaks(shape, at, cell)}
    return replace(
        shape,
        remarks=speaking | shape.remarks,
        header=replace(shape.header, line=line),
        faults=tuple(replace(fault, line=line) for fault in shape.faults),
        titles=titles,
        under=under,
        settled=settled,
        objections=objections,
    )


@lru_cache(maxsize=256)
def _shape(layout: Layout, names: tuple[str, ...]) -> Shape:
    faults: list[Fault] = []
    wanted = layout.columns | {f"estimates.{name}": [heading] for name, heading in layout.estimates.items()}
    for key, of in (("channel", layout.channel), ("net", layout.net)):
        wanted |= {f"{key}.{part}": [of[part]] for part in ("column", "value") if isinstance(of, dict) and part in of}
    named = {ours: [_place(layout, names, one, faults) for one in theirs] for ours, theirs in wanted.items()}
    named = {ours: places for ours, places in named.items() if min(places) >= 0}
    patterns = {"across": layout.across} if layout.across else layout.pairs
    numbered = {ours: _numbered(layout, names, pattern, faults) for ours, pattern in patterns.items()}
    faults = faults or list(_miscounts(layout, numbered))

    supplied = {*layout.columns, *layout.pairs, *layout.wide.values(), *("hour", "interval") * bool(layout.across)}
    supplied |= set(layout.measures if layout.across or layout.channel or layout.net else ())
    taken = {at for places in (*named.values(), *numbered.values()) for at in places}
    header = headers.match_header(layout.as_written, names, supplied, taken, tuple(layout.folders), layout.ignore)
    given = {column.name for column in header.given} | set(headers.STAMPED if header.stamped else ())
    constants = {name: value for name, value in layout.constants.items() if name not in given}
    if _is_day_long(layout, header, {*given, *constants}):
        return _shape(layout.but(day_long=True), names)
    elsewhere = set(map(headers.plain, layout.elsewhere))
    unread = header.unread | {at for at, name in header.spare.items() if headers.plain(name) in elsewhere}
    header = replace(header, constants=frozenset(constants), has_entry=bool(layout.files), unread=unread)
    remarks = {at: kind for at, name in header.spare.items() if (kind := _remark(header, name, bool(layout.wide)))}
    estimates = {at for name in layout.estimates for at in named.get(f"estimates.{name}", ())}
    remarks |= dict.fromkeys(estimates - unread, "estimate")
    if layout.wide:
        numbered["wide"] = [at for at in header.spare if at not in remarks]
        header = replace(header, taken=header.taken | set(numbered["wide"]))
        if not numbered["wide"]:
            faults.append(layout.fault(f"No column is left for a {layout.wide['id']}", "Correct wide in", None))
    return Shape(layout, header, named, numbered, constants, remarks, (*faults,))


def _is_day_long(layout: Layout, header: headers.Header, given: set[str]) -> bool:
    if layout.day_long or "interval" not in given or "hour" in given:
        return False
    return not any(re.search(r"\b(hours?|hr|he|hb|heure)\b", words(name)) for name in header.spare.values())


def remark_in(heading: str, kinds: dict[str, str] = _REMARKS) -> str | None:
    text = " ".join(re.findall(r"[^\W_]+", words(heading)))
    return next((kind for kind, pattern in kinds.items() if re.fullmatch(pattern, text)), None)


def _remark(header: headers.Header, heading: str, wide: bool) -> str | None:
    """The kind of a column that describes its row. Under `wide`, `Peaker Unit` is a unit's own column."""
    kind, text = remark_in(heading), words(heading)
    lacking = {column.name for column in header.table.columns} - {column.name for column in header.given}
    if header.table.span == "standing" and (ours := remark_in(heading, _PERHAPS)) in lacking:
        return ours
    if not kind and not wide and header.table.name == "meters" and re.search(r"\b[km]wh\b", text):
        return "energy"
    if wide and re.fullmatch("(note|comment|remark)s?", text):
        return "words"
    if wide and kind == "words" and " " in text and not text.endswith(("of measure", "read type")):
        return None
    described = "hour" in header.table.key if kind in _OF_TIMES else any(column.decimals for column in header.given)
    return kind if described or (kind == "multiplier" and header.table.name == "totalization") else None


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
    first = 0 if layout.across and layout.hours == "beginning" and layout.minutes == 60 else 1
    if not found:
        faults.append(layout.fault(f"The header has no column like {shown(pattern)}", "Correct the pattern in", None))
    elif [number for number, _ in found] != list(range(first, len(found) + first)):
        cause = f"The columns like {shown(pattern)} are not numbered {first}, {first + 1}, {first + 2}…, each once"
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
