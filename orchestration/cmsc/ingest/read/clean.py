"""The quick way: one streaming pass that takes only plainly written cells, and gives up on any doubt."""

from __future__ import annotations

import duckdb

from cmsc.engine import identifier, literal
from cmsc.ingest.parts import Part, ReadOptions
from cmsc.ingest.read.checks import choices_of, row_checks
from cmsc.ingest.read.grid import has_bare_ends
from cmsc.ingest.read.header import TIMESTAMP, Header
from cmsc.ingest.read.job import Job
from cmsc.ingest.tables import DATE, FLAG, SMALL, Column

_ACCENTED = literal(r"[\pL\pN](.*[\pL\pN])?")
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
        number = literal(rf"-?[0-9]+(\.[0-9]{{1,{column.decimals}}}0*)?")
        return f"case when {short} then true else regexp_full_match({cell}, {number}) end"
    if column.decimals == 0:
        pattern = "[0-9]{1,6}"
    elif column.form in _PLAIN_FORMS:
        pattern = _PLAIN_FORMS[column.form]
    else:
        return f"({has_bare_ends(cell)} or regexp_full_match({cell}, {_ACCENTED}))"
    return f"regexp_full_match({cell}, {literal(pattern)})"


def when_blank(column: Column) -> str:
    return f"{literal(False if column.sql_type == FLAG else column.default)}::{column.sql_type}"


def read_clean(job: Job, header: Header, cells: str) -> Part | None:
    """Every row of `cells`, a relation of `c0`, `c1`, … and `line`, or None if one needs a closer look."""
    if header.stamped or header.faults():
        return None
    table = header.table
    values = ", ".join(f"{_value(column, header)} as {identifier(column.name)}" for column in table.stored)
    plain = " and ".join(_is_sound(column, header, job.options) for column in header.given)
    typed = f"select {values}, line, case when {plain} then false else true end as doubtful from {cells}"
    fails = " or ".join(["doubtful", *(f"({check.fails})" for check in row_checks(table, job.options))])
    # The checks ride on a column: as a filter they would be pushed down, and parse each cell twice.
    line = f"case when {fails} then error('not plainly written') else line end::integer as line"
    try:
        return job.part(table, f"select * exclude (line, doubtful), {line} from ({typed})")
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        return None


def _value(column: Column, header: Header) -> str:
    if column.name not in header.places:
        return when_blank(column)
    value = f"{header.cell(column.name)}::{column.sql_type}"
    has_default = column.default is not None or column.sql_type == FLAG
    return f"coalesce({value}, {when_blank(column)})" if has_default else value


def _is_sound(column: Column, header: Header, options: ReadOptions) -> str:
    cell = header.cell(column.name)
    plain = is_plain(column, cell, options)
    return f"({cell} is null or ({plain}))" if column.may_be_blank else f"({plain})"
