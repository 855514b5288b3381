"""`cmsc statement` and `cmsc invoice`."""

import sys
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import DayArgument, FormatOption, HomeOption, RunOption, XlsxOption, open_home
from cmsc.cli.output import emit, print_table, tell, warn

if TYPE_CHECKING:
    from cmsc.statements.invoices import InvoiceLine

app = typer.Typer()


@app.command()
def statement(
    participant: Annotated[str, typer.Argument(help="The participant's id.")],
    day: DayArgument,
    run: RunOption = None,
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Print a participant's settlement statement for a trading day."""
    from cmsc.statements.editions import edition_of
    from cmsc.statements.single import statement_of

    opened = open_home(home)
    sys.stdout.buffer.write(statement_of(opened, participant, edition_of(opened, day, run), xlsx))
    sys.stdout.buffer.flush()


@app.command()
def invoice(
    period: Annotated[str, typer.Argument(help="The billing period, as 2012-10.")],
    issue: Annotated[bool, typer.Option("--issue", help="Issue it, to every participant and for good.")] = False,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Show only this participant's part.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Show a billing period's invoice, or issue it."""
    from cmsc.engine.workbook import write_workbook
    from cmsc.faults import UsageError
    from cmsc.rulebook import Period
    from cmsc.statements.invoices import InvoiceLine, invoice_of, issue_invoice
    from cmsc.statements.owners import require_participant

    if issue and participant is not None:
        raise UsageError("An invoice is issued to every participant at once. Leave out --participant.")
    billing_period, opened = Period.parse(period), open_home(home)
    if issue and not issue_invoice(opened, billing_period):
        tell(f"The invoice of {period} was issued before, and never changes.")
    found = invoice_of(opened, billing_period)
    lines = [line for line in found.lines if participant in (None, line.participant_id)]
    if participant is not None and not lines:
        require_participant(opened, participant)
    warn(found.warnings)
    state = f"number {found.issued.number}, issued {found.issued.issued_at}" if found.issued else "a draft, not issued"
    heading = f"Invoice of {period}: {state}. A positive amount is paid to the participant."
    if format == "table":
        print(heading)
        _print_by_participant(lines)
    else:
        tell(heading)
        emit(InvoiceLine._fields, lines, format)
    if xlsx:
        write_workbook(xlsx, {f"{'Invoice' if found.issued else 'Draft'} {period}": (InvoiceLine._fields, lines)})


def _print_by_participant(lines: "list[InvoiceLine]") -> None:
    if not lines:
        print("Nothing is due.")
    for participant, own in groupby(lines, key=lambda line: line.participant_id):
        rows = [(line.kind, line.for_period, line.charge_type, line.amount, line.tax, line.total) for line in own]
        totals = [sum(column) for column in zip(*(row[-3:] for row in rows), strict=True)]
        headings = ("Line", "For period", "Charge type", "Amount", "Tax", "Total")
        print_table(headings, [*rows, ("total", None, None, *totals)], participant)
