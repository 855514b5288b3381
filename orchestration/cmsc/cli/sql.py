"""`cmsc sql`."""

import sys
from typing import Annotated

import typer

from cmsc.cli.differences import reviewed_home
from cmsc.cli.options import FormatOption, HomeOption, XlsxOption, open_home
from cmsc.cli.output import emit, stream_file, tell, warn
from cmsc.desk import todo_rows

app = typer.Typer()
ROWS_SHOWN = 1000


@app.command()
def sql(
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="One DuckDB query, or - to read it from standard input.")
    ],
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Run a read-only query on the warehouse. Schema `latest` has one run of each day, and `inputs` what it saw."""
    from cmsc.engine.csv_files import write_csv
    from cmsc.engine.workbook import MOST_ROWS, write_workbook
    from cmsc.warehouse.query import querying

    query = sys.stdin.read() if query == "-" else query
    opened = reviewed_home(home) if "operator_lines" in query.lower() else open_home(home)
    with querying(opened, query, todo_rows) as (result, scratch):
        if xlsx:
            write_workbook(xlsx, {"result": (result.columns, result.limit(MOST_ROWS + 1).fetchall())})
            tell(f"Wrote {xlsx}.")
        if format == "csv":
            write_csv(result, scratch / "rows.csv")
            stream_file(scratch / "rows.csv")
        elif format == "json":
            emit(result.columns, result.fetchall(), format)
        else:
            rows = result.limit(ROWS_SHOWN + 1).fetchall()
            emit(result.columns, rows[:ROWS_SHOWN])
            if len(rows) > ROWS_SHOWN:
                warn([f"only the first {ROWS_SHOWN:,} rows are shown. --format csv gives them all."])
