"""The register's part of `cmsc verify`."""

from __future__ import annotations

from cmsc.store import Home
from cmsc.store.register import ADDED, RESOLVED, entries_in
from cmsc.store.register_statements import damaged_files, recorded_statements


def register_damage(home: Home) -> list[str]:
    """Check each kept statement against its hash, and each difference's lines against its history."""
    with home.catalog.database.transaction() as transaction:
        entries = entries_in(transaction)
    present = {entry.id for entry in entries}
    lost = [id for id in range(1, max(present, default=0)) if id not in present]
    altered = [
        entry.id
        for entry in entries
        if [change.event for change in entry.changes[:1]] not in (["found"], [ADDED])
        or entry.changes[-1].totals != entry.totals
        or (entry.state == RESOLVED) != (entry.totals.lines == 0)
    ]
    return [
        *damaged_files(home, recorded_statements(home)),
        *(f"Difference {id} is missing from the register. Restore the catalog from a backup." for id in lost),
        *(f"Difference {id} does not agree with its history. Restore the catalog from a backup." for id in altered),
    ]
