"""Editions as the view `statement_lines`, from which statements, invoices and reconciliations are all made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from cmsc.billing.statement_days import StatementDay
from cmsc.engine import Connection, literal, sql_beside, values
from cmsc.rulebook import Rulebook
from cmsc.settlement.charges import LINE_TABLES, every_line
from cmsc.store import PERIOD, Home
from cmsc.store.integrity import check_published
from cmsc.store.reading import reading, rules_of
from cmsc.store.views import attach_versions

TABLES = (*LINE_TABLES, "market_totals")
SETTLEMENT_TYPES = {"preliminary": "P", "final": "F", "recalculated": "R"}
COPIED = "C"


@contextmanager
def open_statements(home: Home) -> Iterator[Connection]:
    """A connection with the macros that write and read records."""
    with reading(home, [], []) as con:
        con.execute(sql_beside(__file__, "macros"))
        yield con


@contextmanager
def open_lines(
    home: Home, statement_days: Sequence[StatementDay], participant: str | None = None
) -> Iterator[Connection]:
    with open_statements(home) as con:
        attach_lines(con, home, statement_days, participant)
        yield con


def attach_lines(
    con: Connection, home: Home, statement_days: Sequence[StatementDay], participant: str | None = None
) -> None:
    """Create `run_lines`, each run's whole amounts, and `statement_lines`."""
    versions = list(dict.fromkeys(version for statement_day in statement_days for version in statement_day.versions))
    check_published(home, versions, TABLES)
    attach_versions(con, home, versions, tables=TABLES)
    run_lines = run_lines_in("main")
    if participant is None:
        con.execute(f"create temp view run_lines as {run_lines}")
    else:  # so few that they are best read once
        own = f"select * from ({run_lines}) where participant_id = {literal(participant)}"
        con.execute(f"create temp table run_lines as {own}")
    con.execute(sql_beside(__file__, "steps"))
    con.execute(f"insert into steps values {values(steps_of(home, statement_days))}")
    con.execute(f"create temp view statement_lines as {sql_beside(__file__, 'lines')}")


def run_lines_in(schema: str) -> str:
    return f"with every_line as not materialized ({every_line(schema)}) from ({sql_beside(__file__, 'run_lines')})"


def steps_of(home: Home, statement_days: Sequence[StatementDay]) -> Iterator[tuple[object, ...]]:
    """The rows of table `steps`."""
    rules: dict[int, Rulebook] = {}
    for statement_day in statement_days:
        for standing in statement_day.standing:
            if standing.publication not in rules:
                rules[standing.publication] = rules_of(home, standing)
            rate = rules[standing.publication].value("tax_rate", statement_day.day) or Decimal(0)
            printed_rate = f"{rate:.9f}".rstrip("0").ljust(len("0.1300"), "0")
            runs = [version.run for version in statement_day.versions if version.kind == standing.kind]
            for earlier_run, run in zip([None, *runs], runs, strict=False):
                letter = SETTLEMENT_TYPES[run] if run == statement_day.run else COPIED
                yield (
                    statement_day.run,
                    statement_day.day,
                    standing.kind == PERIOD,
                    run,
                    earlier_run,
                    letter,
                    rate,
                    printed_rate,
                )
