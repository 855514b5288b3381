"""Connections that download nothing and spill to disk, and small helpers for SQL text."""

from __future__ import annotations

import glob
import json
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import duckdb

Connection = duckdb.DuckDBPyConnection
DEFAULT_MEMORY = "1.4GB"  # with Dagster and dbt beside it, the process stays under 2 GB
# Small dictionaries suit ids and dates, and are given up early on quantities, which version 2 stores as differences.
PARQUET_FORMAT = "format parquet, parquet_version v2, dictionary_size_limit 4096, write_bloom_filter false"
_started: SimpleQueue[Future[Connection]] = SimpleQueue()


def bundled(name: str) -> Path:
    """`dbt_project` or `sql_udfs`: inside the wheel, or at the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parents[1] / name


def connect(path: Path | str | None = None, *, spill: Path | None = None, memory: str = DEFAULT_MEMORY) -> Connection:
    """Open a database, in memory if no path is given. Past `memory` it writes to `spill`."""
    con = duckdb.connect(str(path)) if path else _empty_database()
    con.execute(
        f"""set global autoinstall_known_extensions = false;
        set global memory_limit = {literal(memory)};
        set global temp_directory = {literal(spill or "")};
        set enable_progress_bar = false"""
    )
    return con


def connect_ahead() -> None:
    """Start the next in-memory database on another core, while a quick command imports the rest of itself."""
    starter = ThreadPoolExecutor(1)
    _started.put(starter.submit(duckdb.connect, ":memory:"))
    starter.shutdown(wait=False)


def _empty_database() -> Connection:
    try:
        return _started.get_nowait().result()
    except Empty:
        return duckdb.connect(":memory:")


def install_macros(con: Connection) -> None:
    # A macro must exist before one that calls it, so the files are numbered.
    for path in sorted(bundled("sql_udfs").glob("*.sql")):
        con.execute(path.read_text(encoding="utf-8"))


@cache
def sql_beside(module_file: str, name: str) -> str:
    """The text of `name`.sql in the folder of a module: `sql_beside(__file__, "credit")`."""
    return (Path(module_file).parent / f"{name}.sql").read_text(encoding="utf-8")


def query_on(module_file: str, name: str, **relations: str) -> str:
    """The query in `name`.sql beside a module, given the relations that it reads. Its rows come in no set order."""
    given = ", ".join(f"{key} as not materialized (from {relation})" for key, relation in relations.items())
    return f"with {given} from (\n{sql_beside(module_file, name)}\n)"


def literal(value: object) -> str:
    """A value as SQL. Binding a parameter makes DuckDB import pandas, which quick commands cannot afford."""
    match value:
        case None:
            return "null"
        case bool() | int():
            return str(value).lower()
        case Decimal():
            return f"{value:f}"
        case date():
            return f"date '{value.isoformat()}'"
        case list() | tuple():
            return f"[{', '.join(literal(item) for item in value)}]"
        case str() | Path():
            return "'" + str(value).replace("'", "''").replace("\0", "") + "'"
    raise TypeError(f"no SQL literal for {type(value).__name__}")


def values(rows: Iterable[Iterable[object]]) -> str:
    """A few rows, as they follow SQL's `values`."""
    return ", ".join(f"({', '.join(map(literal, row))})" for row in rows)


def sql_list(cells: Sequence[object], sql_type: str) -> str:
    """One JSON text parses far faster than thousands of literals."""
    return f"({literal(json.dumps(cells, default=str))}::json::{sql_type}[])"


def unnested(cells: Sequence[object], sql_type: str) -> str:
    """Many cells as a column."""
    return f"unnest{sql_list(cells, sql_type)}"


def parquet(paths: Iterable[Path], *options: str) -> str:
    """A scan of exactly these files: no character of a path is a wildcard or names a partition."""
    files = literal([glob.escape(str(path.absolute())) for path in paths])
    return f"read_parquet({', '.join([files, 'hive_partitioning = false', *options])})"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def records(con: Connection, query: str) -> list[dict[str, Any]]:
    """A small result as one dict per row."""
    result = con.execute(query)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def scalar(con: Connection, query: str) -> Any:
    return con.execute(query).fetchall()[0][0]
