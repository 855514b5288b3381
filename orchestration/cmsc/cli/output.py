"""Results go to standard output as a table, CSV or JSON; messages go to standard error."""

from __future__ import annotations

import json
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from cmsc.cli.options import Format
from cmsc.engine.text import plain

if TYPE_CHECKING:
    from cmsc.engine import Connection

Rows = Sequence[Sequence[object]]


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def tell(*messages: str) -> None:
    for message in messages:
        print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    tell(*(f"Warning: {message}" for message in messages))


def emit(columns: Sequence[str], rows: Rows, format: Format = "table", title: str = "") -> None:
    """In JSON a decimal is a string, so that no reader turns it into a float."""
    if format == "csv":
        from cmsc.engine.csv_files import csv_text

        sys.stdout.write(csv_text(columns, rows))
    elif format == "json":
        emit_json([dict(zip(columns, row, strict=True)) for row in rows])
    else:
        print_table(columns, rows, title)


def emit_json(document: object) -> None:
    print(json.dumps(document, default=plain, indent=1, ensure_ascii=False))


def print_table(columns: Sequence[str], rows: Rows, title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    headers = []
    for index, name in enumerate(columns):
        numeric = any(type(row[index]) in (int, Decimal) for row in rows)
        headers.append(Column(Text(name), justify="right" if numeric else "left", no_wrap=numeric, overflow="fold"))
    table = Table(*headers, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(f"{c:,f}" if isinstance(c, Decimal) else plain(c))) for c in row))
    if title:
        print(f"\n{printable(title)}")
    # Piped output is not wrapped, so that a row stays on one line.
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as drawn:
        console.print(table)
    print(re.sub(r" +$", "", drawn.get(), flags=re.MULTILINE), end="")


def stream_csv(con: Connection, query: str) -> None:
    """A result of any size, written by DuckDB."""
    from cmsc.engine.csv_files import write_csv

    with _printed_file() as path:
        write_csv(con.sql(query), path)


def stream_json(con: Connection, query: str) -> None:
    from cmsc.engine import identifier, literal

    described = con.execute(f"describe {query}").fetchall()
    columns = (
        f"{identifier(name)}{'::varchar' if sql_type.startswith('DECIMAL') else ''} as {identifier(name)}"
        for name, sql_type, *_ in described
    )
    with _printed_file() as path:
        con.execute(f"copy (select {', '.join(columns)} from ({query})) to {literal(path)} (format json, array true)")


@contextmanager
def _printed_file() -> Iterator[Path]:
    with TemporaryDirectory(prefix="cmsc-") as folder:
        yield (path := Path(folder) / "rows")
        stream_file(path)


def stream_file(path: Path) -> None:
    sys.stdout.flush()
    with path.open("rb") as rows:
        shutil.copyfileobj(rows, sys.stdout.buffer)
    sys.stdout.buffer.flush()
