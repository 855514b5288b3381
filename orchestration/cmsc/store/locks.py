"""Locked runs. A locked run stays as it was issued, and changes to its input go to the next run."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from cmsc.store.audit import Action, Signature, log_action
from cmsc.store.database import Database, Transaction
from cmsc.store.version import Key, Version


def locked_runs(database: Database, kind: str) -> set[Key]:
    with database.transaction() as transaction:
        rows = transaction.execute("select run, day from cmsc_locks where kind = ?", (kind,))
    return {(run, date.fromisoformat(day)) for run, day in rows}


def is_locked(transaction: Transaction, version: Version) -> bool:
    return bool(transaction.execute("select 1 from cmsc_locks where kind = ? and run = ? and day = ?", _key(version)))


def set_locks(
    transaction: Transaction, versions: Iterable[Version], signature: Signature, *, locked: bool = True
) -> list[Version]:
    """Lock or unlock the runs of these versions. Returns those that were not so already."""
    changed = [version for version in versions if is_locked(transaction, version) != locked]
    for version in changed:
        if locked:
            transaction.execute("insert into cmsc_locks values (?, ?, ?)", _key(version))
        else:
            transaction.execute("delete from cmsc_locks where kind = ? and run = ? and day = ?", _key(version))
        name = "lock" if locked else "unlock"
        log_action(transaction, Action(name, version.day, version.day, signature, version.run, version.label))
    return changed


def _key(version: Version) -> tuple[str, str, str]:
    return version.kind, version.run, str(version.day)
