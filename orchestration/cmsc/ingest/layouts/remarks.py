"""What a file says of its clock in a title or a heading, and what a row says of itself in a column that is not read.

Where that is not how the file would be read, it is refused: reading on would give wrong amounts and no sign.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from cmsc.engine import literal, scalar
from cmsc.faults import Fault
from cmsc.ingest.layouts import sayings, units
from cmsc.ingest.layouts.layout import MINUTES, MULTIPLIER, Entry, as_toml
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
_MADE_AT = (
    r"\b(exported|generated|created|printed|produced|made|run|updated|as of)( on| at| date)?\W+([a-z]{3,9} )?"
    r"\d[-\w/., ]{0,14}?(?<=\d) ?\(?(utc|gmt|[ecmpa][sdp]t)\b|[0-9]:[0-9]{2}(:[0-9.]+)? ?([ap]m)? ?\(?[a-z]+"
)
_NO_DAYLIGHT = r"\b(no|not|without) ([a-z]+ ){0,2}(dst|daylight)"
_AS_STANDARD = "the row would be read as Eastern Standard Time"
_YES = "('y', 'yes', 't', 'true', '1')"
_LIKE_MISSING = ("not valid", "not good", "not available", "unavailable", "no value", "fail")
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


def hints_missing(cell: str, options: ReadOptions) -> str:
    """SQL for whether a flag has such a word among others, as `Bad Input` has. `No error` and `Estimated` do not."""
    spelt = ("[ _-]?".join(map(re.escape, word.lower().split())) for word in (*options.missing_words, *_LIKE_MISSING))
    words = "|".join(spelt)
    harmless = literal(rf"\b(no|not|non|without)[ _-]?({words})|.*(estimat|substitut|interpolat).*")
    rest = f"regexp_replace(lower({cell}), {harmless}, '', 'g')"
    # Patterns are slow, and the usual flags are short or plainly good.
    return f"""case when strlen({cell}) < 4 or lower({cell}) in ('good', 'actual', 'valid') then false
        when regexp_matches(lower({cell}), {literal(words)}) then regexp_matches({rest}, {literal(words)}) end"""


def flaw(job: FileReader, sheet: Sheet, shape: Shape, quality: str | None) -> str:
    """SQL for why a row's own cells show that it would be misread: the cause, a tab, and the remedy."""
    cases = []
    for at, kind in shape.remarks.items():
        says = f"{literal(f'Column {shown(shape.heading(at))} says ')} || trim(c{at})"
        tests = list(_contradictions(shape, at))
        for test, objection in (*_flagged(shape, at, job.options, quality), *_estimated(shape, at)):
            tests.append((test, objection.cause, objection.remedy(shape.layout)))
        for test, read_as, remedy in tests:
            cases.append(f"when {test} then {says} || {literal(f', but {read_as}' + chr(9) + remedy)}")
        # Such a column has few different cells, so each is judged once, as a heading is.
        cells = f"select list(c{at}) from (select distinct c{at} from {sheet.rows}) where c{at} similar to '.*[^0-9].*'"
        different = sorted(scalar(job.con, cells) or ()) if kind == "words" else ()
        for cell, objection in sayings.objections_to_cells(shape, at, different).items():
            cases.append(f"when c{at} = {literal(cell)} then {as_flaw(shape, objection)}")
    return f"case {' '.join(cases)} end" if cases else "null::varchar"


def as_flaw(shape: Shape, objection: Objection) -> str:
    return literal(f"{objection.cause}\t{objection.remedy(shape.layout)}")


def _contradictions(shape: Shape, at: int) -> Iterator[tuple[str, str, str]]:
    """A test of the row, how the row would be read, and the remedy."""
    layout, stamped, kind, cell = shape.layout, shape.header.stamped, shape.remarks[at], f"lower(trim(c{at}))"
    if kind == "zone" and not layout.time_zone:
        understood = f"{_STANDARD}|{_OFFSET}|" if stamped else f"{_STANDARD}|"
        yield f"not regexp_full_match({cell}, '{understood}')", _AS_STANDARD, zone_remedy(shape)
    elif kind == "zone" and _kind_of_zone(layout.time_zone) not in ("standard", "utc"):
        read_as, remedy = f"the row would be read as {layout.time_zone}", f"Remove time_zone from {layout.entry}"
        yield f"{cell} in ('utc', 'gmt', 'z')", read_as, remedy
    elif kind == "daylight" and not layout.time_zone:
        yield f"{cell} in {_YES}", _AS_STANDARD, zone_remedy(shape)
    elif kind == "minutes" and layout.measures:
        # A length may be in minutes or seconds. An hour's is right for a row with no interval.
        lengths = [minutes for minutes in MINUTES if minutes != layout.minutes and (minutes < 60 or stamped)]
        others = "|".join(f"{minutes}|{minutes * 60}" for minutes in lengths)
        test = f"regexp_full_match({cell}, '(pt|00?:)?({others})(:00| ?[ms][a-z]*)?')"
        yield test, f"readings are taken to be {layout.minutes} minutes long", f"Set minutes in {layout.entry}"
    elif kind == "side" and layout.table.name == "adjustments":
        unsigned = " and ".join(f"not regexp_matches(c{place}, '[-−(]')" for place in shape.places_of("amount"))
        ignore = as_toml([shape.heading(at)])
        remedy = f"Give what is charged as a negative amount. If the signs are right, set ignore = {ignore} in"
        yield (
            f"starts_with({cell}, 'd') and {unsigned or 'true'}",
            "its amount would be paid",
            f"{remedy} {layout.entry}",
        )
    elif kind in ("multiplier", "weight") and (objection := objection_to_column(shape, at)):
        if kind == "multiplier":
            one = "0" if _is_exponent(shape.heading(at)) else "x? ?1([.,]0*)?(:1)?"
            test = f"not regexp_full_match({cell}, '{one}|n/?a|none|-?')"
        else:
            whole = "100([.,]0*)? ?%?" + r"|\+?1([.,]0*)?" * (not _is_percent(shape.heading(at)))
            test = f"regexp_matches({cell}, '^-$|[0-9]') and not regexp_full_match({cell}, '{whole}')"
        yield test, objection.cause, objection.remedy(layout)


