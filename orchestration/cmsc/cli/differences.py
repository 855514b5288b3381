"""`cmsc differences` and `cmsc dispute`."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cmsc.cli.options import (
    DayArgument,
    Format,
    FormatOption,
    FromOption,
    HomeOption,
    ToOption,
    XlsxOption,
    date_option,
    open_home,
)
from cmsc.cli.output import emit, print_table, printable, tell, warn

if TYPE_CHECKING:
    from cmsc.store import Home
    from cmsc.store.differences import Difference

app = typer.Typer()
differences_app = typer.Typer()
app.add_typer(differences_app, name="differences")

State = Literal["open", "disputed", "accepted", "resolved"]
Ids = Annotated[list[str], typer.Argument(metavar="ID...", help="As `cmsc differences` lists them.")]
OnOption = Annotated[date | None, date_option("--as-of", "Count deadlines from this date. Default: today.")]
HEADINGS = {
    "id": "Id",
    "participant_id": "Participant",
    "trading_date": "Day",
    "charge_type": "Type",
    "resource_id": "Location",
    "intervals": "When",
    "difference": "Difference",
    "tax_difference": "Tax",
    "recovered": "Recovered",
    "state": "State",
    "due": "Due",
    "deadline": "Deadline",
    "ticket": "Ticket",
    "cause": "Likely cause",
}


@differences_app.callback(invoke_without_command=True)
def differences(
    context: typer.Context,
    state: Annotated[State | None, typer.Option(help="Only those in this state.")] = None,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Only this participant's.")] = None,
    first: FromOption = None,
    last: ToOption = None,
    on: OnOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """List the register of differences from the operator's statements, with their deadlines."""
    if context.invoked_subcommand:
        context.obj = home
        return
    from cmsc.disputes.reminders import reminders, summary
    from cmsc.rulebook import today
    from cmsc.store.differences import differences_between

    opened, on = _reviewed(home), on or today()
    found = differences_between(opened, first or date.min, last or date.max)
    if participant is not None and not (found := [one for one in found if one.participant_id == participant]):
        from cmsc.billing.owners import require_participant

        require_participant(opened, participant)
    remarks = [summary(found, differences_between(opened)), *reminders(opened, found, on, first, last)]
    listed = [one for one in found if state in (None, one.state)]
    show(opened, listed, remarks, format, xlsx, on)


@differences_app.command("set")
def set_state(
    context: typer.Context,
    ids: Ids,
    state: Annotated[State, typer.Option(metavar="open|disputed|accepted", help="Their new state.")],
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why. No notice repeats it.")],
    ticket: Annotated[str | None, typer.Option(metavar="TEXT", help="Default: the one that it has.")] = None,
    home: HomeOption = None,
) -> None:
    """Dispute, accept or reopen differences, or add a note to them."""
    from cmsc.disputes import decisions
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened = _reviewed(home or context.obj)
    entries = decisions.set_state(opened, ids, state, note, ticket, Signature.here())
    refresh_warehouse(opened)
    for entry in entries:
        print(f"Difference {entry.id} is {state}.")
        if state == "disputed" and (amount := entry.totals.difference) > 0:
            warn([f"difference {entry.id} is in your favour: its correction would cost you {amount:,f}."])


@differences_app.command()
def history(context: typer.Context, ids: Ids, format: FormatOption = "table", home: HomeOption = None) -> None:
    """Show every change to these differences, with who made it and when."""
    from cmsc.disputes.decisions import entries_by_id

    with _reviewed(home or context.obj).catalog.database.transaction() as transaction:
        entries = entries_by_id(transaction, ids)
    columns = ("id", "changed_at", "changed_by", "event", "state", "difference", "recovered", "ticket", "note")
    rows = [
        (
            *(entry.id, change.changed_at, change.changed_by, change.event, change.state),
            *(change.totals.difference, change.totals.recovered, change.ticket, change.note),
        )
        for entry in entries
        for change in entry.changes
    ]
    emit(columns, rows, format)


@app.command()
def dispute(
    participant: Annotated[str, typer.Argument(help="The participant's id.")],
    day: DayArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the notice and its evidence.")],
    home: HomeOption = None,
) -> None:
    """Write the notice of disagreement for one statement, from its disputed differences, with the evidence."""
    from cmsc.disputes.dispute import write_dispute
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened = open_home(home)
    items, caveats = write_dispute(opened, participant, day, out, Signature.here())
    refresh_warehouse(opened)
    warn(f"the notice says: {caveat}" for caveat in caveats)
    warn(f"item {item.number} asks to be paid {-item.correction:,f} less." for item in items if item.correction < 0)
    counted = f"{len(items):,} item{'s' if items[1:] else ''}"
    print(printable(f"Wrote {out}: a notice of {counted}, asking for {sum(item.correction for item in items):,f}."))


def show(
    home: "Home", found: "Sequence[Difference]", remarks: Sequence[str], format: Format, xlsx: Path | None, on: date
) -> None:
    """The remarks follow a table. Beside CSV or JSON they go to standard error."""
    from dataclasses import asdict

    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook import Calendar
    from cmsc.store.differences import DIFFERENCES
    from cmsc.store.reading import current_rules

    calendar = Calendar(current_rules(home, None))
    cells = [asdict(one) | {"deadline": one.deadline(on, calendar)} for one in found]
    columns = [*(column.name for column in DIFFERENCES.columns), "deadline"]
    rows = [[row[name] for name in columns] for row in cells]
    if xlsx:
        write_workbook(xlsx, {"Differences": (columns, rows)})
    if format != "table":
        emit(columns, rows, format)
        tell(*remarks)
        return
    if cells:
        used = [name for name in HEADINGS if name == "difference" or any(row[name] for row in cells)]
        print_table([HEADINGS[name] for name in used], [[row[name] for name in used] for row in cells])
    print(printable("\n".join(remarks)))


def _reviewed(home: Path | None) -> "Home":
    """The home, with its register brought level with our latest runs."""
    from cmsc.disputes.review import review_if_possible

    opened = open_home(home)
    warn(review_if_possible(opened))
    return opened
