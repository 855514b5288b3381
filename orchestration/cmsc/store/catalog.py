"""The catalog: every version of every day and period, and the refusals that stand."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any

from cmsc.faults import Fault
from cmsc.rulebook import RUNS
from cmsc.store.audit import now
from cmsc.store.database import Database, Transaction
from cmsc.store.locks import is_locked, set_locks
from cmsc.store.summaries import Summary
from cmsc.store.version import DAY, PERIOD, Key, Version, is_frozen

__all__ = ["DAY", "PERIOD", "Catalog", "Key", "Refusal", "Version"]


@dataclass(frozen=True)
class Refusal:
    kind: str
    run: str
    day: date
    attempt_hash: str  # of what was tried, so that a sensor does not try it again
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class Catalog:
    database: Database

    def history(self, kind: str, first: date = date.min, last: date = date.max) -> list[Version]:
        """Every version, oldest first."""
        with self.database.transaction() as transaction:
            return _versions(transaction, kind, first, last)

    def current(self, kind: str, first: date = date.min, last: date = date.max) -> dict[Key, Version]:
        """The newest version of each run of each day."""
        return {(version.run, version.day): version for version in self.history(kind, first, last)}

    def select(
        self,
        kind: str,
        run: str | None = None,
        first: date = date.min,
        last: date = date.max,
        number: int | None = None,
    ) -> list[Version]:
        """One version for each day: of `run`, else of the day's latest run; `number`, else the newest."""
        history = [version for version in self.history(kind, first, last) if run in (None, version.run)]
        latest = {v.day: v for v in sorted(history, key=lambda v: (v.day, run or RUNS.index(v.run), v.number))}
        if number is None:
            return list(latest.values())
        return [v for v in history if v.run == latest[v.day].run and v.number == number]

    def publications(self) -> dict[int, str]:
        """Each publication, with the hash of its manifest."""
        with self.database.transaction() as transaction:
            return dict(transaction.execute("select publication, manifest_sha256 from cmsc_publications order by 1"))

    def manifest_sha256(self, publication: int) -> str:
        with self.database.transaction() as transaction:
            query = "select manifest_sha256 from cmsc_publications where publication = ?"
            return "".join(sha256 for (sha256,) in transaction.execute(query, (publication,)))

    def commit(self, publication: int, manifest_sha256: str, drafts: Sequence[Version], lock: bool) -> list[Version]:
        """List a publication's versions, all at once, less any that another process has overtaken or locked."""
        with self.database.transaction(write=True) as transaction:
            stamp = now()
            accepted = [
                replace(draft, number=number, publication=publication, published_at=stamp)
                for draft in drafts
                if (number := _next_number(transaction, draft))
            ]
            if accepted:
                list_publication(transaction, publication, manifest_sha256)
            for v in accepted:
                which = (v.kind, v.run, str(v.day), v.number, v.publication, str(v.as_of), int(v.as_of_given))
                transaction.execute(
                    "insert into cmsc_versions values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (*which, *v.hashes, v.read_at, v.published_at, v.summary.to_json()),
                )
                _forget_refusal(transaction, v.kind, v.run, v.day)
                if lock:
                    set_locks(transaction, [v], v.signature)
        return accepted

    def refusals(self, kind: str) -> dict[Key, Refusal]:
        with self.database.transaction() as transaction:
            query = "select run, day, attempt_hash, faults from cmsc_refusals where kind = ? order by day"
            rows = transaction.execute(query, (kind,))
        refusals = (
            Refusal(kind, run, date.fromisoformat(day), attempt, tuple(map(Fault.from_json, json.loads(faults))))
            for run, day, attempt, faults in rows
        )
        return {(refusal.run, refusal.day): refusal for refusal in refusals}

    def refuse(self, refusals: Sequence[Refusal]) -> None:
        if not refusals:
            return
        with self.database.transaction(write=True) as transaction:
            for refusal in refusals:
                _forget_refusal(transaction, refusal.kind, refusal.run, refusal.day)
                faults = json.dumps([fault.to_json() for fault in refusal.faults])
                row = (refusal.kind, refusal.run, str(refusal.day), refusal.attempt_hash, faults)
                transaction.execute("insert into cmsc_refusals values (?, ?, ?, ?, ?)", row)

    def forget_refusals(self, kind: str, keys: Iterable[Key]) -> None:
        """For days whose bad input was taken away again."""
        if standing := set(keys) & set(self.refusals(kind)):
            with self.database.transaction(write=True) as transaction:
                for run, day in standing:
                    _forget_refusal(transaction, kind, run, day)


def list_publication(transaction: Transaction, publication: int, manifest_sha256: str) -> None:
    """Call it in the transaction that lists what the publication holds."""
    transaction.execute("insert into cmsc_publications values (?, ?)", (publication, manifest_sha256))


def _forget_refusal(transaction: Transaction, kind: str, run: str, day: date) -> None:
    transaction.execute("delete from cmsc_refusals where kind = ? and run = ? and day = ?", (kind, run, str(day)))


def _next_number(transaction: Transaction, draft: Version) -> int | None:
    issued = _versions(transaction, draft.kind, draft.day, draft.day)
    own = [version for version in issued if version.run == draft.run]
    if not own:
        return 1
    newest = own[-1]
    if is_frozen(draft.run, (version.run for version in issued)):
        return None
    repeated = (
        newest.hashes == draft.hashes
        and not draft.summary.forced
        and (draft.kind != PERIOD or newest.as_of == draft.as_of)
    )
    if not draft.reverted_to and (repeated or newest.read_at > draft.read_at or is_locked(transaction, draft)):
        return None
    return newest.number + 1


def _versions(transaction: Transaction, kind: str, first: date, last: date) -> list[Version]:
    rows = transaction.execute(
        """select run, day, as_of, as_of_given, input_hash, rules_hash, read_at, summary,
            number, publication, published_at
        from cmsc_versions where kind = ? and day between ? and ? order by day, number""",
        (kind, first.isoformat(), last.isoformat()),
    )
    return [_version(kind, tuple(row)) for row in rows]


@lru_cache(4096)  # a command may ask for a year's versions ten times
def _version(kind: str, row: tuple[Any, ...]) -> Version:
    run, day, as_of, given, inputs, rules, read_at, summary, *rest = row
    day, as_of = date.fromisoformat(day), date.fromisoformat(as_of)
    return Version(kind, run, day, as_of, bool(given), inputs, rules, read_at, Summary.from_json(summary), *rest)
