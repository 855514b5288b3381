"""A user's own query, on the warehouse's tables, that can change nothing."""

from __future__ import annotations

import glob
import re
import signal
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import current_thread, main_thread
from types import FrameType

import duckdb

from cmsc.engine import Connection, literal
from cmsc.engine.connection import sql_list
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.store.register_statements import recorded_statements
from cmsc.store.tables import rows_query
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.frame import VIEWS
from cmsc.warehouse.operator_lines import EVERY_STATEMENT
from cmsc.warehouse.records import TODO_VIEW
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.todo import TODO, TodoRows
from cmsc.warehouse.views import EVERY_RUN_VIEWS

BAD_QUERY = (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError, duckdb.PermissionException)
SEVERAL_RUNS = "The query reads several runs of a day"


@contextmanager
def querying(
    home: Home, query: str, todo: Callable[[Home], TodoRows] | None = None
) -> Iterator[tuple[duckdb.DuckDBPyRelation, Path]]:
    """The query's result, and the one folder that it may be written to.

    It has the views of `warehouse.duckdb` without opening that file, so no client is in its way. `todo` makes
    the rows of that table, if the query names it.
    """
    # A year's files take seconds to check, so only those of the tables that the query names are.
    text = query.lower()
    named = [v.name for v in VIEWS if v.table.name in text and (v.schema == "main" or v.schema in text)]
    files = [str(path) for pattern in ("*/*.parquet", "*/*/*.parquet") for path in home.path.glob(pattern)]
    # DuckDB tests a path both as a pattern and as a file.
    allowed = sorted({*files, *map(glob.escape, files)})
    with TemporaryDirectory(prefix="cmsc-") as scratch, private_warehouse(scope := Scope.of(home), named) as con:
        if todo and TODO_VIEW.name in named:
            con.execute(TODO_VIEW.pointed_at(rows_query(TODO, todo(home))))
        _guard_several_runs(con, scope, query, named)
        con.execute(
            f"""set allowed_paths = {literal(allowed)}; set allowed_directories = {literal([scratch])};
            set enable_external_access = false; set python_enable_replacements = false; set lock_configuration = true"""
        )
        try:
            with _interruptible(con):
                yield con.sql(f"from ({_sole_query(con, query)}\n)"), Path(scratch)
        except BAD_QUERY as error:
            if refusal := re.search(f"{SEVERAL_RUNS}.*", str(error)):
                raise CmscError(refusal[0]) from None
            tables = f"\n{_tables()}" if "Table with name" in str(error) else ""
            raise UsageError(f"The query failed. {error}{tables}") from None


def _guard_several_runs(con: Connection, scope: Scope, query: str, named: Collection[str]) -> None:
    """Unless the query mentions `run`, make an unqualified table fail on a row of a day that has several runs."""
    encoded = query.encode(errors="replace")
    tokens = duckdb.tokenize(encoded.decode())
    if any(re.match(rb'(?i)run\b|"run"', encoded[start:]) for start, _ in tokens):
        return
    runs = Counter((version.kind, version.day) for version in scope.current)
    con.execute("create schema unqualified; set search_path = 'unqualified,main'")
    for view in (view for view in (*EVERY_RUN_VIEWS, EVERY_STATEMENT) if view.name in named):
        table = view.table
        days = [day for (kind, day), count in runs.items() if kind in table.kinds and count > 1]
        if view is EVERY_STATEMENT:
            stated = {(it.participant_id, it.day, it.run) for it in recorded_statements(scope.home)}
            days = [day for (_, day), count in Counter(key[:2] for key in stated).items() if count > 1]
        refusal = (
            f"{SEVERAL_RUNS} from {table.name}, so a sum would count its money more than once. Write "
            f"latest.{table.name} for each day's latest run or main.{table.name} for every run, or filter on `run`."
        )
        con.execute(
            f"""create view unqualified.{table.name} as from main.{table.name}
            where if(list_contains({sql_list(days, "date")}, trading_date), error({literal(refusal)}), true)"""
        )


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
