"""`cmsc report`."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, FromOption, HomeOption, Run, ToOption, XlsxOption, open_home
from cmsc.cli.output import emit, emit_json, tell
from cmsc.faults import UsageError

app = typer.Typer()


@app.command()
def report(
    period: Annotated[
        str | None, typer.Argument(metavar="[PERIOD]", help="A billing period, as 2012-10, or a year, as 2012.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Only this participant's lines.")] = None,
    run: Annotated[Run | None, typer.Option(help="Default: the run that closed the period last.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: in the home's folder `reports`.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Write the report of a billing period, a year or a range, as one HTML page, and print its totals."""
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.report import report_path
    from cmsc.reports.report.figures import figures_of
    from cmsc.reports.report.scope import ReportScope

    first, last = _range(period, first, last)
    opened = open_home(home)
    scope = ReportScope.between(opened, first, last, run, participant)
    figures = figures_of(opened, scope)

    from cmsc.reports.report.page import write_report

    path = out or report_path(opened, scope.name, scope.run, participant)
    write_report(path, scope, figures)
    tables = figures.tables
    sheets = {name: (list(rows[0]), [list(row.values()) for row in rows]) for name, rows in tables.items() if rows}
    if xlsx:
        write_workbook(xlsx, sheets)
    if format == "json":
        emit_json(tables)
    elif figures.charge_types:
        emit(*sheets["charge_types"], format)
    tell(f"Wrote {path}")


def _range(period: str | None, first: date | None, last: date | None) -> tuple[date, date]:
    from cmsc.rulebook import Period

    if first and last and not period:
        return first, last
    if not period or first or last:
        raise UsageError("Give a billing period, a year, or both --from and --to.")
    if re.fullmatch(r"[12]\d{3}", period):
        return date(int(period), 1, 1), date(int(period), 12, 31)
    month = Period.parse(period)
    return month.first, month.last
