"""The one writer of CSV for people. Text that a spreadsheet would run gets a leading apostrophe."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyRelation

from cmsc.engine.connection import connect, identifier, literal, unnested
from cmsc.engine.text import plain, storable

_FORMULA, _NUMBER = r"^(\s*[=+\-@]|[\t\r\n])", r"[+-]?\d+(\.\d+)?"
_NOT_TEXT = ("tinyint", "smallint", "integer", "bigint", "hugeint", "decimal", "float", "double", "boolean", "date")


def write_csv(result: DuckDBPyRelation, path: Path, headings: Sequence[str] = ()) -> None:
    """A result of any size. It may be a user's own query, so its headings are guarded too."""
    guarded = (f"'{name}" if re.search(_FORMULA, name) else name for name in headings or result.columns)
    cells = (
        f"{f'#{position}' if sql_type.id in _NOT_TEXT else _guarded(f'#{position}::varchar')} as {identifier(heading)}"
        for position, (sql_type, heading) in enumerate(zip(result.types, guarded, strict=True), 1)
    )
    result.project(", ".join(cells)).write_csv(str(path), header=True)


def csv_text(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A few rows from Python."""
    columns = ([storable(plain(row[index])) or None for row in rows] for index in range(len(headings)))
    with TemporaryDirectory(prefix="cmsc-") as folder, connect() as con:
        path = Path(folder) / "rows.csv"
        write_csv(con.sql(f"select {', '.join(unnested(column, 'varchar') for column in columns)}"), path, headings)
        return path.read_bytes().decode()


def _guarded(text: str) -> str:
    runs = f"regexp_matches({text}, {literal(_FORMULA)}) and not regexp_full_match({text}, {literal(_NUMBER)})"
    return f"if({runs}, '''' || {text}, {text})"
