"""`cmsc history`, `cmsc lock` and `cmsc revert`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, ReasonOption, Run, RunOption, date_option, iso_date, open_home
from cmsc.cli.output import emit, print_table, printable, tell, warn
from cmsc.faults import UsageError

if TYPE_CHECKING:
    from cmsc.rulebook import Period

app = typer.Typer()

DayOrPeriod = Annotated[str, typer.Argument(metavar="DATE", help="A trading day, or a billing period as 2012-10.")]
ACTION_COLUMNS = ("done_at", "action", "run", "of", "user", "command", "reason", "release")


@app.command()
def history(
    when: DayOrPeriod,
    actions: Annotated[bool, typer.Option("--actions", help="List only its locks, withdrawals and invoices.")] = False,
    format: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """List every version, lock, withdrawal and invoice of a day or period, with who made it and why."""
    from dataclasses import astuple

    from cmsc.trace.history import VersionRow, actions_of, versions_of

    subject, opened = _day_or_period(when), open_home(home)
    done = [(a.done_at, a.name, a.run, a.detail, *astuple(a.signature)) for a in actions_of(opened, subject)]
    if actions:
        emit(ACTION_COLUMNS, done, format)
        return
    versions = versions_of(opened, subject)
    if format != "table":
        emit(VersionRow._fields, versions, format)
        return
    rows = [(*v[:5], v.input_hash[:12], v.rules_hash[:12], v.cmsc, "locked" if v.locked else "") for v in versions]
    print_table((*VersionRow._fields[:8], ""), rows)
    print("\nWho and why")
    made = [(v.published_at, f"{v.of} {v.run}, version {v.version}", v.cause, *v[-4:]) for v in versions]
    acted = [(at, " ".join(filter(None, (name, of, run))), "", *signed) for at, name, run, of, *signed in done]
    for at, what, cause, user, command, reason, release in sorted([*made, *acted], key=lambda event: event[0]):
        print(printable(f"{at}  {what}" + (f", by {user} with release {release}" if user else "")))
        for label, text in (("cause", cause), ("reason", reason), ("command", command)):
            if text:
                print(printable(f"    {label}: {text}"))


@app.command()
def lock(
    first: Annotated[date, date_option("--from", "The first trading day.")],
    last: Annotated[date, date_option("--to", "The last trading day.")],
    run: RunOption = None,
    undo: Annotated[bool, typer.Option("--undo", help="Unlock them. Without --run, every run.")] = False,
    reason: ReasonOption = None,
    home: HomeOption = None,
) -> None:
    """Keep issued runs as they are, so that changes to their input go to the next run."""
    from cmsc.rulebook import RUNS
    from cmsc.rulebook.calendar import check_range
    from cmsc.runs.wording import named
    from cmsc.store.audit import Signature
    from cmsc.store.reverting import lock_range, unlock_range

    check_range(first, last)
    changed = (unlock_range if undo else lock_range)(open_home(home), first, last, run, Signature.here(reason))
    for name in RUNS:
        if own := [version for version in changed if version.run == name]:
            print(f"{'Unlocked' if undo else 'Locked'} the {name} run of {named(own)}.")
    if not changed:
        print("Nothing in that range is locked." if undo else "Those runs are locked already.")


@app.command()
def revert(
    when: DayOrPeriod,
    run: Annotated[Run, typer.Option(help="Which run.")],
    number: Annotated[int, typer.Option("--to-version", min=1, metavar="N", help="As `cmsc history` lists it.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. `cmsc history` shows it.")],
    home: HomeOption = None,
) -> None:
    """Publish an earlier version's amounts again, as a new version, and lock them."""
    from cmsc.billing.files import refresh_statements
    from cmsc.disputes.reminders import after_settling
    from cmsc.runs.staleness import stale_close_warnings
    from cmsc.store import DAY, PERIOD, reverting
    from cmsc.store.audit import Signature
    from cmsc.trace.restatements import restatement_lines
    from cmsc.warehouse import refresh_warehouse

    if not reason.strip():
        raise UsageError("--reason is blank. Say why the day is reverted.")
    subject, opened = _day_or_period(when), open_home(home)
    kind, day = (DAY, subject) if isinstance(subject, date) else (PERIOD, subject.last)
    published = reverting.revert(opened, kind, day, run, number, Signature.here(reason))
    print(printable("\n".join([*restatement_lines(opened, published), f"The {run} run of {when} is now locked."])))
    warn(stale_close_warnings(opened, day))
    tell(*after_settling(opened))
    refresh_warehouse(opened)
    for version in published:
        if opened.settings.statement_files or (opened.path / "statements" / str(version.day)).exists():
            refresh_statements(opened, version.day, version.day)


def _day_or_period(text: str) -> "date | Period":
    from cmsc.rulebook import Period

    return Period.parse(text) if len(text) == len("2012-10") else iso_date(text)
