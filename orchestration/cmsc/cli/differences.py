"""`cmsc differences` and `cmsc dispute`."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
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
    from cmsc.engine.workbook import Sheet
    from cmsc.store import Home
    from cmsc.store.differences import Difference

app = typer.Typer()
differences_app = typer.Typer()
app.add_typer(differences_app, name="differences")

State = Literal["open", "disputed", "denied", "accepted", "resolved"]
Ids = Annotated[list[str], typer.Argument(metavar="ID...", help="As `cmsc differences` lists them.")]
OnOption = Annotated[date | None, date_option("--as-of", "Count deadlines from this date. Default: today.")]
DoneOn = Annotated[date | None, date_option("--on", "The day on which it happened. Default: today.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="Why. No notice repeats it.")]
Ticket = Annotated[str | None, typer.Option(metavar="TEXT", help="Default: the one that it has.")]
Participant = Annotated[str, typer.Argument(help="The participant's id.")]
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
    "sent": "Sent",
    "answer": "Answer",
    "ticket": "Ticket",
    "cause": "Likely cause",
}


def dollars(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]{0,9})?|\.[0-9]{1,9}", str(text)):
        raise typer.BadParameter(f"{text} is not an amount of 0 or more. Write it as 0.05.")
    return Decimal(text)


def signed_cents(text: str) -> Decimal:
    if not re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]{1,2})?", str(text)):
        raise typer.BadParameter(f"{text} is not an amount in dollars and cents. Write it as -1234.50.")
    return Decimal(text) + Decimal("0.00")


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
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook import today
    from cmsc.store.differences import differences_between

    opened, on = reviewed_home(home), on or today()
    found = differences_between(opened, first or date.min, last or date.max)
    if participant is not None and not (found := [one for one in found if one.participant_id == participant]):
        from cmsc.billing.owners import require_participant

        require_participant(opened, participant)
    remarks = [summary(found, differences_between(opened)), *reminders(opened, found, on, first, last)]
    listed = [one for one in found if state in (None, one.state)]
    sheets = show(opened, listed, remarks, format, on)
    if xlsx:
        write_workbook(xlsx, sheets)


@differences_app.command("set")
def set_state(
    context: typer.Context,
    ids: Ids,
    state: Annotated[State, typer.Option(metavar="open|disputed|denied|accepted", help="Their new state.")],
    note: Note,
    ticket: Ticket = None,
    argument: Annotated[str | None, typer.Option(metavar="TEXT", help="Your own words, for the notice.")] = None,
    home: HomeOption = None,
) -> None:
    """Dispute, accept or reopen differences, or add a note to them."""
    from cmsc.disputes import decisions
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened = reviewed_home(home or context.obj)
    entries = decisions.set_state(opened, ids, state, note, ticket, Signature.here(), argument)
    refresh_warehouse(opened)
    for entry in entries:
        print(f"Difference {entry.id} is {state}.")
        if state == "disputed" and (amount := entry.totals.difference) > 0:
            warn([f"difference {entry.id} is in your favour: its correction would cost you {amount:,f}."])


@differences_app.command()
def add(
    context: typer.Context,
    participant: Participant,
    day: DayArgument,
    charge_type: Annotated[int, typer.Argument(help="The lines' charge type.")],
    note: Note,
    location: Annotated[str | None, typer.Option(metavar="ID", help="Default: each that has such lines.")] = None,
    hour: Annotated[int, typer.Option(min=0, max=24, help="0 is the whole day.")] = 0,
    interval: Annotated[int, typer.Option(min=0, max=12, help="0 is the whole hour.")] = 0,
    expected: Annotated[
        Decimal | None,
        typer.Option(parser=signed_cents, metavar="DOLLARS", help="What they should come to. Default: 0."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Put lines of a recorded statement that were not checked into the register."""
    from cmsc.disputes.by_hand import ChosenLines, add_by_hand
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened, chosen = (
        open_home(home or context.obj),
        ChosenLines(participant, day, charge_type, location, hour, interval),
    )
    entries = add_by_hand(opened, chosen, expected or Decimal("0.00"), note, Signature.here())
    refresh_warehouse(opened)
    for entry in entries:
        print(f"Difference {entry.id} is {entry.state}: {entry.totals.difference:,f}.")


