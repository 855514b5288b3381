"""What a file says of its clock in a title or a heading, and what a row says of itself in a column that is not read.

Where that is not how the file would be read, it is refused: reading on would give wrong amounts and no sign.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from cmsc.engine import literal, scalar
from cmsc.faults import Fault
from cmsc.ingest.layouts import sayings
from cmsc.ingest.layouts.layout import MINUTES, MULTIPLIER, Entry
from cmsc.ingest.layouts.sayings import Objection
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.read.grid import Sheet, trimmed
from cmsc.ingest.read.job import FileReader, shown

_STANDARD = r"est|eastern standard( time)?|(utc|gmt)? ?[-−]0?5(:?00)?|etc/gmt\+5"
_OFFSET = r"z|utc|gmt|est|edt|(utc|gmt)?[-+−][0-9]{1,2}(:?[0-9]{2})?"
_LOCAL = r"edt|ept|e?dst|eastern time|(eastern )?(daylight|prevailing)|local( time)?(?! [a-z])|america/toronto"
_FOREIGN = r"utc|gmt|zulu|[cmpa][sd]t|cet|(central|mountain|pacific|atlantic)( [a-z]+)? time|(america|us|canada)/[a-z]+"
# The time at which a report was made says nothing of its rows.
_MADE_AT = r"[0-9]:[0-9]{2}(:[0-9.]+)? ?([ap]m)? ?\(?[a-z]+"
_NO_DAYLIGHT = r"\b(no|not|without) ([a-z]+ ){0,2}(dst|daylight)"
_AS_STANDARD = "the row would be read as Eastern Standard Time"
_YES = "('y', 'yes', 't', 'true', '1')"
_FLAGS = ("flag", "lacking", "sound")  # A flag holds a word. The other two hold a yes or a no.
_TIMES = ("timestamp", "trading_date", "hour", "interval")


def with_zone(shape: Shape, stamp: str) -> str:
    """SQL for a stamp followed by the offset that a column beside it gives, unless it has one of its own."""
    if (at := shape.remark("zone")) is None or shape.layout.time_zone:
        return stamp
    zone, own = f"lower(trim(c{at}))", f"regexp_matches(lower({stamp}), ':[0-9.]+ ?([ap]m ?)?({_OFFSET}) *$')"
    timed = f"{stamp} || if(contains({stamp}, ':'), ' ', ' 00:00 ')"
    return f"case when regexp_full_match({zone}, '{_OFFSET}') and not {own} then {timed} || {zone} else {stamp} end"


def says_missing(cell: str, options: ReadOptions) -> str:
    """SQL for whether a flag is one of the rulebook's words for a missing reading."""
    spellings = sorted(
        {word.lower().replace(" ", gap) for word in options.missing_words for gap in (" ", "_", "-", "")}
    )
    return f"lower(trim({cell})) in {literal(spellings)}" if spellings else "false"


def flaw(job: FileReader, sheet: Sheet, shape: Shape) -> str:
    """SQL for why a row's own cells show that it would be misread: the cause, a tab, and the remedy."""
    cases = []
    for at, kind in shape.remarks.items():
        says = f"{literal(f'Column {shown(shape.heading(at))} says ')} || trim(c{at})"
        for test, read_as, remedy in _contradictions(shape, at, job.options):
            cases.append(f"when {test} then {says} || {literal(f', but {read_as}' + chr(9) + remedy)}")
        # Such a column has few different cells, so each is judged once, as a heading is.
        cells = f"select list(c{at}) from (select distinct c{at} from {sheet.rows}) where c{at} similar to '.*[^0-9].*'"
        for cell in sorted(scalar(job.con, cells) or ()) if kind == "words" else ():
            if objection := sayings.objection_to_cell(shape, at, cell):
                said = literal(f"{objection.cause}\t{objection.remedy(shape.layout)}")
                cases.append(f"when c{at} = {literal(cell)} then {said}")
    return f"case {' '.join(cases)} end" if cases else "null::varchar"


