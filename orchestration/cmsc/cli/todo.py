"""`cmsc todo`."""

import textwrap
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, XlsxOption, date_option, open_home, start_duckdb
from cmsc.cli.output import emit, printable, tell, warn

if TYPE_CHECKING:
    from cmsc.desk.todo import Task

app = typer.Typer()
FINDINGS_SHOWN, WIDTH, INDENT = 5, 116, " " * 4


@app.command()
def todo(
    as_of: Annotated[date | None, date_option("--as-of", "List what is due on this date. Default: today.")] = None,
    notify: Annotated[bool, typer.Option("--notify", help="Send what is new to the settings' `notify`.")] = False,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """List what needs a person, by deadline. It exits 1 if anything is refused, asked or overdue."""
    start_duckdb()
    from cmsc.desk import notifications
    from cmsc.desk.todo import tasks_of
    from cmsc.desk.todo.survey import survey_of
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook import today
    from cmsc.warehouse.todo import TODO, keep_todo

    opened, on = open_home(home), as_of or today()
    tasks = tasks_of(survey := survey_of(opened, on))
    columns, rows = [column.name for column in TODO.columns], [task.row for task in tasks]
    if on == today():
        keep_todo(opened, rows)
    if notify:
        sent, failures = notifications.notify(survey, tasks)
        warn(failures)
        if sent:
            tell(f"Sent what is new to {sent} of {len(opened.settings.notify)} addresses.")
    if xlsx:
        write_workbook(xlsx, {"To do": (columns, rows)})
        tell(f"Wrote {xlsx}.")
    if format == "table":
        _print_list(tasks, on)
    else:
        emit(columns, rows, format)
    if any(task.is_urgent(on) for task in tasks):
        raise typer.Exit(1)


def _print_list(tasks: "Sequence[Task]", on: date) -> None:
    """A command has a line to itself, so that it can be copied whole."""
    lesser = [task for task in tasks if task.kind == "finding"][FINDINGS_SHOWN:]
    for task in (task for task in tasks if task not in lesser):
        subject = textwrap.wrap(task.subject, WIDTH, break_on_hyphens=False, break_long_words=False)
        print(printable(f"\n{INDENT}".join([task.heading(on), *subject, task.command])), end="\n\n")
    if lesser:
        print(f"{len(lesser):,} smaller findings are left out. `cmsc screen` and --format csv list them.")
    urgent = sum(task.is_urgent(on) for task in tasks)
    print(
        f"To do on {on}: {len(tasks):,}, of which {urgent:,} refused, asked or overdue." if tasks else "Nothing to do."
    )
