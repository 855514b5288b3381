"""For notebooks: `cmsc.settle` and `cmsc.open`. In every frame, money and megawatts are `decimal.Decimal`."""

from __future__ import annotations

import logging
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyRelation

from cmsc.billing.accounts import Accounts
from cmsc.billing.estimates import Estimate, pricing
from cmsc.billing.invoices import InvoiceLine, invoice_of, issue_invoice
from cmsc.billing.journal import draw_journal
from cmsc.billing.journal_store import JournalLine
from cmsc.defs.launch import settle_with_dagster
from cmsc.deliveries.records import Answer
from cmsc.desk import todo_rows
from cmsc.desk.tables import TableRequest
from cmsc.desk.todo import todo
from cmsc.disputes.coverage import not_checked
from cmsc.disputes.reconcile import COLUMNS, reconcile
from cmsc.disputes.reminders import after_settling, missing_statements
from cmsc.disputes.review import review, review_if_possible
from cmsc.faults import CmscError, UsageError, checked_doubts, grouped, listed
from cmsc.reports.screens import screened
from cmsc.reports.screens.decisions import REVIEWED_COLUMNS, reviewed
from cmsc.rulebook import RUNS, Period
from cmsc.rulebook.calendar import parse_day
from cmsc.runs.batch_inputs import settled_range
from cmsc.runs.plan import State
from cmsc.runs.request import Request
from cmsc.runs.wording import why_not
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.invoices import CORRECTIONS
from cmsc.trace.diff import FLAT_LINES, comparing
from cmsc.trace.explain import explain, moment_of
from cmsc.trace.explain.forms import as_text
from cmsc.trace.outcome import amendments_of, held_back, restatements_of, warnings_of
from cmsc.warehouse import refresh_warehouse
from cmsc.warehouse.export import in_range
from cmsc.warehouse.frame import VERSION_TABLES, VIEWS
from cmsc.warehouse.query import querying
from cmsc.warehouse.todo import TODO

__all__ = ["CmscError", "Warehouse", "open", "settle"]

