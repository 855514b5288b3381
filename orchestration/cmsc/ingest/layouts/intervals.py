"""Readings as a file gave them, to five-minute rows in the table's own unit."""

from __future__ import annotations

from dataclasses import replace

from cmsc.engine import identifier, parquet, sql_beside
from cmsc.ingest.layouts.layout import ENERGY, POWER, READING_DECIMALS, Layout
from cmsc.ingest.parts import Part
from cmsc.ingest.read.grid import Grid
from cmsc.ingest.read.job import FileReader


def as_intervals(job: FileReader, grid: Grid, part: Part) -> Part:
    layout, table = grid.layout, grid.layout.table
    local = bool(layout.time_zone) and grid.stamped and "interval" in table.key
    spread = layout.converts or layout.minutes > 5
    if not (local or spread):
        return part
    names = [column.name for column in grid.stored] + list(grid.added)
    line = f"coalesce(line, {part.first_line} + file_row_number)::integer as line"
    absent = ', null::tinyint as "interval"' * ("interval" not in names)
    rows = f"(select * replace ({line}){absent} from {parquet([job.scratch / part.parquet])})"
    columns = {name: identifier(name) for name in (*names, "interval")}
    if local:
        rows = _with_second_pass(grid, rows, names)
    if spread:
        each = layout.minutes // 5
        spans = f'select *, if("interval" is null, 12, {each}) as intervals from {rows}'
        first = f'coalesce(("interval" - 1) * {each}, 0) + 1'
        covered = first if grid.stamped and each == 1 else f"unnest(range({first}, {first} + intervals))"
        rows = f"(select *, {covered} as covered from ({spans}))"
        columns["interval"] = "covered::tinyint"
        for column in table.columns:
            if layout.converts and column.name in layout.measures and column.name in names:
                columns[column.name] = f"({_converted(layout, column.name)})::{column.sql_type}"
    path, count = job.write(
        f"select {', '.join(f'{sql} as {identifier(n)}' for n, sql in columns.items())} from {rows}"
    )
    return replace(part, parquet=path.name, rows=count, first_line=0)


def _with_second_pass(grid: Grid, rows: str, names: list[str]) -> str:
    series = [identifier(name) for name in (*grid.series, "received", "half", "member") if name in names]
    # A meter's channels may be on rows of their own, each with the other blank.
    series += [f"{name} is null" for name in grid.layout.measures if name in names and "half" not in names]
    return f"""(with repeated_rows as (select *, row({", ".join(series)}) as series from {rows} where repeated > 0)
        from {rows} where repeated = 0 union all by name from (\n{sql_beside(__file__, "second_pass")}\n))"""


def _converted(layout: Layout, value: str) -> str:
    """SQL for one interval's part of a reading, divided in whole numbers and rounded once, half away from zero."""
    unit = layout.unit or layout.own_unit
    power = (ENERGY | POWER)[unit] - (ENERGY | POWER)[layout.own_unit]
    parts = "1" if layout.table.name != "meters" else "12" if unit in POWER else "intervals"
    divisor = f"({parts} * {10 ** (READING_DECIMALS - 3 - power)}::bigint)"
    scale, size = 10**READING_DECIMALS, f"abs({value})"
    whole = f"trunc({size})::bigint * {scale} + (({size} - trunc({size})) * {scale})::bigint"
    return f"(sign({value}) * (({whole} + {divisor} // 2) // {divisor}))::decimal(15, 0) * 0.001"
