"""The quick way: one streaming pass that takes only plainly written cells, and gives up on any doubt."""

from __future__ import annotations

import duckdb

from cmsc.engine import identifier, literal
from cmsc.ingest.parts import Part, ReadOptions
from cmsc.ingest.read.checks import choices_of, row_checks
from cmsc.ingest.read.header import Header
from cmsc.ingest.read.job import Job
from cmsc.ingest.tables import DATE, FLAG, SMALL, Column

_DOUBT = "error('not plainly written')"


def is_plain(column: Column, cell: str, options: ReadOptions) -> str:
    """SQL that is true only of text which a cast reads rightly, or refuses."""
    if column.sql_type == DATE:
        return f"regexp_full_match({cell}, '20[0-9]{{2}}-[0-9]{{2}}-[0-9]{{2}}')"
    if column.sql_type == FLAG:
        return f"{cell} in ('true', 'false')"
    if column.decimals == 0:
        pattern = "[0-9]{1,2}" if column.sql_type == SMALL else "[0-9]{1,6}"
    elif column.decimals:
        pattern = rf"-?[0-9]+(\.[0-9]{{1,{column.decimals}}}0*)?"
    elif choices := choices_of(column, options):
        return f"{cell} in ({', '.join(map(literal, choices))})"
    else:
        forms = {"zone": "[A-Z0-9]+", "month": "20[0-9]{2}-(0[1-9]|1[0-2])", "event_kind": "$^"}
        pattern = forms.get(column.form, "[!-~](.*[!-~])?")
    return f"regexp_full_match({cell}, {literal(pattern)})"


def when_blank(column: Column) -> str:
    return f"{literal(False if column.sql_type == FLAG else column.default)}::{column.sql_type}"


def _value(column: Column, header: Header, options: ReadOptions) -> str:
    if column.name not in header.places:
        return when_blank(column)
    cell = header.cell(column.name)
    blank = f"when {cell} is null then {when_blank(column)}" if column.may_be_blank else ""
    return f"case {blank} when {is_plain(column, cell, options)} then {cell}::{column.sql_type} else {_DOUBT} end"


def read_clean(job: Job, header: Header, cells: str) -> Part | None:
    """Every row of `cells`, a relation of `c0`, `c1`, … and `line`, or None if one needs a closer look."""
    if header.stamped or header.faults():
        return None
    table = header.table
    values = ", ".join(f"{_value(c, header, job.options)} as {identifier(c.name)}" for c in table.stored)
    fails = " or ".join(f"({check.fails})" for check in row_checks(table, job.options)) or "false"
    # The checks ride on a column: as a filter they would be pushed down, and parse each cell twice.
    checked = f"case when {fails} then {_DOUBT} else line end::integer as line"
    try:
        return job.part(table, f"select * replace ({checked}) from (select {values}, line from {cells})")
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        return None