DateLike = date | str
# pandas would make floats of whole numbers that have a null among them.
DTYPES = dict.fromkeys(("tinyint", "smallint", "integer", "bigint"), "Int64") | {
    "boolean": "boolean",
    "varchar": "str",
    "string": "str",
    "double": "float64",
}
_WAREHOUSE = {
    **{f"{view.schema}.{view.table.name}": view.table for view in VIEWS},
    **{f"{schema}.versions": table for schema, table in VERSION_TABLES.items()},
    "versions": VERSION_TABLES["main"],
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
        """A table as `cmsc export` gives it: by default, of each day's latest run.

        `versions`, and a name with its schema such as `inputs.meters`, give that table of the warehouse.
        """
        if stored := _WAREHOUSE.get(name):
            if run or version:
                raise UsageError(f"{name} is given as the warehouse has it. Leave out run and version.")
            return self.sql(f"from {name} where {in_range(stored, _day(first), _day(last))}")
        asked = TableRequest(self._home, name, _warn, _run(run), _day(first), _day(last), version)
        with asked.rows() as (con, query):
            return _frame(con.sql(query))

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

    def todo(self, as_of: DateLike | None = None) -> pd.DataFrame:
        """What needs a person, by deadline, as `cmsc todo`."""
        rows = [task.row for task in todo(self._home, _day(as_of))]
        return _frame_of([column.name for column in TODO.columns], rows)

    def reconcile(
        self,
        *files: Path | str | Iterable[Path | str],
        run: str | None = None,
        tolerance: Decimal | int | str = 0,
        participant: str | None = None,
    ) -> pd.DataFrame:
        """The lines of these statements that differ from ours, as `cmsc reconcile`. It records nothing.

        The frame's `attrs` hold `passes` and `verdict`. A warning tells of any line that could not be checked.
        """
        paths = [Path(it) for given in files for it in ([given] if isinstance(given, str | PathLike) else given)]
        if not paths:
            raise UsageError("Give the statements, as files or folders.")
        if not re.fullmatch(r"\d+(\.\d+)?", str(tolerance)):
            raise UsageError(f"{tolerance} is not a tolerance. Give dollars, as 0.05.")
        found = reconcile(self._home, paths, run, Decimal(str(tolerance)), participant)
        _warn([*found.warnings, *missing_statements(found.days, found.days, None, None)])
        _warn([found.verdict] if not_checked(found.coverage) else [])
        frame = _frame_of(COLUMNS, found.rows)
        frame.attrs = {"passes": found.passes, "verdict": found.verdict}
        return frame

    def estimate(
        self,
        input: Path | str | None = None,
        *,
        first: DateLike | None = None,
        last: DateLike | None = None,
        as_of: DateLike | None = None,
    ) -> pd.DataFrame:
        """As `cmsc estimate`, which keeps the estimates. If a day is refused, `CmscError` lists the faults."""
        request = Request.of(self._home, remembered=True, input=input and _folder(input), as_of=_day(as_of))
        made = pricing.estimate_range(request, _day(first), _day(last))
        refresh_warehouse(self._home)
        _warn(grouped(made.warnings))
        made.stop_if_refused()
        return _frame_of(Estimate._fields, made.rows)

    def invoice(self, period: str | None, *, issue: bool = False, reason: str | None = None) -> pd.DataFrame:
        """As `cmsc invoice`, where a period of None is `--corrections`. `attrs["issued"]` is false for a draft."""
        wanted = period if period is None or period.startswith(CORRECTIONS) else Period.parse(period)
        if issue and not isinstance(wanted, str):
            wanted = issue_invoice(self._home, wanted, self._signature(f"invoice({period!r})", reason)) or wanted
            refresh_warehouse(self._home)
        found = invoice_of(self._home, wanted)
        _warn(found.warnings)
        frame = _frame_of(InvoiceLine._fields, found.lines)
        frame.attrs = {"issued": bool(found.issued)}
        return frame

    def journal(self, period: str, *, accounts: Path | str | None = None, post: bool = False) -> pd.DataFrame:
        """As `cmsc journal`. `attrs["posted"]` is false for a draft."""
        billing_period, chart = Period.parse(period), Accounts.load(self._home, Path(accounts) if accounts else None)
        if post:
            review(self._home)  # what is written off must rest on our latest runs
        else:
            _warn(review_if_possible(self._home))
        signature = self._signature(f"journal({period!r})") if post else None
        found = draw_journal(self._home, billing_period, chart, redraw=False, post_as=signature)
        if post:
            refresh_warehouse(self._home)
        _warn(found.warnings)
        frame = _frame_of(JournalLine._fields, found.lines)
        frame.attrs = {"posted": found.posted}
        return frame

    def screen(
        self, *, first: DateLike | None = None, last: DateLike | None = None, everything: bool = False
    ) -> pd.DataFrame:
        """The open findings, as `cmsc screen`. With `everything`, also those that are dismissed or entered."""
        span = _day(first), _day(last)
        _warn(settled_range(self._home, None, *span)[1])
        screening = screened(self._home, *span)
        _warn(screening.notes)
        shown = [one.row for one in reviewed(self._home, screening) if everything or one.state == "open"]
        return _frame_of(REVIEWED_COLUMNS, shown)

    @staticmethod
    def _signature(call: str, reason: str | None = None) -> Signature:
        return Signature.here(reason, f"cmsc.open().{call}")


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
    folder = _folder(input)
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
    request = Request.of(Home.open(home, create=True), input=folder, **given)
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


def _frame_of(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    kinds = {name: pd.api.types.infer_dtype(frame[name]) for name in columns}
    return frame.astype({name: DTYPES.get(kind, "object") for name, kind in kinds.items()})


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _folder(input: Path | str) -> Path:
    if not Path(input).is_dir():
        raise CmscError(f"{input} is not a folder. Give the folder that holds the input files.")
    return Path(input)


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
