"""What is kept, in the catalog: a page of JSON for each table and month, and a seal over the pages and the answers."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from cmsc.deliveries.records import Answer, Basis, Days, Decision, Delivery, Fate, Kept, Rows, Source
from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.audit import Action, log_action
from cmsc.store.database import Transaction

DAMAGED = (
    "The catalog's record of the deliveries and answers does not match its hash. Restore the catalog from a backup."
)
_DELIVERIES, _BASES, _OTHER = "deliveries", "bases", "other"


class SeenFile(NamedTuple):
    name: str
    sha256: str
    table: str
    first_day: str
    last_day: str
    first_seen: str


def load(home: Home) -> Kept | None:
    """None until a run has stored anything."""
    with home.catalog.database.transaction() as transaction:
        read_at, pages = _sealed_pages(transaction)
    if not read_at:
        return None
    kept = Kept(read_at=read_at)
    for name, page in pages.items():
        kind, table, month = name.split(" ")
        if kind == _OTHER:
            kept.folder, reverts = json.loads(page)
            kept.reverts = {publication: _decision(*decision) for publication, decision in reverts}
        for record, days in json.loads(page) if kind != _OTHER else ():
            if kind == _DELIVERIES:
                kept.add(_delivery(record), _days(month, days))
            else:
                kept.bases |= dict.fromkeys(((table, day) for day in _days(month, days)), _basis(*record))
    return kept


def store(home: Home, kept: Kept, after: int, files: Iterable[SeenFile], actions: Sequence[Action] = ()) -> bool:
    """Store all of it or none. False if another process has stored its own since the time `after`."""
    pages = _pages(kept)
    with home.catalog.database.transaction(write=True) as transaction:
        read_at, stored = _sealed_pages(transaction)
        if read_at != after:
            return False
        for name in stored.keys() - {name for name, _ in stored.items() & pages.items()}:
            transaction.execute("delete from cmsc_kept where name = ?", (name,))
        for name, page in pages.items() - stored.items():
            transaction.execute("insert into cmsc_kept values (?, ?)", (name, page))
        for file in files:
            transaction.execute("insert into cmsc_files values (?, ?, ?, ?, ?, ?) on conflict do nothing", file)
        for action in actions:
            log_action(transaction, action)
        transaction.execute("delete from cmsc_held_days")
        transaction.execute("delete from cmsc_kept_seal")
        transaction.execute("insert into cmsc_kept_seal values (?, ?)", (kept.read_at, _seal(transaction, pages)))
    return True


def seen_files(home: Home) -> list[SeenFile]:
    """Every file that a run has read, oldest first."""
    with home.catalog.database.transaction() as transaction:
        columns = "name, sha256, table_name, first_day, last_day, first_seen"
        return [SeenFile(*row) for row in transaction.execute(f"select {columns} from cmsc_files order by 6, 1, 3, 2")]


def _sealed_pages(transaction: Transaction) -> tuple[int, dict[str, str]]:
    """One statement reads them all, so that on PostgreSQL too they are of one moment."""
    rows = transaction.execute(
        f"""select 'page', name, content from cmsc_kept
        union all select 'seal', cast(read_at as text), sha256 from cmsc_kept_seal
        union all select 'answer', name, {_ANSWER} from cmsc_actions where name in {_ANSWERS}"""
    )
    pages, seals = ({name: text for kind, name, text in rows if kind == wanted} for wanted in ("page", "seal"))
    answers = [(name, text) for kind, name, text in rows if kind == "answer"]
    # Format 2 has withdrawals and no seal.
    if not seals and not pages and all(name == "withdraw" for name, _ in answers):
        return 0, {}
    if list(seals.values()) != [_hash(pages, answers)]:
        raise CmscError(DAMAGED)
    return int(next(iter(seals))), pages


_ANSWERS = "('accept', 'keep', 'withdraw', 'enter')"
_ANSWER = " || ' ' || ".join(
    ("cast(number as text)", "first_day", "last_day", "detail", "done_at", "user_name", "command", "reason")
)


def _seal(transaction: Transaction, pages: Mapping[str, str]) -> str:
    answers = transaction.execute(f"select name, {_ANSWER} from cmsc_actions where name in {_ANSWERS}")
    return _hash(pages, [(name, text) for name, text in answers])


def _hash(pages: Mapping[str, str], answers: Iterable[tuple[str, str]]) -> str:
    texts = (text for pair in (*sorted(pages.items()), *sorted(answers)) for text in pair)
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


def _pages(kept: Kept) -> dict[str, str]:
    records: defaultdict[str, list[str]] = defaultdict(list)
    bases: defaultdict[tuple[str, Basis], set[date]] = defaultdict(set)
    for (table, day), basis in kept.bases.items():
        bases[table, basis].add(day)
    listed: list[tuple[str, str, object, Days]] = [
        (_DELIVERIES, it.table, it, days) for it, days in kept.deliveries.items()
    ]
    listed += [(_BASES, table, basis, frozenset(days)) for (table, basis), days in bases.items()]
    for kind, table, record, days in listed:
        for month, numbers in _by_month(days).items():
            records[f"{kind} {table} {month}"].append(json.dumps([record, numbers]))
    pages = {name: f"[{','.join(sorted(own))}]" for name, own in records.items()}
    return pages | {f"{_OTHER} - -": json.dumps([kept.folder, sorted(kept.reverts.items())])}


@cache
def _by_month(days: Days) -> dict[str, str]:
    """Each month's days as text, such as `1 2 15`."""
    months = defaultdict(list)
    for day in sorted(days):
        months[day.isoformat()[:7]].append(str(day.day))
    return {month: " ".join(numbers) for month, numbers in months.items()}


@cache
def _days(month: str, numbers: str) -> Days:
    return frozenset(date.fromisoformat(f"{month}-{number:0>2}") for number in numbers.split())


def _delivery(fields: list[Any]) -> Delivery:
    plain = Delivery(*fields)
    return plain._replace(
        rows=Rows(*plain.rows),
        stays=tuple((came, left) for came, left in plain.stays),
        former_names=tuple(plain.former_names),
        fate=Fate(plain.fate),
        waived=tuple(plain.waived),
        rest=plain.rest and Rows(*plain.rest),
    )


def _basis(sources: list[Any], compared: str, decision: list[Any] | None, declined: list[Any]) -> Basis:
    had, other = (tuple(Source(name, Rows(*rows)) for name, rows in side) for side in (sources, declined))
    return Basis(had, compared, _decision(*decision) if decision else None, other)


def _decision(answer: str, names: list[str], answered: int) -> Decision:
    return Decision(Answer(answer), tuple(names), answered)
