"""The one reshaping step: a file's rows as text, turned into rows of its table's columns, still as text."""

from __future__ import annotations

from collections.abc import Iterable

from cmsc.engine import identifier, literal
from cmsc.ingest.columns import TEXT
from cmsc.ingest.layouts import remarks, sayings
from cmsc.ingest.layouts.header import STAMPED
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.layouts.shape import Shape
from cmsc.ingest.parts import HALVES
from cmsc.ingest.read.checks import TOTAL
from cmsc.ingest.read.grid import CellGrid, Sheet, trimmed
from cmsc.ingest.read.job import FileReader, shown

_SHOWN_CHANNELS = 5
_NO_CHANNEL = "The row does not say which channel it is\tFill it in, or remove the row"
_TOTAL_AMONG_WORDS = literal(r"(?i).*\b((sub-?)?totals?|totaux|sum)\b.*")
_NOT_VOID = "('', 'false', 'f', 'no', 'n', '0')"


def reshape(job: FileReader, sheet: Sheet, shape: Shape) -> CellGrid:
    layout, header = shape.layout, shape.header
    cells = {name: _joined(shape, places) for name, places in shape.named.items() if name in layout.columns}
    cells |= {name: cell(shape, at) for name, at in header.places.items()}
    if layout.signed and "net.column" in shape.named:
        cells[layout.signed] = cell(shape, shape.named["net.column"][0])
    added = {"half": literal(header.half)} if header.half else {}
    headings = {name: _heading(shape, name) for name in (*cells, *shape.constants)}
    if values := [
        headings[c.name] for c in header.given if c.decimals and c.name in cells and _is_named(shape, c.name)
    ]:
        added["heading"] = literal(", ".join(values))
    if "timestamp" in cells:
        cells["timestamp"] = remarks.with_zone(shape, cells["timestamp"])
    flaw, rows, first_line = _flaw(job, sheet, shape, cells), sheet.rows, sheet.first_line
    expands = bool(layout.across or layout.pairs or layout.wide)  # a line gives many rows
    one_core = expands if sheet.files == 1 else bool(sheet.separator)  # joined text files number their lines too
    if expands and first_line:
        rows, first_line = f"(select *, (row_number() over () + {first_line - 1})::integer as line from {rows})", 0

    if (expands or layout.channel) and not shape.faults:
        rows, flaw = f"(select *, {flaw} as flaw, {_half(shape)} as half from {rows})", "flaw"
        rows = (
            _pairs(shape, rows, cells)
            if layout.pairs
            else _wide(shape, rows)
            if layout.wide
            else _readings(shape, rows)
        )
        spread = list(layout.wide.values()) or [*layout.pairs, *layout.measures]
        cells |= {name: identifier(name) for name in (*spread, *("hour", "interval") * bool(layout.across))}
        added |= {"heading": "heading"} | ({"half": "half"} if layout.channel and not layout.net else {})
        added |= {"step": "step"} if layout.pairs and layout.blocks else {}
        headings |= dict.fromkeys((*spread, *["hour"] * bool(layout.across)), "")

    cells |= _with_estimates(shape, cells)
    cells |= _constants(shape, cells)
    cells |= {name: _decoded(cells[name], codes) for name, codes in layout.codes.items() if name in cells and codes}
    if "quality" in cells:
        missing = remarks.says_missing(cells["quality"], job.options)
        cells |= {name: f"if({missing}, null, {cells[name]})" for name in layout.measures if name in cells}
        if "half" in added:  # A blank channel counts as 0, so the staging model needs to tell this one from it.
            cells["quality"] = f"if({missing}, 'missing (' || {cells['quality']} || ')', {cells['quality']})"
    added |= {"line": "null::integer" if first_line else "line"} | ({"member": "member"} if sheet.files > 1 else {})
    # A file that is proved plain has its blanks as nulls already. The hours and intervals across are our own.
    plain = sheet.plain | ({"hour", "interval"} if layout.across else set())
    texts = [f"""{sql if name in plain else f"nullif({sql}, '')"} as {name}_cell""" for name, sql in cells.items()]
    columns = ", ".join([*texts, *(f"{sql} as {name}" for name, sql in added.items()), f"{flaw} as flaw"])
    given = tuple(column for column in header.given if column.name in cells)
    rows = f"(select {columns} from {rows})"
    return CellGrid(layout, given, rows, tuple(added), first_line, sheet.separator, headings, plain, one_core)


def _flaw(job: FileReader, sheet: Sheet, shape: Shape, cells: dict[str, str]) -> str:
    """SQL for why a row is refused as a whole, or '' if it is no row of this table."""
    if sheet.typed:
        return sheet.flaw
    skipped = [_passed_over(shape), _left_to_others(shape, cells), _other_channel(shape)]
    quality, codes = cells.get("quality"), shape.layout.codes.get("quality")
    misread = remarks.flaw(job, sheet, shape, _decoded(quality, codes) if quality and codes else quality)
    return f"coalesce({', '.join([_total(sheet, shape), sheet.flaw, *skipped, misread])})"


def _is_named(shape: Shape, name: str) -> bool:
    return name in shape.named or name == shape.layout.signed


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
        if _is_named(shape, name) or places[0] >= len(shape.header.names)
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


