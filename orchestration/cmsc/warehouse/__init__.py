"""`warehouse.duckdb`: views on the stored Parquet, for any DuckDB client.

It is derived, and swapped in whole, so a client that holds it open never blocks a run.
Every command asks whether it is current, so this module imports little.
"""

from __future__ import annotations

from pathlib import Path

from cmsc.engine.files import lock, sha256_of, write_atomically
from cmsc.store import Home
from cmsc.store.register import count_changes
from cmsc.store.settings import Settings
from cmsc.warehouse.drafts import drafting, log_of

LAYOUT = 7  # raise it when the tables change, so that a warehouse of an earlier release is made again


def refresh_warehouse(home: Home, *, force: bool = False) -> None:
    """Make it again if a run was published since, the home has moved, or a client has left a log behind.

    Give `force` after any other change to what it shows.
    """
    if not home.writable or (not force and _is_current(home)):
        return
    from cmsc.warehouse.contents import write_warehouse
    from cmsc.warehouse.scope import Scope

    with lock(home.work / "warehouse.lock"):
        state = state_of(home)
        _stamp(home).unlink(missing_ok=True)  # if this fails, the next command tries again
        with drafting(home.warehouse) as draft:
            write_warehouse(Scope.of(home), draft, keep_months=True)
        write_atomically(_stamp(home), state)


def state_of(home: Home) -> str:
    """It changes with whatever the warehouse shows."""
    counts = len(home.catalog.publications()), count_changes(home.catalog.database), _files_read_at(home)
    rules = Settings.load(home.path, remembered=True).rules  # they set the differences' deadlines
    return f"{home.path}\n{counts}\n{LAYOUT}\n{rules and rules.is_file() and sha256_of(rules)}\n"


def _files_read_at(home: Home) -> list[tuple[int]]:
    """A run that publishes nothing may still change table `files`."""
    with home.catalog.database.transaction() as transaction:
        return transaction.execute("select read_at from cmsc_kept_seal")


def _is_current(home: Home) -> bool:
    built = home.warehouse.exists() and _stamp(home).exists() and not log_of(home.warehouse).exists()
    return built and _stamp(home).read_text(encoding="utf-8") == state_of(home)


def _stamp(home: Home) -> Path:
    return home.work / "warehouse.state"
