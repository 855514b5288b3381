"""`cmsc files`: the ledger of input files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, XlsxOption, open_home
from cmsc.cli.output import emit, tell, warn
from cmsc.faults import CmscError, UsageError

if TYPE_CHECKING:
    from cmsc.ingest.snapshot import Snapshot
    from cmsc.store import Home

app = typer.Typer()
files = typer.Typer()
app.add_typer(files, name="files")
SHORT_HASH = 12


@files.callback(invoke_without_command=True)
def list_files(
    context: typer.Context, home: HomeOption = None, format: FormatOption = "table", xlsx: XlsxOption = None
) -> None:
    """List every file ever read, with its state, its days and when it was first seen."""
    context.obj = home
    if context.invoked_subcommand:
        return
    from dataclasses import astuple, fields

    from cmsc.engine.workbook import write_workbook
    from cmsc.ledger.files import LedgerLine, ledger_lines

    opened = open_home(home)
    lines = ledger_lines(opened, _input_now(opened).listing())
    columns, rows = [field.name for field in fields(LedgerLine)], [astuple(line) for line in lines]
    if xlsx:
        write_workbook(xlsx, {"Files": (columns, rows)})
    if format == "table":
        rows = [(name, sha256[:SHORT_HASH], *rest) for name, sha256, *rest in rows]
    emit(columns, rows, format)


@files.command("withdraw")
def withdraw_file(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file's path inside the input folder.")],
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why. `cmsc history` shows it.")],
    home: HomeOption = None,
) -> None:
    """Take a file's archived rows out of force. No amount changes until its days are settled again."""
    from cmsc.analysis.warehouse import refresh_warehouse
    from cmsc.ledger.files import withdraw
    from cmsc.runs.wording import spans
    from cmsc.store.audit import Signature

    if not reason.strip():
        raise UsageError("--reason is blank. Say why the file is withdrawn.")
    opened, path = open_home(home or context.obj), Path(name).as_posix()
    days = withdraw(opened, _input_now(opened), path, Signature.here(reason))
    refresh_warehouse(opened, force=True)
    tell(f"Withdrew the archived rows of {path} for {spans(days)}. Settle again to change the amounts.")


def _input_now(home: Home) -> Snapshot:
    from cmsc.runs.request import Request, last_read

    request = Request.of(home, remembered=True)
    if request.input:
        try:
            return request.read_input()
        except (CmscError, OSError) as error:
            warn([f"{error} This goes by the input as it was last read."])
    return last_read(home)
