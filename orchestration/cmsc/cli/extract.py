"""`cmsc extract`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cmsc.cli.differences import reviewed_home
from cmsc.cli.options import FromOption, HomeOption, ToOption
from cmsc.cli.output import emit, tell, warn

app = typer.Typer()


@app.command()
def extract(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    first: FromOption = None,
    last: ToOption = None,
    format: Annotated[
        Literal["parquet", "duckdb"], typer.Option("--format", help="A Parquet file for each table, or one database.")
    ] = "parquet",
    refresh: Annotated[bool, typer.Option("--refresh", help="Replace the extract that is in DIR, whole.")] = False,
    home: HomeOption = None,
) -> None:
    """Copy the latest runs and their inputs to files that another machine can read."""
    from cmsc.reports.screens import screened
    from cmsc.runs.batch_inputs import settled_range
    from cmsc.warehouse.extract import write_extract

    opened = reviewed_home(home)
    days, warnings = settled_range(opened, None, first, last)
    emit(
        ("table", "rows"),
        list(
            write_extract(
                opened, folder, first, last, format, lambda: screened(opened, first, last).findings, refresh
            ).items()
        ),
    )
    tell(f"Wrote {days[0].day} to {days[-1].day} to {folder}.")
    warn(warnings)
