"""Statements that have been read, set line by line against runs of ours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from cmsc.billing.lines import attach_lines
from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.causes import load_causes
from cmsc.disputes.caveats import has_hourly_prices
from cmsc.disputes.charge_types import types_of
from cmsc.disputes.pieces import Piece
from cmsc.engine import Connection, literal, records, sql_beside, values
from cmsc.settlement.amendments import OTHER_LINES, amendments_of
from cmsc.store import Home
from cmsc.store.reading import current_rules, manifest_of


class Pair(NamedTuple):
    """A participant's statement of one day, and the run of ours that it is set against."""

    pieces: Sequence[Piece]
    ours: StatementDay


@dataclass(frozen=True)
class DifferingLine:
    """A row of sql/differences.sql. What a line lacks is None."""

    status: str  # differs, missing or extra
    participant_id: str
    trading_date: date
    run: str  # ours
    record_type: str
    charge_type: int
    resource_id: str | None
    hour: int | None
    interval: int | None
    statement_amount: Decimal | None
    our_amount: Decimal | None
    difference: Decimal
    cause_kind: str  # a key of CAUSES
    finding: str  # the cause, with the figures that show it
    cause: str  # the finding, with a hint for the analyst
    amendments: str | None
    statement_tax: Decimal
    our_tax: Decimal
    tax_difference: Decimal
    file: str | None = None
    line: int | None = None
    comment: str | None = None
    statement_price_limit: Decimal | None = None
    our_price_limit: Decimal | None = None
    statement_op_market: Decimal | None = None
    our_op_market: Decimal | None = None
    statement_op_dispatch: Decimal | None = None
    our_op_dispatch: Decimal | None = None
    statement_op_actual: Decimal | None = None
    our_op_actual: Decimal | None = None
    statement_reason_code: str | None = None
    our_reason_code: str | None = None
    our_price: Decimal | None = None
    our_market_mw: Decimal | None = None
    our_dispatch_mw: Decimal | None = None
    our_actual_mw: Decimal | None = None
    our_section: str | None = None
    location: str | None = None  # the operator's name for the resource
    statement_quantity: Decimal | None = None
    our_quantity: Decimal | None = None
    statement_price: Decimal | None = None

    def with_amendments(self, cause: str) -> str:
        return f"{cause}; not applied here: {self.amendments}" if self.amendments else cause


def compare(con: Connection, home: Home, pairs: Sequence[Pair], tolerance: Decimal, *, by_comment: bool) -> None:
    """Create tables `known_types`, `compared`, `operator_lines` and `differing_lines`. Table `owners` must be there.

    Without `by_comment`, a location's manual lines of one charge type count as one line.
    """
    rows = values((piece.sheet, piece.participant, piece.day, ours.run) for pieces, ours in pairs for piece in pieces)
    statement_days, rules = list(dict.fromkeys(pair.ours for pair in pairs)), current_rules(home, None)
    attach_lines(con, home, statement_days)
    standing = {version.publication for statement_day in statement_days for version in statement_day.standing}
    own_data = [publication for publication in standing if manifest_of(home, publication).own_data]
    hourly = [(ours.run, str(ours.day)) for ours in statement_days if any(map(has_hourly_prices, ours.standing))]
    load_causes(con)
    _load_known_types(con, home, statement_days)
    con.execute(
        f"""create temp table pairs (sheet, participant_id, trading_date, run) as values {rows};
        set variable tolerance = {literal(tolerance)};
        set variable own_data = {literal(own_data)};
        set variable hourly_prices = {literal(hourly)}::varchar[][];
        set variable by_comment = {literal(by_comment)};
        create temp macro amendments_beside(found) as {amendments_of(rules, "found", OTHER_LINES)};
        create temp view touched as select
            (run, trading_date, resource_id, charge_type, hour, "interval") as line_key,
            {amendments_of(rules, "credits", of_runs=True)} as amendments
        from cmsc_lines as credits"""
    )
    con.execute(sql_beside(__file__, "sql/compare"))
    con.execute(sql_beside(__file__, "sql/differences"))


def _load_known_types(con: Connection, home: Home, statement_days: Sequence[StatementDay]) -> None:
    """A charge type is checked on a day only if the version that is compared had its charge on."""
    types = types_of(home, {version for ours in statement_days for version in ours.standing})
    known = [
        ((ours.run, ours.day, *key), it)
        for ours in statement_days
        for v in ours.standing
        for key, it in types[v].items()
    ]
    on_last = dict(sorted(known, key=lambda item: item[1].is_on))
    rows = values((*key, it.charge, it.label, it.switch, it.is_on) for key, it in on_last.items())
    con.execute(
        f"""create temp table known_types as select * replace (switch::varchar as switch)
        from (values {rows}) as known (run, trading_date, record_type, charge_type, charge, label, switch, is_on)"""
    )


def differing_lines(con: Connection) -> list[DifferingLine]:
    """The lines come in the order of the statements, and within each by charge type, location and time."""
    order = 'trading_date, participant_id, run, record_type, charge_type, resource_id, hour, "interval", comment'
    rows = records(con, f"select * from differing_lines order by {order}")
    for row, name in product(rows, ("statement_price", "our_price")):  # as text, each keeps just its own decimals
        row[name] = None if row[name] == "blank" else Decimal(row[name])
    return [DifferingLine(**row) for row in rows]
