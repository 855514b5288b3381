"""`cmsc reconcile`."""

import re
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.differences import OnOption, show
from cmsc.cli.options import Format, FormatOption, HomeOption, XlsxOption, date_option, open_home
from cmsc.cli.output import emit, print_table, tell, warn
from cmsc.faults import CmscError, UsageError

if TYPE_CHECKING:
    from cmsc.disputes.reconcile import Reconciliation
    from cmsc.disputes.recording import Recording
    from cmsc.store import Home

app = typer.Typer()
ROWS_SHOWN = 200
HEADINGS = {
    "status": "Status",
    "participant_id": "Participant",
    "trading_date": "Day",
    "charge_type": "Type",
    "resource_id": "Location",
    "hour": "Hour",
    "interval": "Interval",
    "statement_amount": "Statement",
    "our_amount": "Ours",
    "difference": "Difference",
}


def dollars(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]{0,9})?|\.[0-9]{1,9}", str(text)):
        raise typer.BadParameter(f"{text} is not an amount of 0 or more. Write it as 0.05.")
    return Decimal(text)


@app.command()
def reconcile(
    files: Annotated[list[Path], typer.Argument(metavar="FILE_OR_FOLDER...", help="The operator's, or our own.")],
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
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Compare statement files with our runs. Exits 1 on a difference."""
    from cmsc.disputes.files import statement_files
    from cmsc.disputes.our_runs import parse_run
    from cmsc.disputes.reconcile import reconcile_files
    from cmsc.disputes.reminders import missing_statements
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook.calendar import check_range

    if run is not None:
        parse_run(run)
    check_range(first, last)
    if record and dispute:
        raise UsageError("For recorded statements, `cmsc dispute` writes the notice. Leave out --dispute.")
    skipped: list[str] = []
    statements = statement_files(files, skipped)
    for output in filter(None, (dispute, xlsx)):
        if output.resolve() in {statement.path.resolve() for statement in statements}:
            raise UsageError(f"{output} is one of the statements. Write to another file.")
    warn(skipped)
    opened = open_home(home)
    if record:
        from cmsc.disputes.recording import record as record_files
        from cmsc.store.audit import Signature
        from cmsc.store.register_statements import recorded_statements

        recording = record_files(opened, statements, Signature.here(), run, tolerance, participant)
        held = [(statement.participant_id, statement.day) for statement in recorded_statements(opened)]
        warn(recording.warnings + missing_statements(recording.read.days, held, first, last))
        raise typer.Exit(1 if _show_register(opened, recording, format, xlsx, on) else 0)
    found = reconcile_files(opened, statements, run, tolerance or Decimal(0), participant)
    warn(found.warnings + missing_statements(found.days, found.days, first, last))
    _show(found, format)
    if xlsx:
        write_workbook(xlsx, {"Differences": (found.columns, found.rows)})
    if dispute:
        _draft_notice(found, dispute)
    raise typer.Exit(1 if found.rows else 0)


def _show_register(home: "Home", recording: "Recording", format: Format, xlsx: Path | None, on: date | None) -> bool:
    """The differences of these statements' days. Returns whether any is open or disputed."""
    from cmsc.disputes.reminders import summary
    from cmsc.rulebook import today
    from cmsc.store.differences import differences_between

    days, register = recording.read.days, differences_between(home)
    found = [one for one in register if (one.participant_id, one.trading_date) in days]
    tell(*recording.read.notes)
    show(home, found, [recording.verdict, summary(found, register)], format, xlsx, on or today())
    return any(one.state in ("open", "disputed") for one in found)


def _show(found: "Reconciliation", format: Format) -> None:
    if format != "table":
        emit(found.columns, found.rows, format)
        tell(*found.notes, _verdict(found))
        return
    if found.rows:
        from cmsc.disputes.causes import with_amendments

        shown = [
            [*(line[name] for name in HEADINGS), with_amendments(line["cause"], line["amendments"])]
            for line in found.differences[:ROWS_SHOWN]
        ]
        print_table([*HEADINGS.values(), "Likely cause"], shown)
    if len(found.rows) > ROWS_SHOWN:
        print(f"And {len(found.rows) - ROWS_SHOWN:,} more. --format csv and --xlsx give them all.")
    tell(*found.notes)
    print(_verdict(found))


def _verdict(found: "Reconciliation") -> str:
    scope = (
        f"Compared {_counted(found.lines, 'line')} of {_counted(found.statements, 'statement')} "
        f"with our {' and '.join(found.runs)} run{'s' if found.runs[1:] else ''}"
    )
    unchecked = f" {_counted(found.unchecked, 'other line')} could not be checked." if found.unchecked else ""
    if not found.rows:
        return f"{scope}: they agree.{unchecked}"
    counts = Counter(line["status"] for line in found.differences)
    told = f"{counts['differs']:,} different, {counts['missing']:,} missing, {counts['extra']:,} extra"
    return f"{scope}: {told}. Statement less ours: {found.net:,f}.{unchecked}"


def _draft_notice(found: "Reconciliation", path: Path) -> None:
    from cmsc.disputes.wording import notice_of_disagreement
    from cmsc.engine.files import write_atomically

    if not found.rows:
        tell(f"There is nothing to dispute, so {path} was not written.")
        return
    try:
        write_atomically(path, notice_of_disagreement(found.differences, found.caveats))
    except OSError as error:
        raise CmscError(f"{path}: cannot write the notice: {error.strerror}.") from None
    tell(f"Drafted a notice of disagreement in {path}.")
    if in_our_favour := [line["difference"] for line in found.differences if line["difference"] > 0]:
        warn(
            [
                f"it asks to be paid {sum(in_our_favour):,f} less on {_counted(len(in_our_favour), 'line')}. "
                "With --record and `cmsc dispute`, you choose the items."
            ]
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
