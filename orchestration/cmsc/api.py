"""For notebooks: `cmsc.settle` and `cmsc.open`. In every frame, money and megawatts are `decimal.Decimal`."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyRelation

from cmsc.defs.launch import settle_with_dagster
from cmsc.deliveries.records import Answer
from cmsc.desk import todo_rows
from cmsc.disputes.reminders import after_settling
from cmsc.faults import CmscError, UsageError, checked_doubts, listed
from cmsc.rulebook import RUNS
from cmsc.rulebook.calendar import parse_day
from cmsc.runs.plan import State
from cmsc.runs.request import Request
from cmsc.runs.wording import why_not
from cmsc.store import Home
from cmsc.store.reading import output_table, reading, selected
from cmsc.trace.diff import FLAT_LINES, comparing
from cmsc.trace.explain import explain, moment_of
from cmsc.trace.explain.forms import as_text
from cmsc.trace.outcome import amendments_of, held_back, restatements_of, warnings_of
from cmsc.warehouse.query import querying

__all__ = ["CmscError", "Warehouse", "open", "settle"]

DateLike = date | str
# pandas would make floats of whole numbers that have a null among them.
DTYPES = dict.fromkeys(("tinyint", "smallint", "integer", "bigint"), "Int64") | {
    "boolean": "boolean",
    "varchar": "str",
    "double": "float64",
}


@dataclass(frozen=True)
class Warehouse:
    """What a home has published. Each call sees the home as it is then, and holds nothing open."""

    _home: Home

    def table(
        self,
        name: str,
        *,
        run: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        version: int | None = None,
    ) -> pd.DataFrame:
        """A published table, as `cmsc export` gives it: by default, each day's latest run."""
        order = output_table(name).order
        with reading(self._home, selected(self._home, _run(run), _day(first), _day(last), version), [name]) as con:
            return _frame(con.sql(f"select * from {name} order by trading_date, {order}"))

    def sql(self, query: str) -> pd.DataFrame:
        """One read-only query, as `cmsc sql`. Schema `latest` has one run of each day, and `main` every run."""
        with querying(self._home, query, todo_rows) as (result, _):
            return _frame(result)

    def diff(
        self,
        old: str | None = None,
        new: str | None = None,
        *,
        first: DateLike | None = None,
        last: DateLike | None = None,
        participant: str | None = None,
    ) -> pd.DataFrame:
        """The lines that differ between two runs or versions, with their causes, as `cmsc diff` gives them."""
        with comparing(self._home, old, new, _day(first), _day(last), participant) as comparison:
            return _frame(comparison.con.sql(FLAT_LINES))

    def explain(
        self,
        name: str,
        when: DateLike,
        hour: int | None = None,
        interval: int | None = None,
        *,
        run: str | None = None,
        version: int | None = None,
        participant: bool = False,
    ) -> str:
        """The text of `cmsc explain`."""
        moment = moment_of(when) if isinstance(when, str) else _plain_date(when)
        return as_text(
            explain(self._home, name, moment, hour, interval, run=_run(run), number=version, participant=participant)
        )


def open(home: Path | str | None = None) -> Warehouse:
    """An existing home: the one given, else CMSC_HOME, else ./cmsc-home."""
    return Warehouse(Home.open(home))


def settle(
    input: Path | str,
    home: Path | str | None = None,
    *,
    first: DateLike | None = None,
    last: DateLike | None = None,
    run: str = "preliminary",
    as_of: DateLike | None = None,
    rules: Path | str | None = None,
    allow_gaps: bool = False,
    partial: bool = False,
    own_data: bool = False,
    whole_market: bool = False,
    allow: Iterable[str] | str = (),
    date_order: str | None = None,
    strict: bool = False,
    force: bool = False,
    answer: str | None = None,
    reason: str | None = None,
) -> Warehouse:
    """As `cmsc settle`. If a day or period is refused, the others are published and `CmscError` lists the faults."""
    if not Path(input).is_dir():
        raise CmscError(f"{input} is not a folder. Give the folder that holds the input files.")
    if date_order not in (None, "dmy", "mdy"):
        raise UsageError(f"{date_order} is not a date order. Give dmy or mdy.")
    if answer not in (None, *Answer):
        raise UsageError(f"{answer} is not an answer. Give accept or keep.")
    if own_data and whole_market:
        raise UsageError("own_data and whole_market are opposites. Give one of them.")
    span = _day(first), _day(last)
    given: dict[str, Any] = {"run": _run(run), "as_of": _day(as_of), "rules": rules, "date_order": date_order}
    given |= {"allow_gaps": allow_gaps, "partial": partial, "own_data": own_data, "strict": strict}
    given |= {"whole_market": whole_market, "allow": checked_doubts([allow] if isinstance(allow, str) else allow)}
    given |= {"answer": answer and Answer(answer)}
    given |= {"force": force, "reason": reason, "command": f"cmsc.settle({str(input)!r}, run={run!r})"}
    request = Request.of(Home.open(home, create=True), input=input, **given)
    outcome = settle_with_dagster(request, *span)

    for note in (*outcome.answered, *amendments_of(request, outcome), *after_settling(request.home)):
        logging.getLogger("cmsc").info(note)
    # A restatement is announced although another day was refused.
    told = [*warnings_of(request, outcome), "\n".join(restatements_of(request, outcome))]
    for message in filter(None, [*told, *(held_back(outcome) if outcome.ok else [])]):
        warnings.warn(message, stacklevel=2)
    if not outcome.ok:
        refused = [plan for plan in (*outcome.days, *outcome.periods) if plan.state == State.REFUSED]
        reasons = [f"{plan.label} is {plan.state}: {why_not(plan)}." for plan in refused]
        raise CmscError("\n".join([*listed(outcome.faults), *reasons, *held_back(outcome)]))
    return Warehouse(request.home)


def _frame(result: DuckDBPyRelation) -> pd.DataFrame:
    """DuckDB's own `df` would turn decimals into floats."""
    frame = pd.DataFrame(result.fetchall(), columns=range(len(result.columns)), dtype=object)
    typed = frame.astype({index: DTYPES.get(sql_type.id, "object") for index, sql_type in enumerate(result.types)})
    return typed.set_axis(result.columns, axis="columns")


def _run(run: str | None) -> str | None:
    if run is not None and run not in RUNS:
        raise UsageError(f"{run} is not a run. Give {', '.join(RUNS)}.")
    return run


def _day(day: DateLike | None) -> date | None:
    if isinstance(day, str):
        return parse_day(day)
    return day and _plain_date(day)


def _plain_date(day: date) -> date:
    return day.date() if isinstance(day, datetime) else day
