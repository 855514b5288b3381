"""`cmsc screen` and `cmsc analytics`."""

from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, FromOption, HomeOption, RulesOption, ToOption, XlsxOption, open_home
from cmsc.cli.output import emit, tell, warn
from cmsc.faults import CmscError

app = typer.Typer()


@app.command()
def screen(
    first: FromOption = None,
    last: ToOption = None,
    events: Annotated[
        Path | None, typer.Option("--events", metavar="FILE", help="Write the suggestions as an `events` file.")
    ] = None,
    overrides: RulesOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """List credits that should perhaps be taken back, the largest first. It changes no amount."""
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.screens import Finding, screened
    from cmsc.reports.screens.finding import write_events
    from cmsc.runs.batch_inputs import settled_range
    from cmsc.store.settings import Settings

    opened = open_home(home)
    days, warnings = settled_range(opened, None, first, last)
    folder = Settings.load(opened.path, remembered=True).input
    if events and folder and events.exists() and events.resolve().is_relative_to(folder.resolve()):
        raise CmscError(f"{events} is part of the input, and its events would be lost. Name a new file.")
    screening = screened(opened, first, last, overrides)
    findings = screening.findings
    if format != "table":
        emit(Finding._fields, findings, format)
    elif findings:
        columns = ("screen", "resource_id", "trading_date", "hours", "at_risk", "evidence")
        shown = [(f.screen, f.resource_id, f.trading_date, f.hours, f.at_risk, f.evidence) for f in findings]
        emit(columns, shown)
    tell(f"Findings: {len(findings):,}, from {days[0].day} to {days[-1].day}.", *screening.notes)
    warn(warnings)
    if xlsx:
        write_workbook(xlsx, {"screens": (Finding._fields, findings)})
        tell(f"Wrote {xlsx}.")
    if events:
        try:
            tell(f"Suggested events: {write_events(events, findings):,}, written to {events}.")
        except OSError as error:
            raise CmscError(f"{events}: cannot write the events: {error.strerror}.") from None
        if not events.name.lower().startswith("events") and events.parent.name.lower() != "events":
            tell("For `whatif --input` and `settle` to read it, give it a name that starts with `events`.")


@app.command()
def analytics(
    starter: Annotated[
        bool, typer.Option("--starter", help="First start a dbt project of your own in the home, if it has none.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Have dbt build the totals, the screens and your own project, into analytics.duckdb in the home."""
    from cmsc.runs.batch_inputs import settled_range
    from cmsc.warehouse.analytics import analytics_file
    from cmsc.warehouse.analytics.starter import write_starter

    opened = open_home(home)
    if starter:
        write_starter(opened.path)
    settled_range(opened, None, None, None)
    tell("Building with dbt")
    from cmsc.defs.assets.analytics import build_analytics

    built = build_analytics(opened)
    if built.rows:
        emit(("asset", "rows"), sorted(built.rows.items()))
        tell(f"Wrote {analytics_file(opened)}.")
    if built.errors:
        raise CmscError("\n".join([*built.errors, "No settlement is affected."]))
