"""What a file says of its own clock, unit and length of reading, in a column, a heading or a title.

Where that is not how the file would be read, it is refused: reading on would give wrong amounts and no sign.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from cmsc.engine import literal
from cmsc.faults import Fault
from cmsc.ingest.layouts.layout import ENERGY, MINUTES, POWER
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.read.job import shown

_STANDARD = r"est|eastern standard( time)?|(utc|gmt)? ?[-−]0?5(:?00)?|etc/gmt\+5"
_OFFSET = r"z|utc|gmt|est|edt|(utc|gmt)?[-+−][0-9]{1,2}(:?[0-9]{2})?"
_LOCAL = r"edt|ept|e?dst|eastern time|(eastern )?(daylight|prevailing)|local( time)?(?! [a-z])|america/toronto"
_FOREIGN = r"utc|gmt|zulu|[cmpa][sd]t|cet|(central|mountain|pacific|atlantic)( [a-z]+)? time|(america|us|canada)/[a-z]+"
# The time at which a report was made says nothing of its rows.
_MADE_AT = r"[0-9]:[0-9]{2}(:[0-9.]+)? ?([ap]m)? ?\(?[a-z]+"
_NO_DAYLIGHT = r"\b(no|not|without) ([a-z]+ ){0,2}(dst|daylight)"
_TIMES = ("timestamp", "trading_date", "hour", "interval")


def _remark(shape: Shape, kind: str) -> str:
    return f"lower(trim(c{shape.remarks[kind]}))"


def with_zone(shape: Shape, stamp: str) -> str:
    """SQL for a stamp followed by the offset that a column beside it gives, unless it has one of its own."""
    if "zone" not in shape.remarks or shape.layout.time_zone:
        return stamp
    zone, own = _remark(shape, "zone"), f"regexp_matches(lower({stamp}), ':[0-9.]+ ?([ap]m ?)?({_OFFSET}) *$')"
    timed = f"{stamp} || if(contains({stamp}, ':'), ' ', ' 00:00 ')"
    return f"case when regexp_full_match({zone}, '{_OFFSET}') and not {own} then {timed} || {zone} else {stamp} end"


def flaw(shape: Shape) -> str:
    """SQL for why a row's own cells show that it would be misread: the cause, a tab, and the remedy."""
    cases = [
        f"""when {test} then {literal(f"Column {shown(shape.heading(shape.remarks[kind]))} says ")}
            || trim(c{shape.remarks[kind]}) || {literal(f", but {read_as}" + chr(9) + remedy)}"""
        for kind, test, read_as, remedy in _contradictions(shape)
    ]
    return f"case {' '.join(cases)} end" if cases else "null::varchar"


def _contradictions(shape: Shape) -> Iterator[tuple[str, str, str, str]]:
    layout, stamped = shape.layout, shape.header.stamped
    if "zone" in shape.remarks and not layout.time_zone:
        understood = f"{_STANDARD}|{_OFFSET}|" if stamped else f"{_STANDARD}|"
        test = f"not regexp_full_match({_remark(shape, 'zone')}, '{understood}')"
        yield "zone", test, "the row would be read as Eastern Standard Time", zone_remedy(shape)
    if "daylight" in shape.remarks and not layout.time_zone:
        test = f"{_remark(shape, 'daylight')} in ('y', 'yes', 't', 'true', '1')"
        yield "daylight", test, "the row would be read as Eastern Standard Time", zone_remedy(shape)
    if "unit" in shape.remarks and layout.table.name in ("meters", "telemetry"):
        unit = layout.unit or layout.own_unit
        test = f"{_remark(shape, 'unit')} in {literal([one.lower() for one in (*ENERGY, *POWER) if one != unit])}"
        yield "unit", test, f"readings are taken to be in {unit}", f"Set unit in {layout.entry}"
    if "minutes" in shape.remarks and layout.measures:
        # A length may be in minutes or seconds. An hour's is right for a row with no interval.
        lengths = [minutes for minutes in MINUTES if minutes != layout.minutes and (minutes < 60 or stamped)]
        others = "|".join(f"{minutes}|{minutes * 60}" for minutes in lengths)
        test = f"regexp_full_match({_remark(shape, 'minutes')}, '(pt|00?:)?({others})(:00| ?[ms][a-z]*)?')"
        yield (
            "minutes",
            test,
            f"readings are taken to be {layout.minutes} minutes long",
            f"Set minutes in {layout.entry}",
        )


def zone_remedy(shape: Shape) -> str:
    if shape.header.stamped:
        return f'Name the file\'s zone in {shape.layout.entry}: time_zone = "America/Toronto" is local time'
    return f'Export it in Eastern Standard Time. If it is so already, set time_zone = "EST" in {shape.layout.entry}'


def _words(text: str) -> str:
    return re.sub(r"[\s_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def zone_named(shape: Shape) -> tuple[str, bool] | None:
    """The zone other than EST that a title or the heading of a time names, and whether it is Ontario's local time."""
    if shape.layout.time_zone or "zone" in shape.remarks or "hour" not in shape.layout.table.key:
        return None
    headings = [shape.heading(at) for name in _TIMES for at in shape.places_of(name)]
    text = re.sub(_MADE_AT, "", _words(" | ".join((*shape.titles, *headings))))
    if re.search(r"(?<![/a-z])(est|eastern standard|(utc|gmt) ?[-−]0?5)\b(?!/)", text) or re.search(_NO_DAYLIGHT, text):
        return None
    found = re.search(rf"\b(?:(?P<local>{_LOCAL})|{_FOREIGN})\b", text)
    return (found[0], bool(found["local"])) if found else None


def heading_faults(shape: Shape) -> Iterator[Fault]:
    """Where an entry leaves something at its default that the headings contradict, or sets what cannot apply."""
    layout, line, stamped = shape.layout, shape.header.line, shape.header.stamped
    if not layout.unit and layout.table.name in ("meters", "telemetry"):
        own = [name for name in layout.measures if name not in shape.header.places]
        for heading in dict.fromkeys(shape.heading(at) for name in own for at in shape.places_of(name)):
            units = [
                unit
                for unit in (*ENERGY, *POWER)
                if re.search(rf"(?i:(?<![a-z]){unit}(?![a-z]))|[a-jl-z]{unit}\b", heading)
            ]
            if units and layout.own_unit not in units:
                cause = f"Column {shown(heading)} would be read as {layout.own_unit}"
                yield layout.fault(cause, f'Set unit = "{units[0]}", or "{layout.own_unit}" if that is right, in', line)
                break
    for heading in map(shape.heading, shape.places_of("timestamp") * (not layout.stamps)):
        if re.search(r"\b(start|begin|from\b)", _words(heading)):
            cause = f"Column {shown(heading)} would be read as the end of each interval"
            yield layout.fault(cause, 'Set stamps = "start", or "end" if that is right, in', line)
            break
    if not stamped and not layout.across and (layout.time_zone not in (None, "EST") or layout.stamps == "start"):
        cause = "time_zone and stamps are for timestamps, and this file is read by date and hour"
        yield layout.fault(cause, "Name its timestamp among the columns, or remove the key, in", line)
