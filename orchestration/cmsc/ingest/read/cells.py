"""The one way from text to types: keep a grid's good rows, and account for the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cmsc.engine import identifier, literal, parquet, scalar
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts.header import match_header
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.parts import Part
from cmsc.ingest.read.checks import CellCheck, checks_of
from cmsc.ingest.read.grid import CellGrid
from cmsc.ingest.read.job import FileReader
from cmsc.ingest.read.listing import FaultListing, with_doubt
from cmsc.ingest.read.spelling import Spelling

_FIRST_ROWS = 200


def read_cells(job: FileReader, table: InputTable, names: Sequence[str], rows: str) -> Part:
    """`rows` has `line` and a text column for each of `names`: the table's own, and perhaps `half` and `heading`."""
    added = {name: name for name in ("line", "half", "heading") if name in ("line", *names)}
    header = match_header(table, [name for name in names if name not in added])
    added = ({"half": literal(header.half)} if header.half else {}) | added
    cells = [f"nullif({identifier(column.name)}, '') as {column.name}_cell" for column in header.given]
    columns = ", ".join([*cells, *(f"{sql} as {name}" for name, sql in added.items()), "null::varchar as flaw"])
    staged, _ = job.write(f"select {columns} from {rows}")
    return read_grid(job, CellGrid(Layout(table), tuple(header.given), parquet([staged]), tuple(added)))[0]


def read_grid(job: FileReader, grid: CellGrid, header_faults: Sequence[Fault] = ()) -> tuple[Part, Spelling]:
    """The first rows show which columns need more than a cast. Rows that fail may show more, and are read again."""
    table, checks = grid.layout.table, checks_of(grid, job.options)
    spelling = Spelling.plain(job, grid).learnt_from(f"(from {grid.rows} limit {_FIRST_ROWS})", grid.rows)
    part, rows = _read_all(spelling, checks)
    if header_faults or scalar(job.con, f"select exists (from {rows} where problem is not null)"):
        better = spelling.learnt_from(_problems(grid, rows), _problems(grid, rows))
        if better.notation.mark != spelling.notation.mark:  # then 1.234 was not what it seemed
            _, rows = _read_all(better, checks)
        elif better != spelling:
            path, _ = job.write(_checked(better, checks, _problems(grid, rows)))
            rows = f"(from {rows} where problem is null union all by name from {parquet([path])})"
        spelling, listing = better, FaultListing(job, better, checks, rows, _problems(grid, rows))
        refused = listing.header_faults(header_faults)
        good = job.part(table, f"select * exclude (problem) from {rows} where problem is null and {not refused}")
        part = replace(good, faults=(*refused, *listing.row_faults()))

    if spelling.notation.guessed:
        doubt, rests_on_it = spelling.notation.guess(grid)
        part = with_doubt(job, table, part, doubt, f"(from {spelling.typed(grid.rows)} where {rests_on_it})")
    first = f"select min((line, rounded)) from {rows} where rounded is not null and problem is null"
    if spelling.may_round and part.rows and (rounded := scalar(job.con, first)):
        place = f"line {rounded[0]}, column {rounded[1]}"
        warning = f"Numbers with more decimals than their column holds are rounded, first at {place}."
        part = replace(part, warnings=(*part.warnings, warning))
    return part, spelling


def read_typed(job: FileReader, grid: CellGrid) -> Part | None:
    """None if a row fails. Checks are asked of the Parquet one by one, so that its statistics answer most."""
    added = sorted(name for name in grid.added if name != "line" or not grid.first_line)
    kept = ", ".join([*(identifier(column.name) for column in grid.stored), *added])
    part = _written(job, grid, f"select {kept} from {Spelling(job, grid).typed(grid.rows)}")
    cells = "".join(f", {identifier(column.name)} as {column.name}_cell" for column in grid.given)
    rows = f"(select *{cells} from {job.rows_of(grid.layout.table, part)})"
    failing = " union all ".join(f"select 1 from {rows} where {check.fails}" for check in checks_of(grid, job.options))
    return None if scalar(job.con, f"select exists ({failing})") else part


def _read_all(spelling: Spelling, checks: list[CellCheck]) -> tuple[Part, str]:
    job, grid = spelling.job, spelling.grid
    part = _written(job, grid, _checked(spelling, checks, grid.rows))
    line = f"coalesce(line, {grid.first_line} + file_row_number)::integer"
    return part, f"(select * replace ({line} as line) from {parquet([job.scratch / part.parquet])})"


def _written(job: FileReader, grid: CellGrid, query: str) -> Part:
    path, count = job.write(query, one_core=grid.one_core)
    return Part(grid.layout.table.name, path.name, count, grid.first_line)


def _checked(spelling: Spelling, checks: list[CellCheck], rows: str) -> str:
    """Every row's values. One that fails keeps its cells, flaw and failed checks as JSON, in `problem`."""
    grid = spelling.grid
    numbers = ", ".join(f"case when {check.fails} then {number} end" for number, check in enumerate(checks))
    fails = " or ".join(["flaw is not null", *(f"({check.fails})" for check in checks)])
    cells = "".join(f", {column.name}_cell" for column in grid.given)
    problem = f"to_json(struct_pack(failed := list_filter([{numbers}]::integer[], lambda n: n >= 0), flaw{cells}))"
    kept = [*(identifier(column.name) for column in grid.stored), *grid.added, *["rounded"] * spelling.may_round]
    kept.append(f"case when {fails} then {problem}::varchar end as problem")
    return f"select {', '.join(kept)} from {spelling.typed(rows)}"


def _problems(grid: CellGrid, checked: str) -> str:
    cells = "".join(f", {column.name}_cell varchar" for column in grid.given)
    problem = f"problem::json::struct(failed integer[], flaw varchar{cells})"
    return f"(select * exclude (problem), unnest({problem}) from {checked} where problem is not null)"
