"""How much of the operator's statements was checked, so that no verdict speaks for more than that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.engine import Connection, connect, sql_beside
from cmsc.engine.text import counted
from cmsc.store import Home
from cmsc.store.operator_lines import operator_lines_query
from cmsc.store.register import ZERO


class Coverage(NamedTuple):
    """The dollars of one charge type on one statement."""

    participant_id: str
    trading_date: date
    run: str
    charge_type: int
    stated: Decimal
    tax: Decimal
    agreeing: Decimal
    differing: Decimal
    not_checked: Decimal
    tax_not_checked: Decimal
    lines_not_checked: int
    gross: Decimal  # with charges and payments alike counted as positive
    gross_checked: Decimal


class TypeTotal(NamedTuple):
    """The statements' dollars of one charge type. A missing line shows in `difference` alone."""

    charge_type: int
    stated: Decimal
    agreeing: Decimal
    differing: Decimal
    not_checked: Decimal
    difference: Decimal


def coverage_in(con: Connection) -> list[Coverage]:
    return [Coverage(*row) for row in con.execute(sql_beside(__file__, "sql/coverage")).fetchall()]


def recorded_coverage(home: Home, first: date = date.min, last: date = date.max) -> list[Coverage]:
    """The coverage of each participant's latest recorded statement of these days."""
    with connect() as con:
        con.execute(f"create view operator_lines as {operator_lines_query(home, first, last, latest=True)}")
        return coverage_in(con)


def by_charge_type(coverage: Sequence[Coverage], differences: Iterable[tuple[int, Decimal]]) -> list[TypeTotal]:
    rows = [(it.charge_type, it.stated, it.agreeing, it.differing, it.not_checked, ZERO) for it in coverage]
    rows += [(charge_type, ZERO, ZERO, ZERO, ZERO, difference) for charge_type, difference in differences]
    totals: dict[int, list[Decimal]] = {}
    for charge_type, *amounts in sorted(rows):
        totals[charge_type] = [a + b for a, b in zip(totals.get(charge_type, [ZERO] * 5), amounts, strict=True)]
    return [TypeTotal(charge_type, *amounts) for charge_type, amounts in totals.items()]


def how_much(coverage: Sequence[Coverage]) -> str:
    """The share is rounded down, so that 100 % means all."""
    gross, checked = sum((it.gross for it in coverage), ZERO), sum((it.gross_checked for it in coverage), ZERO)
    if not (left := not_checked(coverage)):
        return f"Every line was checked: {gross:,f} of charges and payments."
    share = f" ({100 * checked // gross} %)" if checked != gross else ""
    return f"Checked {checked:,f} of the {gross:,f} of charges and payments{share}. {left}"


def not_checked(coverage: Sequence[Coverage]) -> str:
    if not (left := [it for it in coverage if it.lines_not_checked]):
        return ""
    lines, net = sum(it.lines_not_checked for it in left), sum(it.not_checked for it in left)
    types = ", ".join(map(str, sorted({it.charge_type for it in left})))
    return f"Not checked: {counted(lines, 'line')} of charge type {types}, net {net:,f}."