@differences_app.command()
def sent(context: typer.Context, ids: Ids, on: DoneOn = None, ticket: Ticket = None, home: HomeOption = None) -> None:
    """Record that the notice of these differences was sent, which meets their deadline."""
    from cmsc.disputes.decisions import mark_sent
    from cmsc.rulebook import today
    from cmsc.store.audit import Signature
    from cmsc.store.differences import differences_between
    from cmsc.warehouse import refresh_warehouse

    opened, on = reviewed_home(home or context.obj), on or today()
    due = {one.id: one.due for one in differences_between(opened)}
    for entry in mark_sent(opened, ids, on, ticket, Signature.here()):
        print(f"Difference {entry.id} is disputed, and its notice was sent on {on}.")
        if due[entry.id] < on:
            warn([f"the notice of difference {entry.id} was due by {due[entry.id]}."])
    refresh_warehouse(opened)


@differences_app.command("answer")
def record_answer(
    context: typer.Context,
    ids: Ids,
    answer: Annotated[Literal["granted", "partly-granted", "denied"], typer.Option(help="The operator's.")],
    on: DoneOn = None,
    note: Note = "",
    home: HomeOption = None,
) -> None:
    """Record the operator's answer to the notice of these differences."""
    from cmsc.disputes.decisions import mark_answered
    from cmsc.rulebook import today
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened = reviewed_home(home or context.obj)
    then = {
        "denied": " Accept it to write it off, or dispute it again.",
        "disputed": " A statement that pays it resolves it.",
    }
    for entry in mark_answered(opened, ids, answer, on or today(), note, Signature.here()):
        print(f"Difference {entry.id} is {entry.state}.{then.get(entry.state, '')}")
    refresh_warehouse(opened)


@differences_app.command()
def history(context: typer.Context, ids: Ids, format: FormatOption = "table", home: HomeOption = None) -> None:
    """Show every change to these differences, with who made it and when."""
    from cmsc.disputes.decisions import entries_by_id

    with reviewed_home(home or context.obj).catalog.database.transaction() as transaction:
        entries = entries_by_id(transaction, ids)
    columns = ("id", "changed_at", "changed_by", "event", "state", "difference", "recovered", "ticket", "note", "dated")
    rows = [
        (
            *(entry.id, change.changed_at, change.changed_by, change.event, change.state),
            *(change.totals.difference, change.totals.recovered, change.ticket, change.note, change.dated),
        )
        for entry in entries
        for change in entry.changes
    ]
    emit(columns, rows, format)


@app.command()
def dispute(
    participant: Participant,
    day: DayArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the notice and its evidence.")],
    home: HomeOption = None,
) -> None:
    """Write the notice of disagreement for one statement, from its disputed differences, with the evidence."""
    from cmsc.disputes.dispute import write_dispute
    from cmsc.engine.text import counted
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened = open_home(home)
    notice, ids = write_dispute(opened, participant, day, out, Signature.here())
    refresh_warehouse(opened)
    warn(f"the notice says: {caveat}" for caveat in notice.caveats)
    for number, item in enumerate(notice.items, 1):
        if item.correction < 0:
            warn([f"item {number} asks to be paid {-item.correction:,f} less."])
    print(printable(f"Wrote {out}: a notice of {counted(len(ids), 'item')}, asking for {notice.correction:,f}."))
    tell(f"Once you have sent it, run `cmsc differences sent {' '.join(map(str, ids))}`.")


def show(
    home: "Home", found: "Sequence[Difference]", remarks: Sequence[str], format: Format, on: date
) -> "dict[str, Sheet]":
    """The remarks follow a table. Beside CSV or JSON they go to standard error. Returns a workbook's sheets."""
    from dataclasses import asdict

    from cmsc.rulebook import Calendar
    from cmsc.store.differences import DIFFERENCES
    from cmsc.store.reading import current_rules

    calendar = Calendar(current_rules(home, None))
    cells = [asdict(one) | {"deadline": one.deadline(on, calendar)} for one in found]
    columns = [*(column.name for column in DIFFERENCES.columns), "deadline"]
    rows = [[row[name] for name in columns] for row in cells]
    sheets: dict[str, Sheet] = {"Differences": (columns, rows)}
    if format != "table":
        emit(columns, rows, format)
        tell(*remarks)
        return sheets
    if cells:
        used = [name for name in HEADINGS if name == "difference" or any(row[name] for row in cells)]
        print_table([HEADINGS[name] for name in used], [[row[name] for name in used] for row in cells])
    print(printable("\n".join(remarks)))
    return sheets


def reviewed_home(home: Path | None) -> "Home":
    """The home, with its register brought level with our latest runs."""
    from cmsc.disputes.review import review_if_possible

    opened = open_home(home)
    warn(review_if_possible(opened))
    return opened