def _flagged(shape: Shape, at: int, options: ReadOptions, quality: str | None) -> Iterator[tuple[str, Objection]]:
    """A test for a row whose numbers would count although a flag speaks against them."""
    if _is_flag(shape, at) and (objection := objection_to_column(shape, at)):
        cell, numbers = f"lower(trim(c{at}))", ", ".join(f"c{place}" for place in shape.numbers)
        flags = {"lacking": f"{cell} in {_YES}", "sound": f"{cell} in ('n', 'no', 'f', 'false', '0')"}
        test = flags.get(shape.remarks[at]) or f"({says_missing(cell, options)} or {hints_missing(f'c{at}', options)})"
        if re.search("type|code|desc|text|reason|message", shape.heading(at).casefold()):
            test += f" and {cell} != 'null'"  # A database writes NULL where it has nothing to add.
        test += f" and ({says_missing(quality, options)}) is not true" if quality else ""
        yield f"{test} and trim(concat('', {numbers or 'null'})) != ''", objection


def _is_flag(shape: Shape, at: int) -> bool:
    """A `Read Type` may say that its reading is missing, as well as how it was taken."""
    kind, of_reading = (
        shape.remarks[at],
        re.match(r"(meter )?(read(ing)?|data|value)\b", units.words(shape.heading(at))),
    )
    return kind in _FLAGS or (kind == "words" and bool(of_reading) and "hour" in shape.layout.table.key)


def _estimated(shape: Shape, at: int) -> Iterator[tuple[str, Objection]]:
    """Tests for an estimate beside a blank. It is surely a channel's only where the other channel reads zero."""
    layout, heading, kind = shape.layout, shape.heading(at), shape.remarks[at]
    if kind not in ("estimate", "energy"):
        return
    names = [c.name for c in shape.header.given if c.decimals and c.blank and shape.places_of(c.name)]
    names = [name for name in names if name[:3] in heading.casefold()] or names
    cells = {name: [f"c{place}" for place in shape.places_of(name) if place in shape.numbers] for name in names}
    blank = {name: " or ".join(f"{trimmed(cell)} is null" for cell in cells[name]) or "false" for name in names}
    given = f"regexp_matches(c{at}, '[1-9]') and trim(c{at}) != '1'"  # A 1 only says that the row is estimated.
    if kind == "energy":  # Its heading does not call it an estimate, so it counts only where the row has none.
        given += f" and not regexp_matches(concat('', {', '.join(f'c{place}' for place in shape.numbers)}), '[1-9]')"
    unfilled = Objection(
        "the blank beside it would not take that value", {}, {"ignore": [heading]}, "Fill in the blank"
    )
    wanting = [name for name in names if name not in layout.estimates]
    for name in () if layout.across or layout.wide else wanting:
        alike = {each: heading for each in wanting if cells[each] == cells[name]}
        zeros = (
            f" and regexp_full_match({c}, '[0., ]*0[0., ]*')" for o in names for c in cells[o] if c not in cells[name]
        )
        yield (
            f"{given} and ({blank[name]}){''.join(zeros)}",
            replace(unfilled, keys={"estimates": layout.estimates | alike}),
        )
    filled = {blank[name] for name in names if shape.named.get(f"estimates.{name}") == [at]}
    if len(filled) > 1:
        yield (
            f"{given} and {' and '.join(sorted(filled))}",
            replace(unfilled, cause="both channels would take that value"),
        )
    if wanting and at not in shape.header.taken:
        keys = " or ".join(f"estimates = {as_toml({name: heading})}" for name in wanting)
        advice = f"Set {keys}, whichever it stands for, in {layout.entry}"
        undecided = unfilled if layout.across or layout.wide else replace(unfilled, advice=advice)
        yield f"{given} and ({' or '.join(blank[name] for name in wanting)})", undecided