def _with_estimates(shape: Shape, cells: dict[str, str]) -> dict[str, str]:
    filled = {}
    for name in shape.layout.estimates.keys() & cells.keys():
        for at in shape.named.get(f"estimates.{name}", ()):
            own = f"half = {literal(name.partition('_')[0])}" if shape.layout.channel else "true"
            filled[name] = f"coalesce({trimmed(cells[name])}, case when {own} then {cell(shape, at)} end)"
    return filled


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


def _total(sheet: Sheet, shape: Shape) -> str:
    """SQL that is '' for a row of totals, or else a flaw if that row names another unit.

    Such a row says so in place of a time, or in an id where it could be no row.
    """

    def cells(names: Iterable[str]) -> list[str]:
        return [f"c{at}" for name in names for at in shape.places_of(name) if at < len(shape.header.names)]

    def says_total(among: list[str], pattern: str = _TOTAL_AMONG_WORDS) -> str:
        return "(" + (" or ".join(f"regexp_full_match({one}, {pattern})" for one in among) or "false") + ")"

    def are_blank(among: list[str]) -> str:
        return f"trim(concat({', '.join(among)})) = ''" if among else "false"

    needed = [column for column in shape.header.given if not column.may_be_blank and not column.decimals]
    times = [column.name for column in needed if column.name in (*STAMPED, "timestamp", "billing_period")]
    labels = cells(c.name for c in needed if c.sql_type == TEXT) + ["c0"] * (0 in shape.places or bool(sheet.separator))
    timed = times + [c.name for c in shape.header.given if c.name == "charge_type"]
    # A name such as Total Energy passes for a label only in a row that has no time at all.
    labelled = f"""{says_total(labels, TOTAL)} or ({are_blank(cells(timed))} and {says_total(labels)})
        or ({are_blank(cells(c.name for c in needed))} and {says_total(cells(["comment"]))})"""
    blank = " or ".join(f"coalesce({one}, '') in ('', ' ')" for one in cells(times or (c.name for c in needed)))
    odd = cells(name for name in times if name not in sheet.plain)
    # A pattern is slow, so it is asked only of a row whose time has words in it, or is blank.
    worded = " or ".join(f"{one} >= 'A' or contains({one}, 'otal') or contains({one}, 'OTAL')" for one in odd)
    text = f"concat_ws(' ', {', '.join([*labels, *odd, *cells(['comment']), 'null'])})"
    flaws = [
        f"if(regexp_matches({text}, '(?i)\\b{word}([^-a-z0-9]|$)'), {remarks.as_flaw(shape, objection)}, null)"
        for word, objection in sayings.objections_to_totals(shape).items()
    ]
    skipped = f"coalesce({', '.join([*flaws, literal('')])})"
    return f"""coalesce(case when {worded or "false"} then case when {says_total(odd)} then {skipped} end end,
        case when {blank or "false"} then case when {labelled} then {skipped} end end)"""


def _left_to_others(shape: Shape, cells: dict[str, str]) -> str:
    """SQL that is '' where an entry under `also` finds none of its own cells filled: a unit with no reserve."""
    table = shape.layout.table
    shared = {*table.key, "timestamp", "received", "void", "valid_to"}
    own = [c.name for c in shape.header.given if c.name not in shared or (c.form == "new_id" and c.name == "meter_id")]
    places = [f"c{at}" for name in own for at in shape.places_of(name) if at < len(shape.header.names)]
    if not shape.layout.under_also or not places:
        return "null"
    is_void = f"lower(trim({cells.get('void', 'null')})) not in {_NOT_VOID}"
    filled = trimmed(f"concat({', '.join(places)})")
    return f"case when {is_void} then null when {filled} is null then '' end"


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


def _wide(shape: Shape, rows: str) -> str:
    """A row for each column that a meter or resource has."""
    wide, places = shape.layout.wide, shape.numbered["wide"]
    headings, codes = [shape.heading(at) for at in places], shape.layout.codes.get(wide["id"], {})
    ids = [heading if heading in codes else sayings.id_in(heading)[0] for heading in headings]
    return f"""(select *, unnest([{", ".join(f"c{at}" for at in places)}]) as {wide["value"]},
        unnest({literal(ids)}) as {wide["id"]}, unnest({literal(headings)}) as heading
        from {rows} where flaw is distinct from '')"""


def _pairs(shape: Shape, rows: str, cells: dict[str, str]) -> str:
    """A row for each pair up to the last that is filled in. A void or flawed row counts even if it has none."""
    pairs = list(zip(shape.numbered["price"], shape.numbered["quantity_mw"], strict=True))
    texts = {number: f"concat(c{price}, c{mw})" for number, (price, mw) in enumerate(pairs, 1)}
    last = " ".join(f"when {trimmed(texts[number])} is not null then {number}" for number in reversed(texts))
    said = f"flaw is not null or lower(trim({cells.get('void', 'null')})) not in {_NOT_VOID}"
    columns = {
        "price": [f"c{price}" for price, _ in pairs],
        "quantity_mw": [f"c{mw}" for _, mw in pairs],
        "heading": [literal(f"{shape.heading(price)}, {shape.heading(mw)}") for price, mw in pairs],
        "step": list(map(str, texts)),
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
