"""`check`: a folder's faults, whatever the rows' dates, with nothing stored."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import connect, identifier, scalar
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.faults import Fault
from cmsc.ingest.checks import conflicts, every_curve_faults
from cmsc.ingest.checks.years import mistyped_years
from cmsc.ingest.columns import REVISION, InputTable
from cmsc.ingest.load import as_read
from cmsc.ingest.parts import HALVES
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES
from cmsc.ledger.holding import archived_aside
from cmsc.rulebook import Calendar, Period, Rulebook
from cmsc.runs.batch import Batch, Stage, in_batches, open_batch
from cmsc.runs.day_plan import before_opening
from cmsc.runs.fingerprints import STANDING, TRADING, day_tables, days_with
from cmsc.runs.period_inputs import PERIOD_TABLES, stage_periods
from cmsc.runs.request import read_options
from cmsc.settlement.cases import visible_cases
from cmsc.settlement.period import item_faults
from cmsc.settlement.scope import BatchDay
from cmsc.store import Home

# Fewer rows than this are checked in one pass, however many days they span.
SMALL_FOLDER = 2_000_000
EVERYTHING_RECEIVED = date.max


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)  # what is wrong
    missing: list[Fault] = field(default_factory=list)  # what a day still lacks
    warnings: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class Inspection:
    scratch: Path
    snapshot: Snapshot
    rules: Rulebook
    memory: str = DEFAULT_MEMORY

    @cached_property
    def in_folder(self) -> Snapshot:
        """Without the home's archived rows, which only complete the folder's days."""
        parts = self.snapshot.parts
        return replace(self.snapshot, parts=tuple(it for it in parts if not it.archived_at and not it.remainder))

    @cached_property
    def trading_days(self) -> set[date]:
        return days_with(self.snapshot, TRADING) & days_with(self.in_folder, list(TABLES))

    def findings(self, *, own_data: bool = False, allow_gaps: bool = False) -> Findings:
        stray = mistyped_years(self.snapshot)
        found = self._period_findings()
        found.faults += self.snapshot.faults(*TABLES) + stray
        found.faults += [fault for day in sorted(self.trading_days) for fault in before_opening(self.rules, day)]
        for days in self._batches(*TABLES):
            with self._batch(days, own_data, allow_gaps) as batch:
                batch.advance(Stage.LOADED)
                found.faults += conflicts(batch.con, ["telemetry", "market_totals"])
                batch.advance(Stage.CHECKED)
                found.faults += batch.faults + every_curve_faults(batch.con)
                # A row that could not be read is not told a second time, as missing.
                batch.refuse(self.snapshot.faults(*day_tables(own_data)) + stray)
                already = len(batch.faults)
                batch.advance(Stage.SETTLED)
                found.missing += batch.faults[already:]
                found.warnings += batch.warnings
        return found

    def table_faults(self, table: InputTable) -> list[Fault]:
        """Those that need no other table."""
        faults = self.snapshot.faults(table.name)
        if table.span == "period":
            return faults + self._period_findings(only_conflicts=True).faults
        for days in self._batches(table.name):
            with self._batch(days) as batch:
                batch.advance(Stage.STAGED)
                faults += conflicts(batch.con, [table.name])
        return faults

    def query_for(self, table: InputTable) -> str:
        """The table as it was read, in key order. `received` and `void` are shown if any row has them."""
        rows = as_read(self.snapshot, table)
        with connect() as con:
            revised = scalar(con, f"select bool_or(void or received is not null) from ({rows})")
        if table.name in HALVES:  # rivals are faults, so rows of one key and date are halves or repeats
            same = [*table.key, *(column.name for column in REVISION)]
            joined = (f"max({it.name}) as {it.name}" for it in table.columns if it.name not in same)
            rows = f"select {', '.join([*map(identifier, same), *joined])} from ({rows}) group by all"
        shown = [identifier(column.name) for column in (*table.columns, *(REVISION if revised else ()))]
        order = [*map(identifier, table.key), *(["received"] if revised else [])]
        order += [*(["quantity_mw"] if table.name == "offers" else []), *shown]
        return f"select distinct {', '.join(shown)} from ({rows}) order by {' nulls first, '.join(order)}"

    def _batch(
        self, days: list[date], own_data: bool = False, allow_gaps: bool = False
    ) -> AbstractContextManager[Batch]:
        traded = days_with(self.snapshot, TRADING)
        scope = [BatchDay(day, EVERYTHING_RECEIVED, day in traded) for day in days]
        return open_batch(
            self.scratch, self.snapshot, self.rules, scope, own_data=own_data, allow_gaps=allow_gaps, memory=self.memory
        )

    def _batches(self, *tables: str) -> list[list[date]]:
        """Every day that has a row, and every day on which the standing data changes."""
        opening = self.rules.opening_day
        starts = " union ".join(f"select valid_from from ({as_read(self.snapshot, table)})" for table in STANDING)
        with connect() as con:
            changes = {max(day or opening, opening) for (day,) in con.execute(starts).fetchall()}
        days = days_with(self.in_folder, tables)
        if sum(stored.part.rows for stored in self.snapshot.parts) < SMALL_FOLDER:
            return [sorted(days | changes)]
        return [*in_batches(days), sorted(changes - days)]

    def _period_findings(self, only_conflicts: bool = False) -> Findings:
        if not self.snapshot.of(*PERIOD_TABLES):
            return Findings()
        with connect() as con:
            named = con.execute(f"select billing_period from ({as_read(self.snapshot, TABLES['period_amounts'])})")
            last_days = {Period.parse(text).last for (text,) in named.fetchall()} or {self.rules.opening_day}
            stage_periods(con, self.snapshot, self.rules, [BatchDay(day, EVERYTHING_RECEIVED) for day in last_days])
            faults = conflicts(con, PERIOD_TABLES)
            if only_conflicts:
                return Findings(faults)
            cases = visible_cases(con, Calendar(self.rules)).get(min(last_days), [])
            faults += item_faults(con) + [fault for case in cases for fault in case.faults()]
            return Findings(faults, warnings=[warning for case in cases for warning in case.warnings()])


@contextmanager
def inspect_folder(
    folder: Path,
    rules: Rulebook,
    date_order: str | None = None,
    table: InputTable | None = None,
    memory: str = DEFAULT_MEMORY,
    home: Home | None = None,
) -> Iterator[Inspection]:
    """With `table`, files that plainly hold another one are not read. With `home`, its archived rows count."""
    others = set(TABLES) - {table.name} if table else set()
    with TemporaryDirectory(prefix="cmsc-") as name:
        scratch = Path(name)
        read = partial(Snapshot.read, folder, scratch, read_options(rules, date_order), unread=others, memory=memory)
        snapshot = read(ledger=partial(archived_aside, home)) if home else read()
        yield Inspection(scratch, snapshot, rules, memory)
