"""`cmsc reconcile`."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.differences import OnOption, dollars, reviewed_home, show
from cmsc.cli.options import Format, FormatOption, HomeOption, XlsxOption, date_option, open_home
from cmsc.cli.output import emit, print_table, tell, warn
from cmsc.faults import CmscError, UsageError

if TYPE_CHECKING:
    from cmsc.disputes.coverage import TypeTotal
    from cmsc.disputes.invoice import InvoiceCheck
    from cmsc.disputes.reconcile import Reconciliation
    from cmsc.disputes.recording import Recording
    from cmsc.engine.workbook import Sheet
    from cmsc.store import Home

app = typer.Typer()
ROWS_SHOWN = 200
HEADINGS = {
    "status": "Status",
    "participant_id": "Participant",
    "trading_date": "Day",
    "charge_type": "Type",
    "location": "Location",
    "hour": "Hour",
    "interval": "Interval",
    "statement_amount": "Statement",
    "our_amount": "Ours",
    "difference": "Difference",
}


@app.command()
def reconcile(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE_OR_FOLDER...", help="The operator's, or our own.")
    ] = None,
    record: Annotated[
        bool, typer.Option("--record", help="Keep the statements, and enter what differs in the register.")
    ] = False,
    run: Annotated[
        str | None,
        typer.Option(
            "--run", metavar="RUN", help="As final or preliminary:1. Default: our run of each statement's own kind."
        ),
    ] = None,
    tolerance: Annotated[
        Decimal | None, typer.Option(parser=dollars, metavar="DOLLARS", help="A line may differ by this much.")
    ] = None,
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose statements they are. Default: found from each file.")
    ] = None,
    first: Annotated[date | None, date_option("--from", "Name the days from this one that have no statement.")] = None,
    last: Annotated[date | None, date_option("--to", "And up to this one. Default: the days of the files.")] = None,
    on: OnOption = None,
    dispute: Annotated[Path | None, typer.Option(metavar="FILE", help="Draft a notice of every difference.")] = None,
    invoice: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Check the operator's invoice: period, participant, charge type, amount, tax."
        ),
    ] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Compare the operator's statements, or its invoice, with our runs. Exits 1 on a difference."""
    from cmsc.disputes.files import statement_files
    from cmsc.disputes.invoice import InvoiceRow, check_invoice
    from cmsc.disputes.our_runs import LATEST, parse_run
    from cmsc.disputes.reconcile import reconcile_files
    from cmsc.disputes.reminders import missing_statements
    from cmsc.engine.workbook import Sheet, write_workbook
    from cmsc.rulebook.calendar import check_range

    if run is not None:
        parse_run(run)
    check_range(first, last)
    if record and dispute:
        raise UsageError("For recorded statements, `cmsc dispute` writes the notice. Leave out --dispute.")
    if not files and (not invoice or record or dispute or run or participant):
        raise UsageError("Give the statements, as FILE_OR_FOLDER. Only --invoice can do without, on the recorded ones.")
    skipped: list[str] = []
    statements = statement_files(files or [], skipped)
    for output in filter(None, (dispute, xlsx)):
        if output.resolve() in {statement.path.resolve() for statement in statements}:
            raise UsageError(f"{output} is one of the statements. Write to another file.")
        if invoice and output.resolve() == invoice.resolve():
            raise UsageError(f"{output} is the invoice. Write to another file.")
    warn(skipped)
    opened, passes, coverage = reviewed_home(home) if invoice else open_home(home), True, None
    sheets: dict[str, Sheet] = {}
    aside = invoice and format != "table"  # CSV or JSON holds the invoice, so the statements go to standard error.
    if record:
        from cmsc.disputes.recording import record as record_files
        from cmsc.store.audit import Signature
        from cmsc.store.register_statements import recorded_statements

        recording = record_files(opened, statements, Signature.here(), run, tolerance, participant)
        held = [(statement.participant_id, statement.day) for statement in recorded_statements(opened)]
        warn(recording.warnings + missing_statements(recording.read.days, held, first, last))
        tell(*recording.read.notes)
        with redirect_stdout(sys.stderr if aside else sys.stdout):
            passes, sheets = _show_register(opened, recording, "table" if aside else format, on)
    elif statements:
        found = reconcile_files(opened, statements, run, tolerance or Decimal(0), participant)
        warn(found.warnings + missing_statements(found.days, found.days, first, last))
        tell(*found.notes)
        with redirect_stdout(sys.stderr if aside else sys.stdout):
            passes, sheets = found.passes, _show(found, "table" if aside else format)
        coverage = found.coverage
        if invoice and found.behind:  # The invoice is set against our latest runs.
            coverage = reconcile_files(opened, statements, LATEST, Decimal(0), participant).coverage
        if dispute:
            _draft_notices(opened, found, dispute)
    if invoice:
        checked = check_invoice(opened, invoice, coverage, tolerance or Decimal(0))
        _show_invoice(checked, format)
        passes, sheets = passes and not checked.differing, {"Invoice": (InvoiceRow._fields, checked.rows), **sheets}
    if xlsx:
        write_workbook(xlsx, sheets)
    raise typer.Exit(0 if passes else 1)


