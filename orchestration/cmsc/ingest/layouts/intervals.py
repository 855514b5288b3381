"""Typed rows as a file gave them, to the table's own: hours ending, cumulative curves, and five-minute readings."""

from __future__ import annotations

from dataclasses import replace

from cmsc.engine import identifier, parquet, sql_beside
from cmsc.ingest.columns import HOURS, KWH
from cmsc.ingest.layouts.layout import MULTIPLIER, READING_DECIMALS, Layout
from cmsc.ingest.layouts.units import ENERGY, POWER
from cmsc.ingest.parts import Part
from cmsc.ingest.read.grid import CellGrid
from cmsc.ingest.read.job import FileReader


def with_hours_ending(job: FileReader, grid: CellGrid, part: Part) -> Part:
    """Hours that count from 0, or intervals that count through the day, as hours 1–24 and their own intervals."""
    layout, each = grid.layout, 60 // grid.layout.minutes
    hours = {column.name for column in layout.table.columns if column.bounds == HOURS}
    times = {c.name: f"{c.name} + 1" for c in grid.given if c.name in hours and layout.shifts_hours}
    if layout.day_long:
        times = {"hour": f'("interval" - 1) // {each} + 1', "interval": f'("interval" - 1) % {each} + 1'}
    if not times:
        return part
    replaced = ", ".join(f"({sql})::tinyint as {identifier(name)}" for name, sql in times.items())
    return _rewritten(job, part, f"select * replace ({replaced}) from {_rows(job, part)}")


def as_curves(job: FileReader, grid: CellGrid, part: Part) -> Part:
    """The sizes of blocks as cumulative quantities."""
    names = [column.name for column in grid.stored] + list(grid.added)
    if not grid.layout.blocks or "quantity_mw" not in names:
        return part
    curve = [name for name in (*grid.layout.table.key, "received", "member") if name in names]
    curve, order = ([*curve, "line"], "step") if "step" in names else (curve, "line")
    blocks = f"select *, row({', '.join(curve)}) as curve, {order} as place from {_rows(job, part)}"
    return _rewritten(job, part, f"with blocks as ({blocks}) from (\n{sql_beside(__file__, 'blocks')}\n)")


def as_intervals(job: FileReader, grid: CellGrid, part: Part) -> Part:
    layout, table = grid.layout, grid.layout.table
    local = bool(layout.time_zone) and grid.stamped and "interval" in table.key
    spread = layout.converts or layout.minutes > 5
    if not (local or spread):
        return part
    names = [column.name for column in grid.stored] + list(grid.added)
    absent = ', null::tinyint as "interval"' * ("interval" not in names)
    rows = f"(select *{absent} from {_rows(job, part)})"
    columns = {name: identifier(name) for name in (*names, "interval") if name != MULTIPLIER.name}
    if local:
        rows = _with_second_pass(grid, rows, names)
    if spread:
        each = layout.minutes // 5
        spans = f'select *, if("interval" is null, 12, {each}) as intervals from {rows}'
        first = f'coalesce(("interval" - 1) * {each}, 0) + 1'
        covered = first if grid.stamped and each == 1 else f"unnest(range({first}, {first} + intervals))"
        rows = f"(select *, {covered} as covered from ({spans}))"
        columns["interval"] = "covered::tinyint"
        multiplied = MULTIPLIER.name in names
        kwh = {
            name: _converted(layout, name, multiplied) for name in layout.measures if layout.converts and name in names
        }
        if layout.signed in kwh:
            net, signs = kwh[layout.signed], {name: 1 if name == layout.signed else -1 for name in layout.measures}
            kwh = {name: f"if({layout.signed} * {sign} < 0, 0, abs({net}))" for name, sign in signs.items()}
        columns |= {name: f"({sql})::{KWH}" for name, sql in kwh.items()}
    selected = ", ".join(f"{sql} as {identifier(name)}" for name, sql in columns.items())
    return _rewritten(job, part, f"select {selected} from {rows}")


def _rows(job: FileReader, part: Part) -> str:
    line = f"coalesce(line, {part.first_line} + file_row_number)::integer as line"
    return f"(select * replace ({line}) from {parquet([job.scratch / part.parquet])})"


def _rewritten(job: FileReader, part: Part, query: str) -> Part:
    path, count = job.write(query)
    return replace(part, parquet=path.name, rows=count, first_line=0)


def _with_second_pass(grid: CellGrid, rows: str, names: list[str]) -> str:
    series = [identifier(name) for name in (*grid.series, "received", "half", "member") if name in names]
    # A meter's channels may be on rows of their own, each with the other blank.
    series += [f"{name} is null" for name in grid.layout.measures if name in names and "half" not in names]
    return f"""(with repeated_rows as (select *, row({", ".join(series)}) as series from {rows} where repeated > 0)
        from {rows} where repeated = 0 union all by name from (\n{sql_beside(__file__, "second_pass")}\n))"""


def _converted(layout: Layout, value: str, multiplied: bool) -> str:
    """SQL for one interval's part of a reading, divided in whole numbers and rounded once, half away from zero."""
    unit = layout.unit_given(value) or "kWh"
    parts = "12" if unit in POWER else "intervals"
    whole, divisor = (
        _whole(f"abs({value})"),
        f"{parts} * {10 ** (READING_DECIMALS - 3 - (ENERGY | POWER)[unit])}::bigint",
    )
    if multiplied:
        whole, divisor = f"{whole}::hugeint * {_whole(MULTIPLIER.name)}", f"{divisor} * {10**READING_DECIMALS}"
    return f"(sign({value}) * (({whole} + ({divisor}) // 2) // ({divisor})))::decimal(15, 0) * 0.001"


def _whole(number: str) -> str:
    """SQL for a number without its decimal point."""
    scale = 10**READING_DECIMALS
    return f"(trunc({number})::bigint * {scale} + (({number} - trunc({number})) * {scale})::bigint)"
