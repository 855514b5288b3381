"""The one reshaping step: a file's rows as text, turned into rows of its table's columns, still as text."""

from __future__ import annotations

from cmsc.engine import identifier, literal
from cmsc.ingest.layouts import remarks
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import HALVES
from cmsc.ingest.read.grid import Grid, Sheet, trimmed
from cmsc.ingest.read.job import FileReader, shown

_SHOWN_CHANNELS = 5
_NO_CHANNEL = "The row does not say which channel it is\tFill it in, or remove the row"


def reshape(sheet: Sheet, shape: Shape) -> Grid:
    layout, header = shape.layout, shape.header
    cells = {name: _joined(shape, places) for name, places in shape.named.items() if name in layout.columns}
    cells |= {name: cell(shape, at) for name, at in header.places.items()}
    cells |= _constants(shape, cells)
    added = {"half": literal(header.half)} if header.half else {}
    headings = {name: _heading(shape, name) for name in cells}
    if values := [headings[c.name] for c in header.given if c.decimals and c.name in shape.named]:
        added["heading"] = literal(", ".join(values))
    if "timestamp" in cells:
        cells["timestamp"] = remarks.with_zone(shape, cells["timestamp"])
    flaws = [sheet.flaw, _passed_over(shape), _other_channel(shape), remarks.flaw(shape)]
    flaw = sheet.flaw if sheet.typed else f"coalesce({', '.join(flaws)})"
    rows, first_line = sheet.rows, sheet.first_line
    expands = bool(layout.across or layout.pairs)  # a line gives many rows
    one_core = expands if sheet.files == 1 else bool(sheet.separator)  # joined text files number their lines too
    if expands and first_line:
        rows, first_line = f"(select *, row_number() over () + {first_line - 1} as line from {rows})", 0

    if (layout.across or layout.channel or layout.pairs) and not shape.faults:
        rows = f"(select *, {flaw} as flaw, {_half(shape)} as half from {rows})"
        rows, flaw = _pairs(shape, rows, cells) if layout.pairs else _readings(shape, rows), "flaw"
        cells |= {name: name for name in (*layout.pairs, *layout.measures)}
        cells |= {name: identifier(name) for name in ("hour", "interval") if layout.across}
        added = {"heading": "heading"} | ({"half": "half"} if layout.channel else {})
        headings |= dict.fromkeys((*layout.pairs, *layout.measures, *["hour"] * bool(layout.across)), "")

    cells |= {name: _decoded(cells[name], codes) for name, codes in layout.codes.items() if name in cells and codes}
    added |= {"line": "null::integer" if first_line else "line"} | ({"member": "member"} if sheet.files > 1 else {})
    # A file that is proved plain has its blanks as nulls already. The hours and intervals across are our own.
    plain = sheet.plain | ({"hour", "interval"} if layout.across else set())
    texts = [f"""{sql if name in plain else f"nullif({sql}, '')"} as {name}_cell""" for name, sql in cells.items()]
    columns = ", ".join([*texts, *(f"{sql} as {name}" for name, sql in added.items()), f"{flaw} as flaw"])
    given = tuple(column for column in header.given if column.name in cells)
    rows = f"(select {columns} from {rows})"
    return Grid(layout, given, rows, tuple(added), first_line, sheet.separator, headings, plain, one_core)


def cell(shape: Shape, at: int) -> str:
    own = len(shape.header.names)
    return f"c{at}" if at < own else literal(list(shape.layout.folders.values())[at - own])


def _joined(shape: Shape, places: list[int]) -> str:
    """A date and a time make one timestamp. It is blank if either is."""
    cells = [cell(shape, at) for at in places]
    return cells[0] if len(cells) == 1 else "(" + " || ' ' || ".join(f"nullif({one}, '')" for one in cells) + ")"


def _heading(shape: Shape, name: str) -> str:
    """What a fault calls a column. One that was found by a usual name goes by ours."""
    if name in shape.constants:
        return f"{name} (a constant in {SOURCES})"
    places = shape.places_of(name)
    return (
        " and ".join(map(shape.heading, places))
        if name in shape.named or places[0] >= len(shape.header.names)
        else name
    )


def _constants(shape: Shape, cells: dict[str, str]) -> dict[str, str]:
    constants = {name: literal(value) for name, value in shape.constants.items()}
    channels = shape.layout.measures if shape.layout.table.name == "meters" else ()
    for name, other in zip(channels, reversed(channels), strict=True):
        # A blank reading is a missing one. A constant beside it would make it a reading of zero.
        if name in constants and other in cells:
            constants[name] = f"case when {trimmed(cells[other])} is not null then {constants[name]} end"
    return constants


