"""For notebooks: `cmsc.settle` and `cmsc.open`. In every frame, money and megawatts are `decimal.Decimal`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyRelation

from cmsc.analysis.diff import FLAT_LINES, comparing
from cmsc.analysis.explain import explain, moment_of
from cmsc.analysis.explain.forms import as_text
from cmsc.analysis.query import querying
from cmsc.defs.launch import settle_with_dagster
from cmsc.faults import CmscError, UsageError, listed
from cmsc.rulebook import RUNS
from cmsc.rulebook.calendar import parse_day
from cmsc.runs.day_plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.wording import why_not
from cmsc.store import Home
from cmsc.store.reading import output_table, reading, selected

__all__ = ["CmscError", "Warehouse", "open", "settle"]

Day = date | str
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
        first: Day | None = None,
        last: Day | None = None,
        version: int | None = None,
    ) -> pd.DataFrame:
        """A published table, as `cmsc export` gives it: by default, each day's latest run."""
        order = output_table(name).order
        with reading(self._home, selected(self._home, _run(run), _day(first), _day(last), version), [name]) as con:
            return _frame(con.sql(f"select * from {name} order by trading_date, {order}"))

    def sql(self, query: str) -> pd.DataFrame:
        """One read-only query. Its tables hold every run."""
        with querying(self._home, query) as (result, _):
            return _frame(result)

    def diff(
        self,
        old: str | None = None,
        new: str | None = None,
        *,
        first: Day | None = None,
        last: Day | None = None,
        participant: str | None = None,
    ) -> pd.DataFrame:
        """The lines that differ between two runs or versions, with their causes, as `cmsc diff` gives them."""
        with comparing(self._home, old, new, _day(first), _day(last), participant) as comparison:
            return _frame(comparison.con.sql(FLAT_LINES))

    def explain(
        self,
        name: str,
        when: Day,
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
    first: Day | None = None,
    last: Day | None = None,
    run: str = "preliminary",
    as_of: Day | None = None,
    rules: Path | str | None = None,
    allow_gaps: bool = False,
    partial: bool = False,
    own_data: bool = False,
    date_order: str | None = None,
) -> Warehouse:
    """As `cmsc settle`. If a day or period is refused, the others are published and `CmscError` lists the faults."""
    if not Path(input).is_dir():
        raise CmscError(f"{input} is not a folder. Give the folder that holds the input files.")
    if date_order not in (None, "dmy", "mdy"):
        raise UsageError(f"{date_order} is not a date order. Give dmy or mdy.")
    span = _day(first), _day(last)
    given: dict[str, Any] = {"run": _run(run), "as_of": _day(as_of), "rules": rules, "date_order": date_order}
    given |= {"allow_gaps": allow_gaps, "partial": partial, "own_data": own_data}
    request = Request.of(Home.open(home, create=True), input=input, **given)
    outcome = settle_with_dagster(request, *span)

    plans = [*outcome.days, *outcome.periods]
    unsettled = [f"{plan.label} is {plan.state}: {why_not(plan)}." for plan in plans if _is_held_up(plan)]
    if not outcome.ok:
        raise CmscError("\n".join([*listed(outcome.faults), *unsettled]))
    noted = listed(warning for plan in plans if plan.settled and plan.issued for warning in plan.issued.warnings)
    for message in (*outcome.warnings, *noted, *unsettled):
        warnings.warn(message, stacklevel=2)
    return Warehouse(request.home)


def _is_held_up(plan: Plan) -> bool:
    return not plan.settled and plan.state != State.NO_DATA


def _frame(result: DuckDBPyRelation) -> pd.DataFrame:
    """DuckDB's own `df` would turn decimals into floats."""
    frame = pd.DataFrame(result.fetchall(), columns=range(len(result.columns)), dtype=object)
    typed = frame.astype({index: DTYPES.get(sql_type.id, "object") for index, sql_type in enumerate(result.types)})
    return typed.set_axis(result.columns, axis="columns")


def _run(run: str | None) -> str | None:
    if run is not None and run not in RUNS:
        raise UsageError(f"{run} is not a run. Give {', '.join(RUNS)}.")
    return run


def _day(day: Day | None) -> date | None:
    if isinstance(day, str):
        return parse_day(day)
    return day and _plain_date(day)


def _plain_date(day: date) -> date:
    return day.date() if isinstance(day, datetime) else day
