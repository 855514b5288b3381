"""The cases and period amounts that a billing period's close can see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import Any

from cmsc.deliveries.entries import ENTERED
from cmsc.engine import Connection, connect, literal, records, sql_beside, values
from cmsc.engine.findings import find
from cmsc.engine.models import build_models
from cmsc.faults import Fault
from cmsc.ingest.checks import conflicts
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Calendar, Period, Rulebook
from cmsc.settlement.cases import Case, visible_cases
from cmsc.settlement.period import item_faults
from cmsc.settlement.scope import BatchDay, load_scope

PERIOD_TABLES = ("cases", "period_amounts")


def stage_periods(con: Connection, snapshot: Snapshot, rules: Rulebook, last_days: Sequence[BatchDay]) -> None:
    """Makes the views `stg_cases` and `stg_period_amounts`, which show what the days in `batch.days` can see."""
    load_scope(con, last_days, rules)
    load_inputs(con, snapshot, tables=PERIOD_TABLES, copy=True)
    build_models(con, ["stg_cases", "stg_period_amounts"])


def hidden_by_entries(con: Connection) -> list[Fault]:
    """The steps that a file has gained since `cmsc cases` revised its row. They would be ignored without a word."""
    con.execute(f"set variable entered = {literal(ENTERED)}")
    return find(con, sql_beside(__file__, "cases/hidden_steps"))


class PeriodInputs:
    """A snapshot's period tables, staged once and then asked about any dates. Without them, `con` is None."""

    def __init__(self, con: Connection | None, snapshot: Snapshot, rules: Rulebook) -> None:
        self.con, self.snapshot, self.rules, self.calendar = con, snapshot, rules, Calendar(rules)
        self._cases_on: dict[date, list[Case]] = {}  # by the date of the run that sees them
        if con:
            stage_periods(con, snapshot, rules, [])

    def cases(self, last_days: Sequence[BatchDay]) -> dict[date, list[Case]]:
        if not self.con or not self.snapshot.of("cases"):
            return {}
        # A run sees what one would have seen on the last day before it on which a row was received.
        dated = {day: max(it for it in self._received if it <= day.as_of) for day in last_days}
        if unseen := set(dated.values()) - self._cases_on.keys():
            # Cases need no rules, and loading those is most of what a scope costs.
            dates = values((as_of, as_of) for as_of in unseen)
            self.con.execute(f"truncate batch.days; insert into batch.days (trading_date, as_of) values {dates}")
            self._cases_on |= {as_of: [] for as_of in unseen} | visible_cases(self.con, self.calendar)
        return {day.trading_date: self._cases_on[as_of] for day, as_of in dated.items()}

    @cached_property
    def _received(self) -> set[date]:
        assert self.con
        given = self.con.execute("select distinct received from inputs.cases where received is not null").fetchall()
        return {date.min, *(day for (day,) in given)}

    def cases_at(self, period: Period, previous_as_of: date, as_of: date) -> tuple[list[Case], list[Case]]:
        """As the period before saw them, and as this one does."""
        seen = self.cases([BatchDay(period.previous.last, previous_as_of), BatchDay(period.last, as_of)])
        return seen.get(period.previous.last, []), seen.get(period.last, [])

    def amounts_and_faults(self, last_days: Sequence[BatchDay]) -> tuple[list[dict[str, Any]], list[Fault]]:
        if not self.con:
            return [], []
        load_scope(self.con, last_days, self.rules)
        amounts = records(self.con, "select * exclude (file_line) from stg_period_amounts order by all")
        faults = self.snapshot.faults(*PERIOD_TABLES) + conflicts(self.con, PERIOD_TABLES) + item_faults(self.con)
        if any(stored.file.startswith(ENTERED) for stored in self.snapshot.of("cases")):
            faults += hidden_by_entries(self.con)
        return amounts, faults

    @cached_property
    def case_events(self) -> defaultdict[str, list[dict[str, Any]]]:
        """Each case's events, with the dates from and until which each is in force."""
        events: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        if self.con:
            load_inputs(self.con, self.snapshot, tables=["events"])
            for event in records(self.con, sql_beside(__file__, "case_event_dates")):
                events[event["case_id"]].append(event)
        return events


@contextmanager
def open_period_inputs(snapshot: Snapshot, rules: Rulebook) -> Iterator[PeriodInputs]:
    if not snapshot.of(*PERIOD_TABLES):
        yield PeriodInputs(None, snapshot, rules)
        return
    with connect() as con:
        yield PeriodInputs(con, snapshot, rules)
