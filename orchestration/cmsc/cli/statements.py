"""`cmsc statement` and `cmsc invoice`."""

import sys
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    DayArgument,
    Format,
    FormatOption,
    HomeOption,
    ReasonOption,
    RunOption,
    XlsxOption,
    open_home,
)
from cmsc.cli.output import emit, print_table, tell, warn

if TYPE_CHECKING:
    from cmsc.billing.invoices import Invoice, InvoiceLine
    from cmsc.store import Home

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
    from cmsc.billing.single import statement_of
    from cmsc.billing.statement_days import statement_day_of

    opened = open_home(home)
    sys.stdout.buffer.write(statement_of(opened, participant, statement_day_of(opened, day, run), xlsx))
    sys.stdout.buffer.flush()


@app.command()
def invoice(
    period: Annotated[
        str | None, typer.Argument(help="The billing period, as 2012-10. Or an issued invoice, as corrections-3.")
    ] = None,
    corrections: Annotated[
        bool, typer.Option("--corrections", help="Prior-period lines alone, in place of a period.")
    ] = False,
    issue: Annotated[bool, typer.Option("--issue", help="Issue it, to every participant and for good.")] = False,
    reason: ReasonOption = None,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Show only this participant's part.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Show a billing period's invoice, or issue it."""
    from cmsc.billing.invoices import invoice_of, issue_invoice
    from cmsc.faults import UsageError
    from cmsc.rulebook import Period
    from cmsc.store.audit import Signature
    from cmsc.store.invoices import CORRECTIONS
    from cmsc.warehouse import refresh_warehouse

    if corrections == (period is not None):
        raise UsageError("Give either a billing period, as 2012-10, or --corrections.")
    if issue and participant is not None:
        raise UsageError("An invoice is issued to every participant at once. Leave out --participant.")
    wanted = period if period is None or period.startswith(CORRECTIONS) else Period.parse(period)
    opened = open_home(home)
    if issue and not isinstance(wanted, str):
        if name := issue_invoice(opened, wanted, Signature.here(reason)):
            wanted = name
            refresh_warehouse(opened)
        elif wanted:
            tell(f"The invoice of {period} was issued before, and never changes.")
        else:
            tell("No invoiced period has changed, so no invoice was issued.")
    _show(opened, invoice_of(opened, wanted), participant, format, xlsx)


def _show(home: "Home", found: "Invoice", participant: str | None, format: Format, xlsx: Path | None) -> None:
    from cmsc.billing.invoices import InvoiceLine
    from cmsc.billing.owners import require_participant
    from cmsc.engine.workbook import Sheet, write_workbook

    lines = [line for line in found.lines if participant in (None, line.participant_id)]
    if participant is not None and not lines:
        require_participant(home, participant)
    warn(found.warnings)
    state = f"number {found.issued.number}, issued {found.issued.issued_at}" if found.issued else "a draft, not issued"
    heading = [f"Invoice of {found.name}: {state}. A positive amount is paid to the participant."]
    if found.past_the_close:
        heading.append(f"Past the market's close: {', '.join(found.past_the_close)} settled on its last rules.")
    if format == "table":
        print(*heading, sep="\n")
        _print_by_participant(lines)
    else:
        tell(*heading)
        emit(InvoiceLine._fields, lines, format)
    if xlsx:
        sheets: dict[str, Sheet] = {
            f"{'Invoice' if found.issued else 'Draft'} {found.name}": (InvoiceLine._fields, lines)
        }
        # A run's warnings may name other participants' meters, so one participant's workbook is without them.
        if notes := heading[1:] + (found.warnings if participant is None else []):
            sheets["Warnings"] = (["warning"], [[note] for note in notes])
        write_workbook(xlsx, sheets)


def _print_by_participant(lines: "list[InvoiceLine]") -> None:
    if not lines:
        print("Nothing is due.")
    for participant, own in groupby(lines, key=lambda line: line.participant_id):
        rows = [(line.kind, line.for_period, line.charge_type, line.amount, line.tax, line.total) for line in own]
        totals = [sum(column) for column in zip(*(row[-3:] for row in rows), strict=True)]
        headings = ("Line", "For period", "Charge type", "Amount", "Tax", "Total")
        print_table(headings, [*rows, ("total", None, None, *totals)], participant)
