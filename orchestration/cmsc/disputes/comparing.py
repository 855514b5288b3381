"""The two steps of any comparison: read the statements, then set the chosen ones against runs of ours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cmsc.billing.lines import attach_lines, open_statements
from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.causes import DifferingLine, load_causes
from cmsc.disputes.caveats import has_hourly_prices
from cmsc.disputes.charge_types import load_charge_types
from cmsc.disputes.pieces import Piece
from cmsc.disputes.reading import load_records, read_compared
from cmsc.engine import Connection, literal, records, sql_beside, values
from cmsc.rulebook import Rulebook
from cmsc.settlement.amendments import amendments_of
from cmsc.store import Home
from cmsc.store.reading import manifest_of


class Pair(NamedTuple):
    """A participant's statement of one day, and the run of ours that it is set against."""

    pieces: Sequence[Piece]
    ours: StatementDay


@contextmanager
def open_records(home: Home, files: Sequence[Path], names: Sequence[str]) -> Iterator[Connection]:
    """A connection with the files' `records`, `headers` and `sheet_days`, and `stated`: what can be compared."""
    with open_statements(home) as con:
        load_records(con, files, names)
        load_charge_types(con, home)
        read_compared(con)
        con.execute(sql_beside(__file__, "sql/sheet_days"))
        yield con


def compare(
    con: Connection, home: Home, rules: Rulebook, pairs: Sequence[Pair], tolerance: Decimal, *, by_comment: bool
) -> None:
    """Create tables `compared`, of every line, and `differing_lines`. Table `owners` must be there.

    Without `by_comment`, a location's manual lines of one charge type count as one line.
    """
    rows = values((piece.sheet, piece.participant, piece.day, ours.run) for pieces, ours in pairs for piece in pieces)
    statement_days = list(dict.fromkeys(pair.ours for pair in pairs))
    attach_lines(con, home, statement_days)
    standing = {version.publication for statement_day in statement_days for version in statement_day.standing}
    own_data = [publication for publication in standing if manifest_of(home, publication).own_data]
    hourly = [(ours.run, str(ours.day)) for ours in statement_days if any(map(has_hourly_prices, ours.standing))]
    load_causes(con)
    con.execute(
        f"""create temp table pairs (sheet, participant_id, trading_date, run) as values {rows};
        set variable tolerance = {literal(tolerance)};
        set variable own_data = {literal(own_data)};
        set variable hourly_prices = {literal(hourly)}::varchar[][];
        set variable by_comment = {literal(by_comment)};
        create temp view touched as select
            (run, trading_date, resource_id, charge_type, hour, "interval") as line_key,
            {amendments_of(rules, "cmsc_lines")} as amendments
        from cmsc_lines"""
    )
    con.execute(sql_beside(__file__, "sql/compare"))
    con.execute(sql_beside(__file__, "sql/differences"))


def differing_lines(con: Connection) -> list[DifferingLine]:
    """In the order of the statements, and within each by charge type, location and time."""
    return records(
        con,
        """select * from differing_lines
        order by trading_date, participant_id, run, record_type, charge_type, resource_id, hour, "interval", comment""",
    )
