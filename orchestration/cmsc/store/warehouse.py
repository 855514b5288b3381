"""`warehouse.duckdb`: views on the published Parquet, for any DuckDB client.

It is derived, and swapped in whole, so a client that holds it open never blocks a run.
"""

from __future__ import annotations

from pathlib import Path

from cmsc.engine import connect, literal
from cmsc.engine.files import fresh_folder, lock, write_atomically
from cmsc.store.catalog import DAY, PERIOD, Version
from cmsc.store.home import Home
from cmsc.store.reports import REPORTS
from cmsc.store.tables import OUTPUTS
from cmsc.store.views import attach_versions

WAREHOUSE_TABLES = OUTPUTS | REPORTS


def warehouse_versions(home: Home) -> list[Version]:
    return [version for kind in (DAY, PERIOD, *REPORTS) for version in home.catalog.current(kind).values()]


def refresh_warehouse(home: Home) -> None:
    """Rebuild it if a run was published since, the home has moved, or a client has left a log behind."""
    if _is_current(home, _state(home)):
        return
    with lock(home.work / "warehouse.lock"), fresh_folder(home.work) as folder:
        state = _state(home)
        draft = folder / home.warehouse.name
        with connect() as con:
            con.execute(f"attach {literal(draft)} as warehouse (storage_version 'v1.0.0'); use warehouse")
            attach_versions(con, home, warehouse_versions(home), tables=WAREHOUSE_TABLES)
            con.execute("checkpoint")
        _log(home).unlink(missing_ok=True)  # it would be replayed onto the new file
        draft.replace(home.warehouse)
        write_atomically(_stamp(home), state)


def _state(home: Home) -> str:
    return f"{home.path}\n{len(home.catalog.publications())}\n"


def _is_current(home: Home, state: str) -> bool:
    built = home.warehouse.exists() and _stamp(home).exists() and not _log(home).exists()
    return built and _stamp(home).read_text(encoding="utf-8") == state


def _stamp(home: Home) -> Path:
    return home.work / "warehouse.state"


def _log(home: Home) -> Path:
    return home.warehouse.with_name(f"{home.warehouse.name}.wal")
