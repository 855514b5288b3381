"""`cmsc study dmp`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    DateOrderOption,
    Format,
    FormatOption,
    FromOption,
    HomeOption,
    RulesOption,
    RunOption,
    TelemetryOption,
    ToOption,
    XlsxOption,
    open_home,
)
from cmsc.cli.output import emit, emit_json, tell, warn

if TYPE_CHECKING:
    from cmsc.reports.study import StudyTable

app, study = typer.Typer(), typer.Typer(help="Studies of settled days.", no_args_is_help=True)
app.add_typer(study, name="study")


@study.command()
def dmp(
    first: FromOption = None,
    last: ToOption = None,
    run: RunOption = None,
    table: Annotated[
        int | None, typer.Option(min=1, max=3, help="Only this table. Table 3 settles the range three times.")
    ] = None,
    folder: TelemetryOption = None,
    overrides: RulesOption = None,
    date_order: DateOrderOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page with charts as well.")] = None,
    home: HomeOption = None,
) -> None:
    """The 2003 study's tables: CMSC paid, the two meters' difference, and what converting schedules changes."""
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.study import impact_table, meters_table, payments_table
    from cmsc.rulebook.calendar import spans
    from cmsc.runs.batch_inputs import current_input, settled_range
    from cmsc.store.reading import current_rules

    opened = open_home(home)
    rules = current_rules(opened, overrides)
    days, warnings = settled_range(opened, run, first, last)
    with current_input(opened, folder, rules, date_order) as telemetry:
        makers: dict[int, Callable[[], StudyTable]] = {
            1: lambda: payments_table(opened, days),
            2: lambda: meters_table(opened, days, telemetry, rules),
            3: lambda: impact_table(opened, days, rules, tell),
        }
        tables = [make() for number, make in makers.items() if table in (None, number)]
    warnings += [warning for made in tables for warning in made.warnings]
    warn(warnings)
    if xlsx:
        write_workbook(xlsx, {f"Table {made.number}": (made.columns, made.cells) for made in tables})
    if html:
        from cmsc.pages import write_page
        from cmsc.reports.study.page import study_page

        scope = f"{spans(day.day for day in days)}, {run or 'latest'} run"
        write_page(html, study_page(tables, scope, warnings))
    _show(tables, format)


def _show(tables: Sequence["StudyTable"], format: Format) -> None:
    if format == "json":
        emit_json({f"table_{table.number}": table.rows for table in tables})
        return
    for position, table in enumerate(table for table in tables if table.rows):
        if position and format == "csv":
            print()
        emit(table.columns, table.cells, format, f"Table {table.number}: {table.title}\n{table.about}")
