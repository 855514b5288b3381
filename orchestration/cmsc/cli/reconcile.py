"""`cmsc reconcile`."""

import re
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import Format, FormatOption, HomeOption, Run, XlsxOption, open_home
from cmsc.cli.output import emit, print_table, tell, warn
from cmsc.faults import CmscError, UsageError

if TYPE_CHECKING:
    from cmsc.analysis.reconcile import Reconciliation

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
    "cause": "Likely cause",
}


def dollars(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]{0,9})?|\.[0-9]{1,9}", str(text)):
        raise typer.BadParameter(f"{text} is not an amount of 0 or more. Write it as 0.05.")
    return Decimal(text)


@app.command()
def reconcile(
    files: Annotated[list[Path], typer.Argument(metavar="STATEMENT_FILE...", help="The operator's, or our own.")],
    run: Annotated[Run | None, typer.Option("--run", help="Default: our run of each statement's own kind.")] = None,
    tolerance: Annotated[
        Decimal, typer.Option(parser=dollars, metavar="DOLLARS", help="A line may differ by this much.")
    ] = Decimal(0),
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose statements they are. Default: found from each file.")
    ] = None,
    dispute: Annotated[Path | None, typer.Option(metavar="FILE", help="Draft a notice of disagreement.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Compare statement files with our runs. Exits 1 on a difference."""
    from cmsc.analysis import reconcile as analysis
    from cmsc.engine.workbook import write_workbook

    for output in filter(None, (dispute, xlsx)):
        if output.resolve() in {file.resolve() for file in files}:
            raise UsageError(f"{output} is one of the statements. Write to another file.")
    found = analysis.reconcile(open_home(home), files, run, tolerance, participant)
    warn(found.warnings)
    _show(found, format)
    if xlsx:
        write_workbook(xlsx, {"Differences": (found.columns, found.rows)})
    if dispute:
        _draft_notice(found, dispute)
    raise typer.Exit(1 if found.rows else 0)


def _show(found: "Reconciliation", format: Format) -> None:
    if format != "table":
        emit(found.columns, found.rows, format)
        tell(*found.notes, _verdict(found))
        return
    if found.rows:
        shown = [[line[name] for name in HEADINGS] for line in found.differences[:ROWS_SHOWN]]
        print_table(list(HEADINGS.values()), shown)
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
    from cmsc.analysis.reconcile.dispute import notice_of_disagreement
    from cmsc.engine.files import write_atomically

    if not found.rows:
        tell(f"There is nothing to dispute, so {path} was not written.")
        return
    try:
        write_atomically(path, notice_of_disagreement(found.differences))
    except OSError as error:
        raise CmscError(f"{path}: cannot write the notice: {error.strerror}.") from None
    tell(f"Drafted a notice of disagreement in {path}.")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
