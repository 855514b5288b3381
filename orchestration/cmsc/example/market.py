"""Build a synthetic market in DuckDB (`model/`) and write it out as an input folder (`tables/`)."""

from __future__ import annotations

from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from cmsc.engine import Connection, connect, literal, scalar, sql_beside
from cmsc.engine.folders import filling
from cmsc.faults import UsageError

DEMO_FIRST_DAY, DEMO_LAST_DAY = date(2012, 9, 29), date(2012, 10, 2)
DEFAULT_START = {"small": date(2012, 9, 1), "full": date(2012, 10, 1)}
LAST_DAY = date(9998, 12, 31)  # leaves room for the dates of cases and corrections

WHOLE_TABLES = (
    "resources",
    "totalization",
    "dmp_factors",
    "events",
    "cases",
    "period_amounts",
    "adjustments",
)
MONTHLY_TABLES = ("prices", "offers", "schedules", "meters", "telemetry")
MEMORY = "4GB"  # A full-size year can run out of a settlement's memory, although it spills.


def write_example(
    folder: Path,
    *,
    days: int,
    size: Literal["small", "full"],
    seed: int = 1,
    start: date | None = None,
    scale: int = 1,
) -> None:
    """Write a market into a new or empty folder. `scale` multiplies its resources.

    The same arguments give the same bytes, and a day's rows do not depend on the range around it.
    """
    if size not in DEFAULT_START:
        raise UsageError(f"There is no size {size!r}. Choose small or full.")
    first = start or DEFAULT_START[size]
    if days < 1 or scale < 1:
        raise UsageError("The number of days and the scale must each be at least 1.")
    if days - 1 > (LAST_DAY - first).days:
        raise UsageError(f"{days:,} days from {first} end after {LAST_DAY}. Ask for fewer.")
    last = first + timedelta(days - 1)
    _write(folder, f"roster_{size}", "incidents_drawn", seed=seed, scale=scale, first_day=first, last_day=last)


def write_demo(folder: Path) -> None:
    """Write four days of the small market in which every exclusion and recovery changes an amount,
    and three screens find something."""
    _write(
        folder,
        "roster_small",
        "incidents_demo",
        seed=1,
        scale=1,
        first_day=DEMO_FIRST_DAY,
        last_day=DEMO_LAST_DAY,
    )


def _write(folder: Path, roster: str, incidents: str, **variables: int | date) -> None:
    with filling(folder) as draft, TemporaryDirectory() as spill, connect(spill=Path(spill), memory=MEMORY) as con:
        _set(con, **variables)
        for step in ("draws", roster, "network", "incident_kinds", incidents, "dispatch", "readings"):
            con.execute(sql_beside(__file__, f"model/{step}"))
        _write_tables(con, draft)


def _write_tables(con: Connection, folder: Path) -> None:
    for table in WHOLE_TABLES:
        _copy(con, table, folder / f"{table}.csv")
    for table in MONTHLY_TABLES:
        (folder / table).mkdir()
    _copy(con, "corrections", folder / "meters" / "corrections.csv")
    months = con.execute(
        "select min(trading_date), max(trading_date) from days group by last_day(trading_date) order by all"
    ).fetchall()
    for first, last in months:
        _set(con, first_day=first, last_day=last)
        for table in MONTHLY_TABLES:
            _copy(con, table, folder / table / f"{first:%Y-%m}.csv")


def _set(con: Connection, **variables: int | date) -> None:
    for name, value in variables.items():
        con.execute(f"set variable {name} = {literal(value)}")


def _copy(con: Connection, table: str, path: Path) -> None:
    query = sql_beside(__file__, f"tables/{table}")
    if not scalar(con, f"copy ({query}) to {literal(path)} (format csv, header)"):
        path.unlink()
