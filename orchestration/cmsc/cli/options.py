"""Arguments that several commands share."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from cmsc.faults import UsageError, checked_doubts

if TYPE_CHECKING:
    from cmsc.store import Home

Run = Literal["preliminary", "final", "recalculated"]
Format = Literal["table", "csv", "json"]


def iso_date(text: str) -> date:
    from cmsc.rulebook.calendar import parse_day

    try:
        return parse_day(text)
    except UsageError as error:
        raise typer.BadParameter(str(error)) from None


def date_option(name: str, about: str) -> Any:
    return typer.Option(name, parser=iso_date, metavar="DATE", help=about)


def _dollars(text: str) -> Decimal:
    if not re.fullmatch(r"-?\d{1,13}(\.\d\d?)?", text):
        raise typer.BadParameter(f"{text} is not in dollars and cents. Write it as 1234.50.")
    return Decimal(text)


def dollars_option(name: str, about: str) -> Any:
    return typer.Option(name, parser=_dollars, metavar="DOLLARS", help=about)


HomeOption = Annotated[
    Path | None,
    typer.Option("--home", metavar="DIR", help="Where everything is stored. Default: CMSC_HOME, else ./cmsc-home."),
]
DayArgument = Annotated[date, typer.Argument(parser=iso_date, metavar="DATE", help="The trading day.")]
FromOption = Annotated[date | None, date_option("--from", "The first trading day.")]
ToOption = Annotated[date | None, date_option("--to", "The last trading day.")]
RunOption = Annotated[Run | None, typer.Option("--run", help="Default: each day's latest run.")]
VersionOption = Annotated[int | None, typer.Option("--version", min=1, help="Default: the run's newest version.")]
RulesOption = Annotated[Path | None, typer.Option("--rules", metavar="FILE", help="Overrides of rulebook entries.")]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
XlsxOption = Annotated[Path | None, typer.Option("--xlsx", metavar="FILE", help="Write a workbook as well.")]
OwnDataOption = Annotated[bool, typer.Option("--own-data", help="The input is only a part of the market.")]
WholeMarketOption = Annotated[
    bool, typer.Option("--whole-market", help="The input is the whole market, even if it looks like a part.")
]
AllowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--allow",
        metavar="NAME",
        help="Waive a kind of doubt, by the name that its message gives. It may be repeated.",
        callback=lambda names: list(checked_doubts(names or ())),
    ),
]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Ignore waivers, and refuse a day for a warning about its input too.")
]
ReasonOption = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why. `cmsc history` shows it.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Show Dagster's and dbt's logs, which otherwise go to a file.")
]
TelemetryOption = Annotated[
    Path | None, typer.Option("--input", metavar="DIR", help="Telemetry. Default: the input as it was last read.")
]
DateOrderOption = Annotated[
    Literal["dmy", "mdy"] | None, typer.Option("--date-order", help="How to read a date such as 01/10/2012.")
]


def start_duckdb() -> None:
    from cmsc.engine.connection import connect_ahead

    connect_ahead()


def open_home(path: Path | None) -> Home:
    """An existing home. If it has moved, its warehouse is mended on the way."""
    import duckdb

    from cmsc.store import Home
    from cmsc.warehouse import refresh_warehouse

    home = Home.open(path)
    with suppress(OSError, duckdb.Error):  # `verify` must work on a damaged home, and reading on a full disk
        refresh_warehouse(home)
    return home


def refuse_both_markets(own_data: bool, whole_market: bool) -> None:
    if own_data and whole_market:
        raise UsageError("--own-data and --whole-market are opposites. Give one of them.")