def _show_register(
    home: "Home", recording: "Recording", format: Format, on: date | None
) -> "tuple[bool, dict[str, Sheet]]":
    """Show the differences of these statements' days. Returns whether none of them waits, and a workbook's sheets."""
    from cmsc.disputes.coverage import by_charge_type
    from cmsc.disputes.reminders import summary
    from cmsc.rulebook import today
    from cmsc.store.differences import differences_between
    from cmsc.store.register import WAITING

    days, register = recording.read.days, differences_between(home)
    found = [one for one in register if (one.participant_id, one.trading_date) in days]
    _show_totals(by_charge_type(recording.coverage, ((one.charge_type, one.difference) for one in found)), format)
    sheets = show(home, found, [recording.verdict, summary(found, register)], format, on or today())
    return not any(one.state in WAITING for one in found), sheets


def _show(found: "Reconciliation", format: Format) -> "dict[str, Sheet]":
    """Returns a workbook's sheets."""
    from cmsc.disputes.coverage import TypeTotal
    from cmsc.disputes.reconcile import COLUMNS

    if format != "table":
        emit(COLUMNS, found.rows, format)
    elif found.differences:
        shown = [
            [*(getattr(line, name) for name in HEADINGS), line.with_amendments(line.cause)]
            for line in found.differences[:ROWS_SHOWN]
        ]
        print_table([*HEADINGS.values(), "Likely cause"], shown)
        more = len(found.differences) - ROWS_SHOWN
        print(f"And {more:,} more. --format csv and --xlsx give them all.\n" if more > 0 else "")
    _show_totals(found.totals, format)
    (print if format == "table" else tell)(found.verdict)
    return {"Differences": (COLUMNS, found.rows), "Charge types": (TypeTotal._fields, found.totals)}


def _show_totals(totals: "Sequence[TypeTotal]", format: Format) -> None:
    """Beside CSV or JSON, the table goes to standard error."""
    if totals:
        with redirect_stdout(sys.stdout if format == "table" else sys.stderr):
            print_table(("Type", "Statement", "Agreeing", "Differing", "Not checked", "Statement less ours"), totals)
            print()


def _show_invoice(checked: "InvoiceCheck", format: Format) -> None:
    from cmsc.disputes.invoice import InvoiceRow

    warn(checked.warnings)
    headings = [name.replace("_id", "").replace("_", " ").capitalize() for name in InvoiceRow._fields]
    emit(headings if format == "table" else InvoiceRow._fields, checked.rows, format)
    (print if format == "table" else tell)(checked.verdict)


def _draft_notices(home: "Home", found: "Reconciliation", path: Path) -> None:
    from cmsc.engine.files import write_atomically
    from cmsc.engine.text import counted
    from cmsc.rulebook import Calendar
    from cmsc.store.reading import current_rules

    if not found.notices:
        tell(f"There is nothing to dispute, so {path} was not written.")
        return
    calendar = Calendar(current_rules(home, None))
    try:
        write_atomically(path, "\n\n".join(notice.text(calendar) for notice in found.notices))
    except OSError as error:
        raise CmscError(f"{path}: cannot write the notice: {error.strerror}.") from None
    tell(f"Drafted a notice of disagreement in {path}.")
    if in_our_favour := [line.difference for line in found.differences if line.difference > 0]:
        warn(
            [
                f"it asks to be paid {sum(in_our_favour):,f} less on {counted(len(in_our_favour), 'line')}. "
                "With --record and `cmsc dispute`, you choose the items."
            ]
        )
