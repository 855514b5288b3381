"""`cmsc files`: what has become of each input file, and the answers to the home's questions."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, ReasonOption, XlsxOption, date_option, open_home
from cmsc.cli.output import emit, printable, tell, warn
from cmsc.faults import CmscError, UsageError

app = typer.Typer()
files = typer.Typer()
app.add_typer(files, name="files")
SHORT_HASH = 12
Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME]...", help="Paths inside the input folder. Default: every question."),
]


@files.callback(invoke_without_command=True)
def list_files(
    context: typer.Context, home: HomeOption = None, format: FormatOption = "table", xlsx: XlsxOption = None
) -> None:
    """List every file ever read, with its state and its days, and the questions that are open."""
    context.obj = home
    if context.invoked_subcommand:
        return
    from cmsc.deliveries import files
    from cmsc.engine.workbook import write_workbook
    from cmsc.runs.questions import last_folder

    opened = open_home(home)
    try:
        lines, questions = files.list_files(opened, last_folder(opened))
    except (CmscError, OSError) as error:
        warn([f"{error} This goes by the input as the last run read it."])
        lines, questions = files.list_files(opened)
    columns = files.FileLine._fields
    if xlsx:
        write_workbook(xlsx, {"Files": (columns, lines)})
    if format == "table":
        emit(columns[:-1], [line._replace(sha256=line.sha256[:SHORT_HASH])[:-1] for line in lines], format)
        print(printable("".join(f"\nQuestion: {question}\n" for question in questions)), end="")
    else:
        emit(columns, lines, format)


@files.command()
def accept(context: typer.Context, names: Names = None, reason: ReasonOption = None, home: HomeOption = None) -> None:
    """Answer that a change in the folder was meant: gone rows are withdrawn, and settled days take the change."""
    _answer("accept", names or [], reason, home or context.obj)


@files.command()
def keep(context: typer.Context, names: Names = None, reason: ReasonOption = None, home: HomeOption = None) -> None:
    """Answer that the home should keep what it had: gone rows are archived, and settled days stay as they are."""
    _answer("keep", names or [], reason, home or context.obj)


@files.command()
def withdraw(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file's path inside the input folder.")],
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why. `cmsc history` shows it.")],
    first: Annotated[date | None, date_option("--from", "Only its rows from this trading day on.")] = None,
    last: Annotated[date | None, date_option("--to", "Only its rows up to this trading day.")] = None,
    home: HomeOption = None,
) -> None:
    """Take a file's rows out of force, even while it is in the folder. Amounts change at the next run."""
    from cmsc.deliveries import answers
    from cmsc.rulebook.calendar import check_range
    from cmsc.runs.questions import last_folder
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    if not reason.strip():
        raise UsageError("--reason is blank. Say why the file is withdrawn.")
    check_range(first, last)
    opened = open_home(home or context.obj)
    done = answers.withdraw(opened, last_folder(opened), Path(name).as_posix(), first, last, Signature.here(reason))
    refresh_warehouse(opened, force=True)
    tell(f"Withdrew the rows of {done}. Settle again to change the amounts.")


def _answer(given: str, names: list[str], reason: str | None, home: Path | None) -> None:
    from cmsc.deliveries.answers import answer
    from cmsc.deliveries.records import Answer
    from cmsc.runs.questions import last_folder
    from cmsc.store.audit import Signature
    from cmsc.warehouse import refresh_warehouse

    opened, paths = open_home(home), [Path(name).as_posix() for name in names]
    if not (done := answer(opened, last_folder(opened), Answer(given), paths, Signature.here(reason))):
        raise CmscError(f"The home has no open question, so there is nothing to {given}.")
    refresh_warehouse(opened, force=True)
    tell(*(f"Answered {given} for {one}." for one in done), "Settle again to go on.")
