"""Any table by its name, for `cmsc export` and Python. Imports are late, so that a published table is quick."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from cmsc.desk import todo_rows
from cmsc.engine import Connection
from cmsc.faults import CmscError, UsageError, nearest
from cmsc.store import Home
from cmsc.store.reports import COMPLIANCE, REPORTS, REVISED_SCHEDULES
from cmsc.store.tables import AMOUNTS, OUTPUTS, OutputTable

PUBLISHED = OUTPUTS | {AMOUNTS.name: AMOUNTS}


def table_named(name: str) -> OutputTable:
    tables = PUBLISHED | REPORTS
    if name not in tables:
        from cmsc.warehouse.export import EXPORTED

        tables |= EXPORTED
    if name not in tables:
        raise UsageError(f"There is no table {name}.{nearest(name, tables)} The tables are {', '.join(tables)}.")
    return tables[name]


@dataclass(frozen=True)
class TableRequest:
    home: Home
    table: str
    warn: Callable[[list[str]], None]
    run: str | None = None
    first: date | None = None
    last: date | None = None
    version: int | None = None
    folder: Path | None = None
    overrides: Path | None = None
    date_order: str | None = None

    @contextmanager
    def rows(self) -> Iterator[tuple[Connection, str]]:
        """A connection that holds the table, and the query for its rows in order."""
        table, order = self.table, table_named(self.table).order
        if table not in REPORTS and (self.folder or self.overrides):
            raise UsageError(f"{table} is exported as it was published. `cmsc whatif` tries other input or rules.")
        if table not in PUBLISHED and self.version:
            raise UsageError(f"{table} is computed from the newest versions. Leave out --version.")
        computed = {"revised_schedules": self._revised_schedules, "compliance": self._compliance}
        by_day = "trading_date, " if table in PUBLISHED | REPORTS else ""
        with self._published() if table in PUBLISHED else computed.get(table, self._from_warehouse)() as con:
            yield con, f"select * from {table} order by {by_day}{order}"

    def _from_warehouse(self) -> AbstractContextManager[Connection]:
        from cmsc.disputes.review import review_if_possible
        from cmsc.rulebook.calendar import check_range
        from cmsc.warehouse.export import exporting

        check_range(self.first, self.last)
        home = self.home
        if self.table in ("operator_lines", "differences"):
            self.warn(review_if_possible(home))
        if self.table == "todo":
            return exporting(home, self.table, self.run, self.first, self.last, todo_rows(home))
        if self.table != "screens":
            return exporting(home, self.table, self.run, self.first, self.last)
        from cmsc.reports.screens import screened

        findings = screened(home, self.first, self.last, run=self.run).findings
        return exporting(home, self.table, self.run, self.first, self.last, findings)

    @contextmanager
    def _published(self) -> Iterator[Connection]:
        from cmsc.store.reading import reading, selected

        home = self.home
        versions = selected(home, self.run, self.first, self.last, self.version)
        if not versions and self.version:
            raise CmscError(
                f"No day in that range has a version {self.version}. `cmsc history DATE` lists a day's versions."
            )
        if not versions:
            self.warn([f"no day in that range has a {self.run or 'settled'} run. `cmsc status` shows what has."])
        with reading(home, versions, [self.table]) as con:
            yield con

    @contextmanager
    def _revised_schedules(self) -> Iterator[Connection]:
        from cmsc.reports.posted import report_rows, schedule_batches, schedule_inputs, unsettled_inputs
        from cmsc.rulebook import today
        from cmsc.rulebook.calendar import check_range
        from cmsc.runs.batch_inputs import current_input, stop_on
        from cmsc.runs.fingerprints import days_with
        from cmsc.store.reading import current_rules

        check_range(self.first, self.last)
        if (self.folder and self.run) or (self.overrides and not self.folder):
            raise UsageError("Give --run for the schedules as a run saw them, or --input, and --rules if you like.")
        home = self.home
        first, last, rules = self.first or date.min, self.last or date.max, current_rules(home, self.overrides)
        inputs_by_batch = [] if self.folder else schedule_inputs(home, self.run, first, last)
        with current_input(home, self.folder, rules, self.date_order) as snapshot:
            if not self.run:
                stored = {day.trading_date for batch_inputs in inputs_by_batch for day in batch_inputs.days}
                others = [day for day in days_with(snapshot, ["schedules"]) - stored if first <= day <= last]
                inputs_by_batch += unsettled_inputs(snapshot, rules, others, today())
            undated = [fault for fault in snapshot.faults("schedules") if not fault.first_day]
            if not inputs_by_batch:
                stop_on(undated, "No schedules could be read.")
                wanted = f"a {self.run} run" if self.run else "schedules. Give a folder that has them with --input"
                raise CmscError(f"No day in that range has {wanted}.")
            with report_rows(REVISED_SCHEDULES, schedule_batches(inputs_by_batch, home.settings.memory)) as con:
                yield con

    @contextmanager
    def _compliance(self) -> Iterator[Connection]:
        from cmsc.reports.posted import compliance_batches, report_rows
        from cmsc.rulebook.calendar import spans
        from cmsc.runs.batch_inputs import current_input, settled_range
        from cmsc.runs.fingerprints import days_with
        from cmsc.store.reading import current_rules

        home = self.home
        rules = current_rules(home, self.overrides)
        days, warnings = settled_range(home, self.run, self.first, self.last)
        with current_input(home, self.folder, rules, self.date_order) as telemetry:
            if without := {day.day for day in days} - days_with(telemetry, ["telemetry"]):
                warnings.append(f"there is no telemetry for {spans(without)}, so the revenue meters stand in.")
            self.warn(warnings)
            with report_rows(COMPLIANCE, compliance_batches(home, days, telemetry, rules)) as con:
                yield con
