"""`cmsc export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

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
    from cmsc.desk.tables import TableRequest, table_named
    from cmsc.store import Home

    table_named(table)
    # Schedules in a folder are revised without any run, so the home need not exist.
    opened = Home(Home.locate(home)) if folder and table == "revised_schedules" else open_home(home)
    with TableRequest(opened, table, warn, run, first, last, version, folder, overrides, date_order).rows() as (
        con,
        query,
    ):
        if xlsx:
            _write_sheet(xlsx, table, con, query)
        (stream_json if format == "json" else stream_csv)(con, query)


def _write_sheet(path: Path, name: str, con: "Connection", query: str) -> None:
    from cmsc.engine.workbook import MOST_ROWS, write_workbook

    result = con.execute(f"{query} limit {MOST_ROWS + 1}")
    write_workbook(path, {name: ([column[0] for column in result.description], result.fetchall())})
