"""`cmsc screen` and `cmsc analytics`."""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    FormatOption,
    FromOption,
    HomeOption,
    RulesOption,
    ToOption,
    XlsxOption,
    dollars_option,
    open_home,
)
from cmsc.cli.output import emit, tell, warn
from cmsc.faults import CmscError, nearest

if TYPE_CHECKING:
    from cmsc.store import Home, Version

app = typer.Typer()
screen_app = typer.Typer()
app.add_typer(screen_app, name="screen")


@screen_app.callback(invoke_without_command=True)
def screen(
    context: typer.Context,
    first: FromOption = None,
    last: ToOption = None,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Only this participant's.")] = None,
    least: Annotated[Decimal | None, dollars_option("--least", "Only those with at least this much at risk.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Also those that are dismissed or entered.")] = False,
    events: Annotated[
        Path | None, typer.Option("--events", metavar="FILE", help="Write the suggestions as an `events` file.")
    ] = None,
    overrides: RulesOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """List credits that should perhaps be taken back, the largest first. It changes no amount."""
    context.obj = home
    if context.invoked_subcommand:
        return
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.screens import screened
    from cmsc.reports.screens.decisions import REVIEWED_COLUMNS, reviewed
    from cmsc.reports.screens.finding import write_events
    from cmsc.runs.batch_inputs import settled_range
    from cmsc.store.settings import Settings

    opened = open_home(home)
    days, warnings = settled_range(opened, None, first, last)
    folder = Settings.load(opened.path, remembered=True).input
    if events and folder and events.exists() and events.resolve().is_relative_to(folder.resolve()):
        raise CmscError(f"{events} is part of the input, and its events would be lost. Name a new file.")
    screening = screened(opened, first, last, overrides)
    if participant:
        _require_participant(opened, days, participant)
    chosen = reviewed(opened, screening, participant, least)
    shown = [one for one in chosen if everything or one.state == "open"]
    columns, rows = REVIEWED_COLUMNS, [one.row for one in shown]
    if format != "table":
        emit(columns, rows, format)
    elif shown:
        headings = ("finding", "screen", "participant_id", "resource_id", "when", "at_risk", "evidence")
        listed: list[tuple[object, ...]] = [(f.finding_id, *f[:3], f.when, f.at_risk, f.evidence) for f, *_ in shown]
        if everything:
            listed = [(*row, one.standing) for row, one in zip(listed, shown, strict=True)]
        emit((*headings, "state") if everything else headings, listed)
    tell(f"Findings: {len(shown):,}, from {days[0].day} to {days[-1].day}.")
    if decided := len(chosen) - len(shown):
        tell(f"Dismissed or entered: {decided:,}. --all lists them.")
    tell(*screening.notes)
    warn(warnings)
    if xlsx:
        write_workbook(xlsx, {"screens": (columns, rows)})
        tell(f"Wrote {xlsx}.")
    if events:
        stretches = [stretch for one in shown if one.state == "open" for stretch in one.stretches]
        try:
            tell(f"Suggested events: {write_events(events, stretches):,}, written to {events}.")
        except OSError as error:
            raise CmscError(f"{events}: cannot write the events: {error.strerror}.") from None
        if not events.name.lower().startswith("events") and events.parent.name.lower() != "events":
            tell("For `whatif --input` and `settle` to read it, give it a name that starts with `events`.")


@screen_app.command()
def dismiss(
    context: typer.Context,
    finding_ids: Annotated[list[str], typer.Argument(metavar="FINDING...", help="Ids that `cmsc screen` lists.")],
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why. `cmsc history` shows it.")],
    undo: Annotated[bool, typer.Option("--undo", help="List them as open again.")] = False,
    home: HomeOption = None,
) -> None:
    """Dismiss findings. Each stays dismissed until its amount changes."""
    from cmsc.engine.text import dollars
    from cmsc.reports.screens import decisions
    from cmsc.store.audit import Signature

    changed = decisions.dismiss(open_home(home or context.obj), finding_ids, Signature.here(reason), undo=undo)
    done = "Reopened" if undo else "Dismissed"
    tell(*(f"{done} {f.finding_id}: {f.screen} of {f.resource_id}, {f.when}, {dollars(f.at_risk)}." for f in changed))
    if not changed:
        tell(f"Nothing has changed: {'none was dismissed' if undo else 'each was dismissed already'}.")


def _require_participant(home: "Home", days: list["Version"], participant: str) -> None:
    """A mistyped id must not pass for a participant without findings."""
    from cmsc.store.reading import reading

    with reading(home, days, ["cmsc_lines"]) as con:
        known = [name for (name,) in con.execute("select distinct participant_id from cmsc_lines").fetchall()]
    if participant not in known:
        raise CmscError(f"{participant} has no CMSC on those days.{nearest(participant, known)}")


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
