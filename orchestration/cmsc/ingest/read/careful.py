"""The forgiving way: read every cell however it is written, keep the good rows and account for the rest."""

from __future__ import annotations

from dataclasses import replace

from cmsc.engine import identifier, literal, parquet, scalar
from cmsc.ingest.columns import Column
from cmsc.ingest.parts import Part
from cmsc.ingest.read.checks import Check, row_checks, unless_void
from cmsc.ingest.read.clean import is_plain
from cmsc.ingest.read.grid import Grid
from cmsc.ingest.read.header import STAMPED, TIMESTAMP, Header
from cmsc.ingest.read.job import Job
from cmsc.ingest.read.listing import Listing
from cmsc.ingest.read.numbers import Notation, as_decimal, is_rounded
from cmsc.ingest.read.words import Vocabulary, is_word

_FROM_TIMESTAMP = dict(
    zip(STAMPED, ('"timestamp"::date', 'hour("timestamp") + 1', 'minute("timestamp") // 5 + 1'), strict=True)
)


def read_carefully(job: Job, grid: Grid) -> Part:
    header, table = grid.header, grid.header.table
    grid = replace(grid, cells=_data_rows(grid))
    words, notation = Vocabulary.of(job, grid), Notation.of(job, grid)
    checks = _checks(job, header)
    path, _ = job.write(_checked(header, checks, _typed(job, grid, words, notation)))
    listing = Listing(job, grid, parquet([path]), checks, words, notation)

    header_faults = listing.header_faults()
    good = f"from {listing.checked} where failed is null and {literal(not header_faults)}"
    stored = ", ".join(identifier(column.name) for column in table.stored)
    part = job.part(table, f"select {stored}, line {good}")
    warnings = list(notation.warnings)
    if rounded := scalar(job.con, f"select min((line, rounded)) filter (rounded is not null) {good}"):
        line, name = rounded
        place = f"line {line}, column {name}"
        warnings.append(f"Numbers with more decimals than their column holds are rounded, first at {place}.")
    return replace(part, faults=(*header_faults, *listing.row_faults()), warnings=tuple(warnings))


def _data_rows(grid: Grid) -> str:
    """Leave out empty rows, and the header where joined files repeat it."""
    header = grid.header
    filled = ", ".join(f"c{at}" for at in header.places.values())
    names = {at: header.names[at].strip() for at in header.places.values()}
    repeats = " and ".join(f"c{at} is not distinct from {literal(name)}" for at, name in names.items())
    flawed = f"(select *, {grid.flaw} as flaw from {grid.cells})"
    return f"(from {flawed} where coalesce({filled}, flaw) is not null and not ({repeats}))"


def _typed(job: Job, grid: Grid, words: Vocabulary, notation: Notation) -> str:
    """The grid with a value for every stored column: null where the cell cannot be read."""
    header = grid.header
    texts, values, joins = ["grid.*"], [], []
    for column in header.given:
        cell, text = header.cell(column.name), f"{column.name}_text"
        if column.decimals:
            texts.append(f"{notation.plain_text(cell, _is_percentage(header, column))} as {text}")
            value = as_decimal(text, column)
        elif is_word(column):
            sql_type = "timestamp" if column is TIMESTAMP else column.sql_type
            plain = is_plain(column, cell, job.options)
            value = f"case when {plain} then try_cast({cell} as {sql_type}) end"
            if meanings := words.meanings(column):
                spellings = job.table_of({"cell": "varchar", "meaning": sql_type}, meanings)
                joins.append(f"left join {spellings} as {cell}_is on {cell} = {cell}_is.cell")
                texts.append(f"{cell}_is.meaning as {cell}_meaning")
                value = f"coalesce({cell}_meaning, {value})"
        else:
            value = cell
        if column.when_blank is not None:
            value = f"case when {cell} is null then {literal(column.when_blank)}::{column.sql_type} else {value} end"
        values.append(f"{value} as {identifier(column.name)}")
    stamped = _FROM_TIMESTAMP if header.stamped else {}
    absent = [
        f"({stamped.get(column.name, literal(column.when_blank))})::{column.sql_type} as {identifier(column.name)}"
        for column in header.table.stored
        if column.name not in header.places
    ]
    cells = f"select {', '.join(texts)} from {grid.cells} as grid {' '.join(joins)}"
    return f"(select {', '.join(['*', *absent])} from (select *, {', '.join(values)} from ({cells})))"


def _is_percentage(header: Header, column: Column) -> str:
    if header.table.name == "dmp_factors":
        return f"lower({header.cell('method')}) = 'loss'"
    return literal(column.name == "loss_pct")


def _checks(job: Job, header: Header) -> list[Check]:
    """A row's checks in the order told. Those with no cause are of cells that are blank or unreadable."""
    unread = {
        column.name: f"{identifier(column.name)} is null"
        + (f" and {header.cell(column.name)} is not null" if column.may_be_blank else "")
        for column in header.given
    }
    checks = [Check(name, fails, "", "") for name, fails in unread.items()] + [
        replace(check, fails=f"({check.fails}) and not ({unread[check.column]})")
        for check in row_checks(header.table, job.options)
        if check.column in unread
    ]
    key = (*header.table.key, TIMESTAMP.name)
    return [replace(check, fails=unless_void(key, check.column, check.fails)) for check in checks]


def _checked(header: Header, checks: list[Check], typed: str) -> str:
    """Every row, with the numbers of the checks that it `failed`. A flawed row fails only as a whole: -1."""
    stored = ", ".join(identifier(column.name) for column in header.table.stored)
    numbers = ", ".join(f"case when {check.fails} then {number} end" for number, check in enumerate(checks))
    rounded = [
        f"case when {is_rounded(f'{column.name}_text', column)} then {literal(column.name)} end"
        for column in header.given
        if column.decimals
    ]
    return f"""select {stored}, line::integer as line,
        coalesce({", ".join([*rounded, "null::varchar"])}) as rounded,
        case when flaw is not null then [-1]
            when coalesce({numbers}) is not null then list_filter([{numbers}], lambda n: n is not null)
        end as failed
        from {typed}"""