def _contradictions(shape: Shape, at: int, options: ReadOptions) -> Iterator[tuple[str, str, str]]:
    """A test of the row, how the row would be read, and the remedy."""
    layout, stamped, kind, cell = shape.layout, shape.header.stamped, shape.remarks[at], f"lower(trim(c{at}))"
    numbers = [f"c{place}" for place in shape.numbers]
    if kind == "zone" and not layout.time_zone:
        understood = f"{_STANDARD}|{_OFFSET}|" if stamped else f"{_STANDARD}|"
        yield f"not regexp_full_match({cell}, '{understood}')", _AS_STANDARD, zone_remedy(shape)
    elif kind == "daylight" and not layout.time_zone:
        yield f"{cell} in {_YES}", _AS_STANDARD, zone_remedy(shape)
    elif kind == "minutes" and layout.measures:
        # A length may be in minutes or seconds. An hour's is right for a row with no interval.
        lengths = [minutes for minutes in MINUTES if minutes != layout.minutes and (minutes < 60 or stamped)]
        others = "|".join(f"{minutes}|{minutes * 60}" for minutes in lengths)
        test = f"regexp_full_match({cell}, '(pt|00?:)?({others})(:00| ?[ms][a-z]*)?')"
        yield test, f"readings are taken to be {layout.minutes} minutes long", f"Set minutes in {layout.entry}"
    elif objection := objection_to_column(shape, at):
        if kind == "multiplier":
            one = "0" if _is_exponent(shape.heading(at)) else "x? ?1([.,]0*)?(:1)?"
            test = f"not regexp_full_match({cell}, '{one}|n/?a|none|-?')"
        elif kind in _FLAGS:
            flags = {"lacking": f"{cell} in {_YES}", "sound": f"{cell} in ('n', 'no', 'f', 'false', '0')"}
            flagged = flags.get(kind) or says_missing(f"c{at}", options)
            test = f"{flagged} and trim(concat('', {', '.join(numbers) or 'null'})) != ''"
        else:  # A 1 only says that the row is estimated.
            blank = " or ".join(f"{trimmed(number)} is null" for number in numbers) or "false"
            test = f"regexp_matches({cell}, '[1-9]') and {cell} != '1' and ({blank})"
            if kind == "energy":  # Its heading does not call it an estimate, so it counts only where the row has none.
                test += f" and not regexp_matches(concat('', {', '.join(numbers) or 'null'}), '[1-9]')"
        yield test, objection.cause, objection.remedy(layout)


def objection_to_column(shape: Shape, at: int) -> Objection | None:
    """What is wrong with a row in which a multiplier, a flag or an estimate says something."""
    layout, heading, kind = shape.layout, shape.heading(at), shape.remarks[at]
    ignored: Entry = {"ignore": [heading]}
    spread = layout.across or layout.wide or layout.pairs
    if kind == "multiplier":
        ours = {"meters": MULTIPLIER.name, "totalization": "mec"}.get(layout.table.name)
        keys: Entry = {"columns": {ours: heading}} if ours and not _is_exponent(heading) else {}
        return Objection("the numbers would be read as they stand", keys, ignored, "Multiply them out")
    if kind in _FLAGS:
        alone = (
            [its for its in shape.remarks.values() if its in _FLAGS] == ["flag"]
            and not shape.places_of("quality")
            and not layout.wide
        )
        keys = {"columns": {"quality": heading}} if layout.table.name == "meters" and alone else {}
        return Objection(
            "the row's numbers would count", keys, ignored, "Remove the numbers that it flags, and the flag"
        )
    blanks = [c.name for c in shape.header.given if c.decimals and c.blank and shape.places_of(c.name)]
    if kind in ("estimate", "energy") and blanks:
        said = [name for name in blanks if name[:3] in heading.casefold()] or blanks
        keys = {} if spread else {"estimates": {said[0]: heading}}
        return Objection("the blank beside it would not take that value", keys, ignored, "Fill in the blank")
    return None


def _is_exponent(heading: str) -> bool:
    """Green Button files give a power of ten."""
    return "power" in heading.casefold()


def zone_remedy(shape: Shape) -> str:
    if shape.header.stamped:
        return f'Name the file\'s zone in {shape.layout.entry}: time_zone = "America/Toronto" is local time'
    return f'Export it in Eastern Standard Time. If it is so already, set time_zone = "EST" in {shape.layout.entry}'


def _words(text: str) -> str:
    return re.sub(r"[\s_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def says_standard_time(text: str) -> bool:
    pattern = rf"(?<![/a-z])(est|eastern standard|(utc|gmt) ?[-−]0?5)\b(?!/)|{_NO_DAYLIGHT}"
    return bool(re.search(pattern, re.sub(_MADE_AT, "", _words(text))))


def zone_named(shape: Shape) -> tuple[str, bool] | None:
    """The zone other than EST that a title or the heading of a time names, and whether it is Ontario's local time."""
    if shape.layout.time_zone or "zone" in shape.remarks.values() or "hour" not in shape.layout.table.key:
        return None
    headings = [shape.heading(at) for name in _TIMES for at in shape.places_of(name)]
    if says_standard_time(text := " | ".join((*shape.titles, *headings))):
        return None
    text = re.sub(_MADE_AT, "", _words(text))
    found = re.search(rf"\b(?:(?P<local>{_LOCAL})|{_FOREIGN})\b", text)
    return (found[0], bool(found["local"])) if found else None


def heading_faults(shape: Shape) -> Iterator[Fault]:
    """Where the file's words contradict its layout, or the entry sets what cannot apply."""
    layout, line, stamped = shape.layout, shape.header.line, shape.header.stamped
    yield from (Fault(objection.cause, objection.remedy(layout), line=line) for objection in shape.objections)
    if stamped and layout.hours == "beginning":
        cause = "hours is for numbered hours, and this file is read by its timestamps"
        yield layout.fault(cause, 'Put stamps = "start" in its place in', line)
    if not stamped and not layout.across and (layout.time_zone not in (None, "EST") or layout.stamps == "start"):
        cause = "time_zone and stamps are for timestamps, and this file is read by date and hour"
        yield layout.fault(
            cause, 'Name its timestamp among the columns, or set hours = "beginning", or remove the key, in', line
        )
