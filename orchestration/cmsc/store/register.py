"""The register of differences: each one's lines, and every change that it has had."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import astuple, dataclass, field
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from cmsc.store.audit import Signature, now
from cmsc.store.database import Database, Transaction

OPEN, DISPUTED, DENIED, ACCEPTED, RESOLVED = STATES = ("open", "disputed", "denied", "accepted", "resolved")
WAITING = (OPEN, DISPUTED, DENIED)  # the states in which the money is neither paid nor written off
ADDED, ARGUED, SENT = "added", "argued", "sent"
ANSWERS = ("granted", "partly-granted", DENIED)
ZERO = Decimal("0.00")


class Amounts(NamedTuple):
    """One line on the statement and in our run."""

    theirs: Decimal = ZERO
    ours: Decimal = ZERO
    their_tax: Decimal = ZERO
    our_tax: Decimal = ZERO

    @property
    def gaps(self) -> tuple[Decimal, Decimal]:
        """The statement less ours: of the amount, and of the tax."""
        return self.theirs - self.ours, self.their_tax - self.our_tax


class Line(NamedTuple):
    hour: int  # 0 for a whole day
    interval: int  # 0 for a whole hour
    found: Amounts
    now: Amounts
    differs: bool = True

    @property
    def recovered(self) -> tuple[Decimal, Decimal]:
        """How much of each gap the operator has closed. What a change of our own has closed does not count."""
        moves = self.now.theirs - self.found.theirs, self.now.their_tax - self.found.their_tax
        amount, tax = (
            _between_zero_and(_between_zero_and(-first, last - first), move)
            for first, last, move in zip(self.found.gaps, self.now.gaps, moves, strict=True)
        )
        return amount, tax


class Totals(NamedTuple):
    lines: int  # that still differ
    difference: Decimal
    tax_difference: Decimal
    recovered: Decimal
    tax_recovered: Decimal


@dataclass(frozen=True)
class Change:
    event: str  # found, added, compared, set, argued, notice, sent, or one of the ANSWERS
    state: str
    totals: Totals
    note: str
    ticket: str
    changed_at: str
    changed_by: str
    command: str
    dated: date | None = None  # the day on which a notice was sent or answered


@dataclass
class Entry:
    """One difference: consecutive lines of one resource, charge type and cause."""

    id: int
    participant_id: str
    day: date
    record_type: str
    charge_type: int
    resource_id: str  # blank for a share
    cause: str
    lines: list[Line]
    changes: list[Change] = field(default_factory=list)

    @property
    def state(self) -> str:
        return self.changes[-1].state

    @property
    def by_hand(self) -> bool:
        return self.changes[0].event == ADDED

    @property
    def argument(self) -> str:
        return next((change.note for change in reversed(self.changes) if change.event == ARGUED), "")

    def last(self, *events: str) -> Change | None:
        """The entry's last change of these kinds since it was last open."""
        since = takewhile(lambda change: change.state != OPEN, reversed(self.changes))
        return next((change for change in since if change.event in events), None)

    @property
    def totals(self) -> Totals:
        gaps = [line.now.gaps for line in self.lines if line.differs]
        recovered = [line.recovered for line in self.lines]
        sums = (sum((pair[side] for pair in pairs), ZERO) for pairs in (gaps, recovered) for side in (0, 1))
        return Totals(len(gaps), *sums)


def entries_in(transaction: Transaction, first: date = date.min, last: date = date.max) -> list[Entry]:
    """The entries of these trading days, by id."""
    span = (str(first), str(last))
    # The entries come first: PostgreSQL lets a reader see later commits, and no entry may lack its first change.
    rows = transaction.execute("select * from cmsc_differences where day between ? and ? order by id", span)
    changes: defaultdict[int, list[Change]] = defaultdict(list)
    for id, _, event, state, lines, *rest, dated in transaction.execute(
        """select * from cmsc_difference_changes left join cmsc_difference_dates using (id, number)
        where id in (select id from cmsc_differences where day between ? and ?) order by id, number""",
        span,
    ):
        told = (*rest[4:], dated and date.fromisoformat(dated))
        changes[id].append(Change(event, state, Totals(lines, *map(Decimal, rest[:4])), *told))
    return [
        Entry(id, participant, date.fromisoformat(day), record, charge, resource, cause, _lines(lines), changes[id])
        for id, participant, day, record, charge, resource, cause, lines in rows
    ]


def count_changes(database: Database) -> int:
    """The count grows with every change and recording, so it shows whether the warehouse is behind the register."""
    with database.transaction() as transaction:
        [(count,)] = transaction.execute(
            """select count(*) + (select coalesce(max(recording), 0) from cmsc_operator_statements)
            from cmsc_difference_changes"""
        )
    return int(count)


def next_id(transaction: Transaction) -> int:
    [(highest,)] = transaction.execute("select coalesce(max(id), 0) from cmsc_differences")
    return int(highest) + 1


def log_change(
    transaction: Transaction,
    entry: Entry,
    event: str,
    state: str,
    note: str,
    signature: Signature,
    ticket: str | None = None,
    dated: date | None = None,
) -> None:
    """Store the entry as it is now, with one more change. Without a ticket, it keeps the one that it had."""
    if ticket is None:
        ticket = entry.changes[-1].ticket if entry.changes else ""
    change = Change(event, state, entry.totals, note, ticket, now(), signature.user, signature.command, dated)
    entry.changes.append(change)
    subject = (entry.id, entry.participant_id, str(entry.day), entry.record_type, entry.charge_type, entry.resource_id)
    transaction.execute(
        """insert into cmsc_differences values (?, ?, ?, ?, ?, ?, ?, ?)
        on conflict (id) do update set cause = excluded.cause, lines = excluded.lines""",
        (*subject, entry.cause, json.dumps(entry.lines, default=str)),
    )
    totals = (change.totals.lines, *map(str, change.totals[1:]))
    transaction.execute(
        "insert into cmsc_difference_changes values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (entry.id, len(entry.changes), event, state, *totals, *astuple(change)[3:-1]),
    )
    if dated:
        transaction.execute(
            "insert into cmsc_difference_dates values (?, ?, ?)", (entry.id, len(entry.changes), str(dated))
        )


def _lines(stored: str) -> list[Line]:
    return [
        Line(hour, interval, Amounts(*map(Decimal, found)), Amounts(*map(Decimal, current)), differs)
        for hour, interval, found, current, differs in json.loads(stored)
    ]


def _between_zero_and(bound: Decimal, amount: Decimal) -> Decimal:
    return sorted((ZERO, bound, amount))[1] or ZERO
