"""`cmsc report`."""

from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, Run, XlsxOption, open_home
from cmsc.cli.output import emit, emit_json, tell

app = typer.Typer()


@app.command()
def report(
    period: Annotated[str, typer.Argument(metavar="PERIOD", help="The billing period, as 2012-10.")],
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Only this participant's lines.")] = None,
    run: Annotated[Run | None, typer.Option(help="Default: the run that closed the period last.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: in the home's folder `reports`.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Write a billing period's report, one HTML page that works offline, and print its totals."""
    from cmsc.analysis.report import report_path
    from cmsc.analysis.report.figures import QUERIES, figures_of
    from cmsc.analysis.report.scope import Scope
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook import Period

    month, opened = Period.parse(period), open_home(home)
    scope = Scope.of(opened, month, run, participant)
    figures = figures_of(opened, scope)

    from cmsc.analysis.report.page import write_report

    path = out or report_path(opened, month, scope.run, participant)
    write_report(path, scope, figures)
    tables = {name: getattr(figures, name) for name in (*QUERIES, "gaps")}
    sheets = {name: (list(rows[0]), [list(row.values()) for row in rows]) for name, rows in tables.items() if rows}
    if xlsx:
        write_workbook(xlsx, sheets)
    if format == "json":
        emit_json(tables)
    elif figures.charge_types:
        emit(*sheets["charge_types"], format)
    tell(f"Wrote {path}")
