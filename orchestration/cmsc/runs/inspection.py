"""`check`: a folder's faults, whatever the rows' dates, with nothing stored."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.deliveries.reading import Folder, look, read_alone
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
from cmsc.rulebook import Period, Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import Batch, in_batches, open_batch
from cmsc.runs.day_plan import before_opening
from cmsc.runs.examining import EVERYTHING_RECEIVED, examine, period_findings
from cmsc.runs.fingerprints import STANDING, TRADING, day_tables, days_with
from cmsc.runs.own_data import OwnData, apart
from cmsc.runs.request import read_options
from cmsc.runs.stored import BatchInputs
from cmsc.runs.waivers import Waivers, as_waived
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, PERIOD, Home

# Fewer rows than this are checked in one pass, however many days they span.
SMALL_FOLDER = 2_000_000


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
        return replace(self.snapshot, parts=tuple(it for it in parts if not it.archived and not it.remainder))

    @cached_property
    def trading_days(self) -> set[date]:
        return days_with(self.snapshot, TRADING) & days_with(self.in_folder, list(TABLES))

    def findings(self, *, own_data: OwnData | None = None, allow_gaps: bool = False) -> Findings:
        stray, rule = mistyped_years(self.snapshot), own_data or OwnData()
        batches = self._batches(*TABLES)
        own_days = rule.days(self.snapshot, [BatchDay(day, EVERYTHING_RECEIVED) for _, days in batches for day in days])
        faults, warnings = period_findings(self.snapshot, self.rules)
        found = Findings(faults, warnings=warnings + self.snapshot.doubts() + self.snapshot.doubts(of_periods=True))
        found.warnings += [doubt for day in sorted(self.trading_days) for doubt in rule.doubts(day, own_days)]
        found.faults += [question.fault for question in self.snapshot.questions]
        found.faults += self.snapshot.faults(*TABLES) + stray
        found.faults += [fault for day in sorted(self.trading_days) for fault in before_opening(self.rules, day)]
        for snapshot, days in ((it, alike) for it, batch in batches for alike in apart(batch, own_days)):
            with self._batch(snapshot, days, days[0] in own_days, allow_gaps) as batch:
                found.faults += conflicts(batch.con, ["telemetry", "market_totals"])
                stages.stage(batch)
                stages.check(batch)
                found.faults += batch.faults + every_curve_faults(batch.con)
                # A row that could not be read is not told a second time, as missing.
                batch.refuse(self.snapshot.faults(*day_tables(batch.own_data)) + stray)
                already = len(batch.faults)
                stages.totalize(batch)
                stages.settle(batch)
                found.missing += batch.faults[already:]
                found.warnings += batch.warnings
        return found

    def judged(self, warnings: list[Fault], waivers: Waivers) -> tuple[list[Fault], list[Fault]]:
        """The warnings that would refuse a day or period, and the others."""
        of_periods, periods = self.snapshot.doubts(of_periods=True), {Period.of(day).last for day in self.trading_days}
        refusing, others = [], []
        for warning in warnings:
            kind, days = (PERIOD, periods) if warning in of_periods else (DAY, self.trading_days)
            touched = [day for day in days if kind == PERIOD or warning.touches(day, day, EVERYTHING_RECEIVED)]
            if not touched and bool(warning.first_day) != bool(warning.last_day):  # It is of earlier or later days.
                others.append(warning)
                continue
            # A day that has no schedules or readings yet will be refused when it has.
            refusals = (waivers.refusals([warning], day, kind) for day in touched or [warning.first_day or date.min])
            if refusal := next(filter(None, refusals), None):
                refusing += refusal
            else:
                others += as_waived([warning])
        return refusing, others

    def table_faults(self, table: InputTable) -> list[Fault]:
        """Those that need no other table."""
        faults = self.snapshot.faults(table.name)
        if table.span == "period":
            return faults + period_findings(self.snapshot, self.rules, only_conflicts=True)[0]
        for snapshot, days in self._batches(table.name):
            with self._batch(snapshot, days) as batch:
                stages.stage(batch)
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
        self, snapshot: Snapshot, days: list[date], own_data: bool = False, allow_gaps: bool = False
    ) -> AbstractContextManager[Batch]:
        traded = days_with(self.snapshot, TRADING)
        scope = [BatchDay(day, EVERYTHING_RECEIVED, day in traded) for day in days]
        return open_batch(BatchInputs(snapshot, self.rules, scope, own_data, allow_gaps), self.memory)

    def _batches(self, *tables: str) -> list[tuple[Snapshot, list[date]]]:
        """Every day that has a row, and every day on which the standing data changes."""
        opening = self.rules.opening_day
        starts = " union ".join(f"select valid_from from ({as_read(self.snapshot, table)})" for table in STANDING)
        with connect() as con:
            changes = {max(day or opening, opening) for (day,) in con.execute(starts).fetchall()}
        days = days_with(self.in_folder, tables)
        small = sum(stored.part.rows for stored in self.snapshot.parts) < SMALL_FOLDER
        batches = [sorted(days | changes)] if small else [*in_batches(days), sorted(changes - days)]
        return [group for batch in batches for group in self.snapshot.by_standing(batch)]


@contextmanager
def inspect_folder(
    folder: Path,
    rules: Rulebook,
    date_order: str | None = None,
    table: InputTable | None = None,
    memory: str = DEFAULT_MEMORY,
    home: Home | None = None,
    waivers: Waivers | None = None,
) -> Iterator[Inspection]:
    """With `table`, files that plainly hold another one are not read. With `home`, the rows that it has kept count."""
    others = set(TABLES) - {table.name} if table else set()
    given = Folder(folder, read_options(rules, date_order), partial(examine, rules, memory, waivers or Waivers(home)))
    with TemporaryDirectory(prefix="cmsc-") as name:
        scratch = Path(name)
        snapshot = look(home, given, scratch) if home else read_alone(given, scratch, others, memory)
        yield Inspection(scratch, snapshot, rules, memory)