def objection_to_column(shape: Shape, at: int) -> Objection | None:
    """What is wrong with a row in which a multiplier, a share or a flag says something."""
    layout, heading, kind = shape.layout, shape.heading(at), shape.remarks[at]
    ignored: Entry = {"ignore": [heading]}
    if kind == "multiplier":
        cause = "the numbers would be read as they stand"
        ours = {"meters": MULTIPLIER.name, "totalization": "mec"}.get(layout.table.name)
        if not ours or _is_exponent(heading):
            return Objection(cause, {}, ignored, "Multiply them out")
        if list(shape.remarks.values()).count(kind) == 1 and ours not in (c.name for c in shape.header.given):
            return Objection(cause, {"columns": {ours: heading}}, ignored)
        advice = f"The row has several factors. Give their product in one column, name that as {ours} under columns"
        return Objection(cause, {}, {}, f"{advice} in {layout.entry}, and put the factors under ignore")
    if kind == "weight":
        keys: Entry = {"columns": {kind: heading}}
        advice = f'Set columns = {as_toml(keys["columns"])}, with units = {{ weight = "%" }} if it is in per cent'
        return Objection("the link would count in full", keys if _is_percent(heading) else {}, ignored, advice)
    if _is_flag(shape, at):
        # Flags such as `In Status` and `Out Status` are each about a part of the row, and `quality` is about all of it.
        ends = [re.findall("[a-z]+", units.words(shape.heading(place)))[-1:] for place in (at, *shape.remarks)]
        alone = (
            kind in ("flag", "words") and ends.count(ends[0]) == 2 and not (shape.places_of("quality") or layout.wide)
        )
        keys = {"columns": {"quality": heading}} if layout.table.name == "meters" and alone else {}
        return Objection(
            "the row's numbers would count", keys, ignored, "Remove the numbers that it flags, and the flag"
        )
    return None


def _is_percent(heading: str) -> bool:
    return units.PERCENT in units.named_in(heading, units.FRACTION, heading=True)


def _is_exponent(heading: str) -> bool:
    """Green Button files give a power of ten."""
    return "power" in heading.casefold()


def zone_remedy(shape: Shape) -> str:
    if shape.layout.time_zone:
        return (
            f"Correct time_zone in {shape.layout.entry}. If the words mislead, put their title or heading under ignore"
        )
    if shape.header.stamped:
        return f'Name the file\'s zone in {shape.layout.entry}: time_zone = "America/Toronto" is local time'
    return f'Export it in Eastern Standard Time. If it is so already, set time_zone = "EST" in {shape.layout.entry}'


def _words(text: str) -> str:
    """The words that may name the rows' zone. Windows puts winter's offset before the name of a local time."""
    text = re.sub(r"[\s_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    if re.search("eastern time|america/", text):
        text = re.sub(r"(utc|gmt) ?[-−]0?5(:?00)?", "", text)
    return re.sub(_MADE_AT, "", text)


def says_standard_time(text: str) -> bool:
    pattern = rf"(?<![/a-z])(est|eastern standard|(utc|gmt) ?[-−]0?5)\b(?!/)|{_NO_DAYLIGHT}"
    return bool(re.search(pattern, _words(text)))


def _kind_of_zone(name: str | None) -> str:
    hours = tuple(datetime(2012, month, 1, tzinfo=ZoneInfo(name or "EST")).strftime("%z") for month in (1, 7))
    kinds: dict[tuple[str, ...], str] = {("-0500",) * 2: "standard", ("-0500", "-0400"): "local", ("+0000",) * 2: "utc"}
    return kinds.get(hours, "other")


def zone_named(shape: Shape) -> tuple[str, bool] | None:
    """A zone that the file's words name and that it would not be read in, and whether the two differ only in summer."""
    layout = shape.layout
    if layout.time_zone == "EST" or "zone" in shape.remarks.values() or "hour" not in layout.table.key:
        return None
    places = [at for name in _TIMES for at in shape.places_of(name)]
    texts = (*shape.titles, *map(shape.heading, places), *(cell for at in places for cell in shape.under[at : at + 1]))
    text = " | ".join(sayings.not_ignored(shape, texts) if layout.time_zone else texts)
    if says_standard_time(text):
        word, said = "EST", "standard"
    elif found := re.search(
        rf"\b(?:(?P<local>{_LOCAL})|(?P<utc>utc|gmt|zulu)(?! ?[-+−] ?0?[1-9])|{_FOREIGN})\b", _words(text)
    ):
        word, said = found[0], "local" if found["local"] else "utc" if found["utc"] else "other"
    else:
        return None
    # Any zone is somebody's local time.
    kinds = {said, _kind_of_zone(layout.time_zone)}
    agree = len(kinds) == 1 or (said == "local" and "other" in kinds and not re.search("eastern|toronto|ept", word))
    return None if agree else (word, kinds == {"standard", "local"})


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
