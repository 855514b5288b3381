"""The quick way: one streaming pass that takes only plainly written cells, and gives up on any doubt."""

from __future__ import annotations

import duckdb

from cmsc.engine import identifier, literal
from cmsc.ingest.columns import DATE, FLAG, SMALL, TEXT, Column
from cmsc.ingest.parts import Part, ReadOptions, stored_rows
from cmsc.ingest.read.checks import choices_of, row_checks
from cmsc.ingest.read.grid import has_bare_ends
from cmsc.ingest.read.header import TIMESTAMP, Header
from cmsc.ingest.read.job import Job

_ACCENTED = literal(r"[\pL\pN](.*[\pL\pN])?")
_FEW_ROWS = 50_000  # reading so few once is quicker than opening their file for each column
_PLAIN_FORMS = {"zone": "[A-Z0-9]+", "month": "20[0-9]{2}-(0[1-9]|1[0-2])"}


def is_plain(column: Column, cell: str, options: ReadOptions) -> str:
    """SQL that is true only of text which a cast reads rightly, or refuses. Patterns cost the most."""
    if column is TIMESTAMP:
        return f"{cell} is null"
    if column.sql_type == DATE:
        return f"{cell} like '20__-__-__'"
    if column.sql_type == FLAG:
        return f"{cell} in ('true', 'false', 'True', 'False')"
    if column.sql_type == SMALL:
        return f"strlen({cell}) <= 2 and {cell} >= '0'"
    if column.choices or column.form == "event_kind":
        return f"{cell} in ({', '.join(map(literal, choices_of(column, options))) or 'null'})"
    if column.decimals:
        # With few enough characters after its point, a cast reads a number exactly or refuses it. It takes 1_0 too.
        short = f"strlen({cell}) - strpos({cell}, '.') <= {column.decimals} and not contains({cell}, '_')"
        return f"case when {short} then true else regexp_full_match({cell}, {literal(number_pattern(column))}) end"
    if column.decimals == 0:
        pattern = number_pattern(column)
    elif column.form in _PLAIN_FORMS:
        pattern = _PLAIN_FORMS[column.form]
    else:
        return f"({has_bare_ends(cell)} or regexp_full_match({cell}, {_ACCENTED}))"
    return f"regexp_full_match({cell}, {literal(pattern)})"


def number_pattern(column: Column) -> str:
    """A number that needs no rounding."""
    return rf"-?[0-9]+(?:\.[0-9]{{1,{column.decimals}}}0*)?" if column.decimals else "[0-9]{1,6}"


def read_clean(job: Job, header: Header, cells: str, *, numbered: bool = False) -> Part | None:
    """Every row of `cells`, a relation of text `c0`, `c1`, … (and `line`, if `numbered`), or None on any doubt."""
    if header.stamped or header.faults():
        return None
    values = [f"{_cast(c, header.cell(c.name), job.options)} as {header.cell(c.name)}" for c in header.given]
    return read_typed(job, header, f"(select {', '.join(values)}{', line' * numbered} from {cells})", numbered=numbered)


def read_typed(job: Job, header: Header, cells: str, *, numbered: bool = False) -> Part | None:
    """The same, of cells that have their columns' types already."""
    values = [f"{_or_default(c, header.cell(c.name))} as {identifier(c.name)}" for c in header.given]
    try:
        part = job.part(header.table, f"select {', '.join(values)}{', line::integer as line' * numbered} from {cells}")
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        return None
    return None if _has_doubtful_row(job, header, part) else part


def _cast(column: Column, cell: str, options: ReadOptions) -> str:
    if column.sql_type == TEXT:
        return cell
    # As a filter the test would be pushed down, and each cell parsed twice.
    text = f"case when {_is_sound(column, cell, options)} then {cell} else error('not plainly written') end"
    return f"({text})::{column.sql_type}"


def _or_default(column: Column, cell: str) -> str:
    return cell if column.when_blank is None else f"coalesce({cell}, {literal(column.when_blank)})::{column.sql_type}"


def _has_doubtful_row(job: Job, header: Header, part: Part) -> bool:
    """Asked of the Parquet, a column at a time, so that its dictionaries and statistics answer for most rows."""
    checks = row_checks(header.table, job.options)
    searches = []
    for column in header.table.columns:
        name, fails = identifier(column.name), [check.fails for check in checks if check.column == column.name]
        if column.sql_type == TEXT and column in header.given:
            # Inside an aggregate the tests are not pushed below the `distinct`.
            fails.append(f"{_is_sound(column, name, job.options)} is not true")
            searches.append(f"select bool_or(({') or ('.join(fails)})) from (select distinct {name} from part)")
        elif fails:
            searches.append(f"select count(*) > 0 from part where ({') or ('.join(fails)})")
    rows = stored_rows(header.table, [job.scratch / part.parquet])
    kept = "materialized" if part.rows < _FEW_ROWS else "not materialized"
    query = f"with part as {kept} (from {rows}) {' union all '.join(searches)}"
    return any(found for (found,) in job.con.execute(query).fetchall())


def _is_sound(column: Column, cell: str, options: ReadOptions) -> str:
    plain = is_plain(column, cell, options)
    return f"({cell} is null or ({plain}))" if column.may_be_blank else f"({plain})"
