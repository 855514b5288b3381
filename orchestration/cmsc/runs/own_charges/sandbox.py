"""A database apart from the batch, in which a charge's query sees one day and no file."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from threading import Timer

import duckdb

from cmsc.engine import Connection, connect, identifier, install_macros, literal, parquet, scalar, sql_beside
from cmsc.runs.own_charges.query import BadQuery

MOST_SECONDS, MOST_ROWS = 30, 1_000_000  # for one day
MEMORY = "400MB"
_WHOLE = r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|\"NULL\""
_EXACT = rf"{_WHOLE}|DECIMAL\(\d+,(?P<scale>\d+)\)"
_COLUMNS = {
    "resource_id": ("VARCHAR", "text"),
    "trading_date": ("DATE", "a date"),
    "hour": (_WHOLE, "a whole number"),
    "interval": (_WHOLE, "a whole number"),
    "quantity": (_EXACT, "a decimal"),
    "price": (_EXACT, "a decimal"),
}
_NO_FLOAT = "`/` and avg give floats, so multiply instead, or round the result with ::decimal(18, 6)"


@dataclass(frozen=True)
class Table:
    file: Path  # every day of the batch, with `trading_date`
    columns: Sequence[str]


@dataclass(frozen=True)
class Sandbox:
    con: Connection
    folder: Path
    tables: Mapping[str, Table]

    def run(self, sql: str, days: Sequence[date]) -> dict[date, BadQuery]:
        """Keeps the lines of each day. Returns the days that failed."""
        failed: dict[date, BadQuery] = {}
        for position, day in enumerate(days):
            try:
                self._run(sql, day)
            except BadQuery as why:
                failed[day] = why
            except duckdb.InterruptException:  # the other days would each take as long
                why_not = BadQuery(f"ran for more than {MOST_SECONDS} seconds on one day")
                return failed | dict.fromkeys(days[position:], why_not)
            except duckdb.Error as error:
                failed[day] = BadQuery(f"failed: {str(error).splitlines()[0].rstrip('.')}")
        return failed

    def save(self) -> Path:
        self.con.execute(f"copy own.lines to {literal(path := self.folder / 'lines.parquet')}")
        return path

    def _run(self, sql: str, day: date) -> None:
        for name, table in self.tables.items():
            self.con.execute(
                f"""create or replace view {name} as select {", ".join(map(identifier, table.columns))}
                from {parquet([table.file])} where trading_date = {literal(day)}"""
            )
        self.con.execute(f"drop table if exists own.given; create or replace macro own.day() as {literal(day)}")
        limit = Timer(MOST_SECONDS, self.con.interrupt)
        limit.start()
        try:
            given = self.con.sql(sql)
            given.project(_cells(given)).limit(MOST_ROWS + 1).create("own.given")
        finally:
            limit.cancel()
        if scalar(self.con, "select count(*) from own.given") > MOST_ROWS:
            raise BadQuery(f"gives more than {MOST_ROWS:,} rows for one day")
        if cause := scalar(self.con, sql_beside(__file__, "first_fault")):
            raise BadQuery(cause)
        self.con.execute(sql_beside(__file__, "keep"))


@contextmanager
def open_sandbox(folder: Path, tables: Mapping[str, Table]) -> Iterator[Sandbox]:
    with connect(spill=folder / "spill", memory=MEMORY) as con:
        install_macros(con)
        con.execute(sql_beside(__file__, "schemas"))
        # DuckDB tests a path both as a pattern and as a file.
        allowed = sorted({str(folder), glob.escape(str(folder))})
        con.execute(
            f"""set allowed_directories = {literal(allowed)}; set enable_external_access = false;
            set python_enable_replacements = false; set lock_configuration = true"""
        )
        yield Sandbox(con, folder, tables)


def _cells(given: duckdb.DuckDBPyRelation) -> str:
    """The six columns, with room for the exact product of the quantity and the price."""
    names, cells = [name.lower() for name in given.columns], []
    for name, (pattern, wanted) in _COLUMNS.items():
        if names.count(name) != 1:
            remedy = f"Its query must give {', '.join(_COLUMNS)}, once each"
            raise BadQuery(f"gives {'no' if name not in names else 'more than one'} column {name}", remedy)
        sql_type = str(given.types[names.index(name)])
        if sql_type in ("DOUBLE", "FLOAT"):
            raise BadQuery(f"gives {name} as a float, which is not exact", _NO_FLOAT)
        if not (fits := re.fullmatch(pattern, sql_type)):
            raise BadQuery(f"gives {name} as {sql_type}, and it must be {wanted}")
        widened = f"::decimal(38, {fits['scale'] or 0})" if pattern == _EXACT else ""
        cells.append(f"{identifier(name)}{widened} as {identifier(name)}")
    return ", ".join(cells)
