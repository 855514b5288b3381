"""`cmsc whatif`."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    DateOrderOption,
    Format,
    FormatOption,
    FromOption,
    HomeOption,
    RunOption,
    ToOption,
    XlsxOption,
    open_home,
)
from cmsc.cli.output import emit, print_table, tell, warn

if TYPE_CHECKING:
    from cmsc.reports.whatif import WhatIf

app = typer.Typer()
TOTALS = 4  # the columns before those that split the change
TITLES = {"total": "The whole market", "held": "Held for cases: taken back only once a case is determined"}


@app.command()
def whatif(
    rules: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Overrides of the settled rules, or an example's name.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--input", metavar="DIR", help="Rows to add, or to replace those of the same key.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    run: RunOption = None,
    list_examples: Annotated[bool, typer.Option("--examples", help="List the shipped rules files.")] = False,
    date_order: DateOrderOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Settle a range again under other rules or input, and show who gains and who loses. Nothing is published."""
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.whatif import Scenario, examples, what_if
    from cmsc.rulebook.calendar import spans
    from cmsc.runs.batch_inputs import read_aside, settled_range

    if list_examples:
        about = {name: path.read_text(encoding="utf-8").splitlines()[0][2:] for name, path in examples().items()}
        emit(("name", "about", "file"), [(name, about[name], path) for name, path in examples().items()], format)
        return
    opened, scenario = open_home(home), Scenario.of(rules)
    days, warnings = settled_range(opened, run, first, last)
    with ExitStack() as files:
        if folder:
            extra = read_aside(folder, scenario.rules, date_order or opened.settings.date_order)
            scenario = replace(scenario, extra=files.enter_context(extra))
        found = what_if(opened, days, scenario, run, tell)
    warn(warnings + found.warnings)
    closed = f", and the close of {', '.join(map(str, found.periods))}" if found.periods else ""
    tell(f"Compared {spans(day.day for day in days)}{closed}. A positive change is paid to the participant.")
    if xlsx:
        write_workbook(xlsx, {name: ([name, *found.columns[1:]], rows) for name, rows in found.rows.items()})
    _show(found, format)


def _show(found: "WhatIf", format: Format) -> None:
    everything = [(name, *row) for name, rows in found.rows.items() for row in rows]
    if format != "table":
        emit(["by", *found.columns], everything, format)
        return
    changed = {name: [row for row in rows if any(row[TOTALS - 1 :])] for name, rows in found.rows.items()}
    if not any(changed.values()):
        print("No amount changes.")
        return
    moved = changed["participant"]
    shown = [at for at in range(len(found.columns)) if at < TOTALS or any(row[at] for row in moved)]
    for name, rows in changed.items():
        if rows:
            kept = shown[:TOTALS] if name == "held" else shown
            headings = [name, *(found.columns[at] for at in kept[1:])]
            print_table(headings, [[row[at] for at in kept] for row in rows], TITLES.get(name, f"Changes by {name}"))
