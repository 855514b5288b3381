"""Editions as the view `statement_lines`, from which statements, invoices and reconciliations are all made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from cmsc.engine import Connection, literal, sql_beside, values
from cmsc.rulebook import Rulebook
from cmsc.statements.editions import Edition
from cmsc.store import PERIOD, Home
from cmsc.store.reading import reading, rules_of
from cmsc.store.views import attach_versions

TABLES = ("cmsc_lines", "uplift_lines", "manual_lines", "market_totals")
SETTLEMENT_TYPES = {"preliminary": "P", "final": "F", "recalculated": "R"}
COPIED = "C"


@contextmanager
def open_statements(home: Home) -> Iterator[Connection]:
    """A connection with the macros that write and read records."""
    with reading(home, [], []) as con:
        con.execute(sql_beside(__file__, "macros"))
        yield con


@contextmanager
def open_lines(home: Home, editions: Sequence[Edition], participant: str | None = None) -> Iterator[Connection]:
    with open_statements(home) as con:
        attach_lines(con, home, editions, participant)
        yield con


def attach_lines(con: Connection, home: Home, editions: Sequence[Edition], participant: str | None = None) -> None:
    """Create `run_lines`, each run's whole amounts, and `statement_lines`."""
    versions = list(dict.fromkeys(version for edition in editions for version in edition.versions))
    attach_versions(con, home, versions, tables=TABLES)
    run_lines = sql_beside(__file__, "run_lines")
    if participant is None:
        con.execute(f"create temp view run_lines as {run_lines}")
    else:  # so few that they are best read once
        own = f"select * from ({run_lines}) where participant_id = {literal(participant)}"
        con.execute(f"create temp table run_lines as {own}")
    con.execute(sql_beside(__file__, "steps"))
    con.execute(f"insert into steps values {values(_steps(home, editions))}")
    con.execute(sql_beside(__file__, "lines"))


def _steps(home: Home, editions: Sequence[Edition]) -> Iterator[tuple[object, ...]]:
    rules: dict[int, Rulebook] = {}
    for edition in editions:
        for standing in edition.standing:
            if standing.publication not in rules:
                rules[standing.publication] = rules_of(home, standing)
            rate = rules[standing.publication].value("tax_rate", edition.day) or Decimal(0)
            printed_rate = f"{rate:.9f}".rstrip("0").ljust(len("0.1300"), "0")
            runs = [version.run for version in edition.versions if version.kind == standing.kind]
            for earlier_run, run in zip([None, *runs], runs, strict=False):
                letter = SETTLEMENT_TYPES[run] if run == edition.run else COPIED
                yield edition.run, edition.day, standing.kind == PERIOD, run, earlier_run, letter, rate, printed_rate
