"""A user's own query, on the warehouse's tables, that can change nothing."""

from __future__ import annotations

import glob
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import current_thread, main_thread
from types import FrameType

import duckdb

from cmsc.analysis.warehouse.contents import private_warehouse
from cmsc.analysis.warehouse.frame import VIEWS
from cmsc.analysis.warehouse.scope import Scope
from cmsc.engine import Connection, literal
from cmsc.faults import UsageError
from cmsc.store import Home

BAD_QUERY = (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError, duckdb.PermissionException)


@contextmanager
def querying(home: Home, query: str) -> Iterator[tuple[duckdb.DuckDBPyRelation, Path]]:
    """The query's result, and the one folder that it may be written to.

    It has the views of `warehouse.duckdb` without opening that file, so no client is in its way.
    """
    # A year's files take seconds to check, so only those of the tables that the query names are.
    text = query.lower()
    named = [v.name for v in VIEWS if v.table.name in text and (v.schema == "main" or v.schema in text)]
    files = [str(path) for pattern in ("*/*.parquet", "*/*/*.parquet") for path in home.path.glob(pattern)]
    # DuckDB tests a path both as a pattern and as a file.
    allowed = sorted({*files, *map(glob.escape, files)})
    with TemporaryDirectory(prefix="cmsc-") as scratch, private_warehouse(Scope.of(home), named) as con:
        con.execute(
            f"""set allowed_paths = {literal(allowed)}; set allowed_directories = {literal([scratch])};
            set enable_external_access = false; set python_enable_replacements = false; set lock_configuration = true"""
        )
        try:
            with _interruptible(con):
                yield con.sql(f"from ({_sole_query(con, query)}\n)"), Path(scratch)
        except BAD_QUERY as error:
            tables = f"\n{_tables()}" if "Table with name" in str(error) else ""
            raise UsageError(f"The query failed. {error}{tables}") from None


def _tables() -> str:
    main, latest, inputs = (
        ", ".join(v.table.name for v in VIEWS if v.schema == s) for s in ("main", "latest", "inputs")
    )
    return f"The tables are {main} and versions.\nSchema latest has {latest}.\nSchema inputs has {inputs}."


@contextmanager
def _interruptible(con: Connection) -> Iterator[None]:
    """On Ctrl-C DuckDB waits for its other threads without stopping them, and a user's query may never end."""
    usual = signal.getsignal(signal.SIGINT)
    if current_thread() is not main_thread() or not callable(usual):
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        con.interrupt()
        usual(number, frame)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _sole_query(con: Connection, text: str) -> str:
    """Without its semicolon, to stand in brackets, where nothing that writes can, not even in a WITH."""
    try:
        encoded = text.encode()
    except UnicodeError:
        raise UsageError("The query is not UTF-8 text. Nothing was run.") from None
    statements = con.extract_statements(text)
    # A PIVOT is parsed as several statements in one.
    if len(statements) != 1 or statements[0].type.name not in ("SELECT", "MULTI"):
        raise UsageError("Give one query that only reads, such as a SELECT. Nothing was run.")
    ends = (start for start, _ in duckdb.tokenize(text) if encoded[start : start + 1] == b";")
    return encoded[: next(ends, None)].decode()
