"""Locking and unlocking a range of days, and publishing an earlier version's amounts again."""

from __future__ import annotations

import time
from dataclasses import replace
from datetime import date

from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.store.audit import Signature
from cmsc.store.home import Home
from cmsc.store.integrity import manifest_of
from cmsc.store.locks import locked_runs, set_locks
from cmsc.store.publishing import publish
from cmsc.store.reading import reading, selected
from cmsc.store.summaries import ComputedAs
from cmsc.store.version import DAY, PERIOD, Version, is_frozen, label_of


def lock_range(home: Home, first: date, last: date, run: str | None, signature: Signature) -> list[Version]:
    """Lock each day's `run`, else its latest, and the closes among them. Returns those that were not locked."""
    if not (versions := selected(home, run, first, last)):
        raise CmscError(
            f"No day from {first} to {last} has a {run or 'settled'} run, and only an issued run is locked."
        )
    with home.catalog.database.transaction(write=True) as transaction:
        return set_locks(transaction, versions, signature)


def unlock_range(home: Home, first: date, last: date, run: str | None, signature: Signature) -> list[Version]:
    """Unlock `run`, else every run. The days' periods are unlocked too, so that their closes can follow them."""
    spans = {DAY: (first, last), PERIOD: (first, Period.of(last).last)}
    versions = [v for kind, span in spans.items() for v in home.catalog.current(kind, *span).values()]
    with home.catalog.database.transaction(write=True) as transaction:
        return set_locks(transaction, (v for v in versions if run in (None, v.run)), signature, locked=False)


def revert(home: Home, kind: str, day: date, run: str, number: int, signature: Signature) -> list[Version]:
    """Publish that version again, locked. Returns it, with any close that went back along with it."""
    history, label = home.catalog.history(kind, day, day), label_of(kind, day)
    own = [version for version in history if version.run == run]
    if not 1 <= number <= len(own):
        raise CmscError(f"{label} has no version {number} of its {run} run. `cmsc history {label}` lists its versions.")
    if is_frozen(run, (version.run for version in history)):
        raise CmscError(f"The {run} run of {label} is frozen, as a later run exists. Revert that run, or recalculate.")
    if own[number - 1].computed_as == own[-1].computed_as:
        raise CmscError(f"Version {number} of {label} is what stands now. `cmsc lock` keeps it so.")
    published = _publish_again(home, own[number - 1], signature, lock=True, undoes=own[-1].number)
    if kind == DAY:
        locked = locked_runs(home.catalog.database, PERIOD)
        for close in _closes_to_restore(home, own[-1], own[number - 1]):
            published += _publish_again(home, close, signature, lock=(run, close.day) in locked)
    return published


def _publish_again(
    home: Home, old: Version, signature: Signature, *, lock: bool, undoes: int | None = None
) -> list[Version]:
    summary = replace(old.summary, reverted_to=old.computed_as[2], undoes=undoes, signature=signature)
    made_from = manifest_of(home, old.publication)
    with reading(home, [old], made_from.columns) as con:
        published = publish(home, con, [replace(old, summary=summary, read_at=time.time_ns())], made_from, lock=lock)
    if not published:
        raise CmscError(f"A later run of {old.label} was published meanwhile, so it was not reverted.")
    return published


def _closes_to_restore(home: Home, undone: Version, restored: Version) -> list[Version]:
    """Earlier closes that differ from the current ones in this day's version, and in nothing else."""

    def days(close: Version) -> set[ComputedAs]:
        return set(close.summary.days)

    def besides_days(close: Version) -> tuple[object, ...]:
        files = [file["sha256"] for file in manifest_of(home, close.publication).inputs]
        return close.run, close.day, close.as_of, close.previous_as_of, close.rules_hash, files

    history, found = home.catalog.history(PERIOD, undone.day), []
    for current in home.catalog.select(PERIOD, None, undone.day):
        if undone.computed_as in days(current):
            wanted = days(current) - {undone.computed_as} | {restored.computed_as}
            found += [c for c in history if days(c) == wanted and besides_days(c) == besides_days(current)][-1:]
    return found