def _decoded(text: str, codes: dict[str, str]) -> str:
    cases = " ".join(f"when {literal(theirs)} then {literal(ours)}" for theirs, ours in codes.items())
    return f"case {text} {cases} else case coalesce({trimmed(text)}, '') {cases} else {text} end end"


def _passed_over(shape: Shape) -> str:
    """SQL that is '' for an empty row, and for the header where joined files repeat it."""
    names, first = shape.header.names, shape.places[0]
    # Among hundreds of numbered columns, the first few tell a repeated header as well as all of them would.
    repeats = " and ".join(f"trim(c{at}) = {literal(names[at].strip())}" for at in shape.places[:10])
    empty = trimmed(f"concat({', '.join(f'c{at}' for at in shape.places)})")
    filled = f"c{first} between '!' and '~' and not prefix(c{first}, {literal(names[first].strip())})"
    return f"case when {filled} then null when {empty} is null or ({repeats}) then '' end"


def _half(shape: Shape) -> str:
    """SQL for the channel that a row gives: null for a channel that is not ours, and '' where the cell is blank."""
    channel = shape.layout.channel
    if not isinstance(channel, dict):
        return f"{literal(channel)}::varchar"
    text, halves = cell(shape, shape.named["channel.column"][0]), HALVES[shape.layout.table.name]
    cases = " ".join(f"when upper({literal(channel[half])}) then '{half}'" for half in halves if half in channel)
    return f"case {text} {cases} else case upper(coalesce({trimmed(text)}, '')) {cases} when '' then '' end end"


def _other_channel(shape: Shape) -> str:
    if not isinstance(shape.layout.channel, dict) or shape.faults:
        return "null"
    return f"case coalesce({_half(shape)}, 'other') when 'other' then '' when '' then {literal(_NO_CHANNEL)} end"


def _readings(shape: Shape, rows: str) -> str:
    """A row for each reading, with its value in its own channel's column."""
    layout, halves = shape.layout, HALVES.get(shape.layout.table.name)
    places = shape.places_of(layout.measures[0])
    cells, headings = ", ".join(cell(shape, at) for at in places), [shape.heading(at) for at in places]
    if layout.across:
        each = 60 // layout.minutes
        rows = f"""(select *, {literal(headings)}[number + 1] as heading, number // {each} + 1 as hour,
            number % {each} + 1 as "interval"
            from (select *, unnest([{cells}]) as reading, unnest(range({len(places)})) as number
                from {rows} where flaw is distinct from '')
            where number < {24 * each} or {trimmed("reading")} is not null)"""
    else:
        rows = f"(select *, {cells} as reading, {literal(headings[0])} as heading from {rows})"
    values = [f"case when half = '{half}' then reading end as {name}" for half, name in (halves or {}).items()]
    return f"(select *, {', '.join(values) or f'reading as {layout.measures[0]}'} from {rows})"


def _pairs(shape: Shape, rows: str, cells: dict[str, str]) -> str:
    """A row for each pair up to the last that is filled in. A void or flawed row counts even if it has none."""
    pairs = list(zip(shape.numbered["price"], shape.numbered["quantity_mw"], strict=True))
    texts = {number: f"concat(c{price}, c{mw})" for number, (price, mw) in enumerate(pairs, 1)}
    last = " ".join(f"when {trimmed(texts[number])} is not null then {number}" for number in reversed(texts))
    said = f"flaw is not null or lower(trim({cells.get('void', 'null')})) not in ('', 'false', 'f', 'no', 'n', '0')"
    columns = {
        "price": [f"c{price}" for price, _ in pairs],
        "quantity_mw": [f"c{mw}" for _, mw in pairs],
        "heading": [literal(f"{shape.heading(price)}, {shape.heading(mw)}") for price, mw in pairs],
    }
    unnested = ", ".join(f"unnest([{', '.join(items)}][:pairs]) as {name}" for name, items in columns.items())
    counted = f"select *, case {last} when {said} then 1 end as pairs from {rows}"
    return f"(select *, {unnested} from ({counted}) where flaw is distinct from '')"


def skipped_channels(job: FileReader, sheet: Sheet, shape: Shape) -> dict[int, str]:
    """By member, a sentence that counts the rows of other channels."""
    if not isinstance(shape.layout.channel, dict) or shape.faults:
        return {}
    text = cell(shape, shape.named["channel.column"][0])
    others = f"from {sheet.rows} where {_half(shape)} is null and {_passed_over(shape)} is null"
    found = job.con.execute(
        f"""select {"member" if sheet.files > 1 else "0::integer"} as own, count(*),
        list_sort(list(distinct trim({text})))[:{_SHOWN_CHANNELS}] {others} group by own"""
    ).fetchall()
    return {
        member: f"{count:,} row{'s' * (count > 1)} of other channels skipped: {', '.join(map(shown, codes))}."
        for member, count, codes in found
    }
