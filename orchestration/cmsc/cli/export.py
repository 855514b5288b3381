"""`cmsc export`."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cmsc.cli.differences import reviewed_home
from cmsc.cli.options import (
    DateOrderOption,
    FromOption,
    HomeOption,
    RulesOption,
    RunOption,
    ToOption,
    VersionOption,
    XlsxOption,
    open_home,
)
from cmsc.cli.output import stream_csv, stream_json, warn
from cmsc.desk import todo_rows
from cmsc.faults import CmscError, UsageError, nearest

if TYPE_CHECKING:
    from cmsc.engine import Connection

app = typer.Typer()


@app.command()
def export(
    table: Annotated[
        str,
        typer.Argument(
            help="amounts, cmsc_lines, uplift_lines, manual_lines, charge_lines, delivered_energy, recoveries…"
        ),
    ],
    run: RunOption = None,
    first: FromOption = None,
    last: ToOption = None,
    version: VersionOption = None,
    folder: Annotated[
        Path | None,
        typer.Option("--input", metavar="DIR", help="Schedules for revised_schedules, or telemetry for compliance."),
    ] = None,
    overrides: RulesOption = None,
    date_order: DateOrderOption = None,
    format: Annotated[Literal["csv", "json"], typer.Option("--format", help="How to print the rows.")] = "csv",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Print a table as CSV."""
    from cmsc.store.reports import REPORTS
    from cmsc.store.tables import AMOUNTS, OUTPUTS

    published = OUTPUTS | {AMOUNTS.name: AMOUNTS}
    tables = published | REPORTS
    if table not in tables:  # slow to import, and the published tables do not need it
        from cmsc.warehouse.export import EXPORTED

        tables |= EXPORTED
    if table not in tables:
        raise UsageError(f"There is no table {table}.{nearest(table, tables)} The tables are {', '.join(tables)}.")
    if table not in REPORTS and (folder or overrides):
        raise UsageError(f"{table} is exported as it was published. `cmsc whatif` tries other input or rules.")
    if table not in published and version:
        raise UsageError(f"{table} is computed from the newest versions. Leave out --version.")
    asked = _Export(table, run, first, last, version, folder, overrides, date_order, home)
    with asked.rows() as con:
        by_day = "trading_date, " if table in published | REPORTS else ""
        query = f"select * from {table} order by {by_day}{tables[table].order}"
        if xlsx:
            _write_sheet(xlsx, table, con, query)
        (stream_json if format == "json" else stream_csv)(con, query)


@dataclass(frozen=True)
class _Export:
    table: str
    run: str | None
    first: date | None
    last: date | None
    version: int | None
    folder: Path | None
    overrides: Path | None
    date_order: str | None
    home: Path | None

    def rows(self) -> AbstractContextManager["Connection"]:
        """A connection that holds the table."""
        from cmsc.store.views import EVERY_TABLE

        if self.table in EVERY_TABLE:
            return self._published()
        computed = {"revised_schedules": self._revised_schedules, "compliance": self._compliance}
        return computed.get(self.table, self._from_warehouse)()

    def _from_warehouse(self) -> AbstractContextManager["Connection"]:
        from cmsc.rulebook.calendar import check_range
        from cmsc.warehouse.export import exporting

        check_range(self.first, self.last)
        home = reviewed_home(self.home) if self.table == "operator_lines" else open_home(self.home)
        if self.table == "todo":
            return exporting(home, self.table, self.run, self.first, self.last, todo_rows(home))
        if self.table != "screens":
            return exporting(home, self.table, self.run, self.first, self.last)
        from cmsc.reports.screens import screened

        findings = screened(home, self.first, self.last, run=self.run).findings
        return exporting(home, self.table, self.run, self.first, self.last, findings)

    @contextmanager
    def _published(self) -> Iterator["Connection"]:
        from cmsc.store.reading import reading, selected

        home = open_home(self.home)
        versions = selected(home, self.run, self.first, self.last, self.version)
        if not versions and self.version:
            raise CmscError(
                f"No day in that range has a version {self.version}. `cmsc history DATE` lists a day's versions."
            )
        if not versions:
            warn([f"no day in that range has a {self.run or 'settled'} run. `cmsc status` shows what has."])
        with reading(home, versions, [self.table]) as con:
            yield con

    @contextmanager
    def _revised_schedules(self) -> Iterator["Connection"]:
        from cmsc.reports.posted import report_rows, schedule_batches, schedule_inputs, unsettled_inputs
        from cmsc.rulebook import today
        from cmsc.rulebook.calendar import check_range
        from cmsc.runs.batch_inputs import current_input, stop_on
        from cmsc.runs.fingerprints import days_with
        from cmsc.store import Home
        from cmsc.store.reading import current_rules
        from cmsc.store.reports import REVISED_SCHEDULES

        check_range(self.first, self.last)
        if (self.folder and self.run) or (self.overrides and not self.folder):
            raise UsageError("Give --run for the schedules as a run saw them, or --input, and --rules if you like.")
        home = Home(Home.locate(self.home)) if self.folder else open_home(self.home)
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
    def _compliance(self) -> Iterator["Connection"]:
        from cmsc.reports.posted import compliance_batches, report_rows
        from cmsc.rulebook.calendar import spans
        from cmsc.runs.batch_inputs import current_input, settled_range
        from cmsc.runs.fingerprints import days_with
        from cmsc.store.reading import current_rules
        from cmsc.store.reports import COMPLIANCE

        home = open_home(self.home)
        rules = current_rules(home, self.overrides)
        days, warnings = settled_range(home, self.run, self.first, self.last)
        with current_input(home, self.folder, rules, self.date_order) as telemetry:
            if without := {day.day for day in days} - days_with(telemetry, ["telemetry"]):
                warnings.append(f"there is no telemetry for {spans(without)}, so the revenue meters stand in.")
            warn(warnings)
            with report_rows(COMPLIANCE, compliance_batches(home, days, telemetry, rules)) as con:
                yield con


def _write_sheet(path: Path, name: str, con: "Connection", query: str) -> None:
    from cmsc.engine.workbook import MOST_ROWS, write_workbook

    result = con.execute(f"{query} limit {MOST_ROWS + 1}")
    write_workbook(path, {name: ([column[0] for column in result.description], result.fetchall())})
