"""Table `files`: what `cmsc files` lists."""

from __future__ import annotations

from operator import attrgetter

from cmsc.deliveries.files import list_files
from cmsc.store.tables import DATE, TEXT, OutputColumn, OutputTable, rows_query
from cmsc.warehouse.scope import Scope

FILES = OutputTable(
    "files",
    "Every input file ever read, with its state after the last run or answer.",
    'name, first_seen, sha256, "table"',
    (
        OutputColumn("name", TEXT, "Its path in the input folder."),
        OutputColumn("sha256", TEXT, "The hash of its content."),
        OutputColumn("table", TEXT, "The input table that it fills."),
        OutputColumn("state", TEXT, "current, archived, renamed, replaced or withdrawn."),
        OutputColumn("first_seen", TEXT, "When it was first read, in UTC."),
        OutputColumn("first_day", DATE, "The first trading day on which it is in force, or else that it had rows for."),
        OutputColumn("last_day", DATE, "The last."),
    ),
)


def file_rows(scope: Scope) -> str:
    cells = attrgetter(*(column.name for column in FILES.columns))
    lines, _ = list_files(scope.home)
    return rows_query(FILES, [[cell or None for cell in cells(line)] for line in lines])
