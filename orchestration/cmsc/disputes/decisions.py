"""What a person decides about a difference, and what becomes of its notice. Each call changes all its ids, or none."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from cmsc.engine.text import storable
from cmsc.faults import CmscError, UsageError
from cmsc.rulebook import today
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.database import Transaction
from cmsc.store.register import ARGUED, DENIED, DISPUTED, OPEN, RESOLVED, SENT, STATES, Entry, entries_in, log_change


def set_state(
    home: Home,
    ids: Sequence[str],
    state: str,
    note: str,
    ticket: str | None,
    signature: Signature,
    argument: str | None = None,
) -> list[Entry]:
    """Giving the state that a difference has already adds the note. `denied` is the operator's answer, as of today."""
    if state == RESOLVED:
        raise UsageError(
            "A difference is resolved by itself, when a later statement or run agrees. "
            "To let it stand, use --state accepted."
        )
    if not note.strip():
        raise UsageError("--note is blank. Say why, for whoever reads the register later.")
    allowed = (DISPUTED, DENIED) if state == DENIED else set(STATES) - {RESOLVED}
    with _changing(home, ids, allowed, state) as (transaction, entries):
        for entry in entries:
            event, dated = (DENIED, today()) if state == DENIED != entry.state else ("set", None)
            log_change(transaction, entry, event, state, storable(note), signature, ticket and storable(ticket), dated)
            if argument is not None:
                log_change(transaction, entry, ARGUED, state, storable(argument), signature)
    return entries


def mark_sent(home: Home, ids: Sequence[str], on: date, ticket: str | None, signature: Signature) -> list[Entry]:
    """A difference that is still open is disputed by the sending."""
    with _changing(home, ids, (OPEN, DISPUTED, DENIED), SENT) as (transaction, entries):
        for entry in entries:
            _check_date(on, entry.day, f"the trading day of difference {entry.id}")
            log_change(transaction, entry, SENT, DISPUTED, signature.reason, signature, ticket and storable(ticket), on)
    return entries


def mark_answered(
    home: Home, ids: Sequence[str], answer: str, on: date, note: str, signature: Signature
) -> list[Entry]:
    """What is granted stays disputed until a statement pays it, and that statement may come before the answer."""
    with _changing(home, ids, (DISPUTED, DENIED, RESOLVED), "answered") as (transaction, entries):
        for entry in entries:
            _check_date(on, entry.day, f"the trading day of difference {entry.id}")
            if (sent := entry.last(SENT)) and sent.dated:
                _check_date(on, sent.dated, f"when the notice of difference {entry.id} was sent")
            state = RESOLVED if entry.state == RESOLVED else DENIED if answer == DENIED else DISPUTED
            log_change(transaction, entry, answer, state, storable(note), signature, dated=on)
    return entries


def _check_date(on: date, earliest: date, what: str) -> None:
    if not earliest <= on <= today():
        raise UsageError(f"--on must lie between {earliest}, {what}, and today. Nothing was changed.")


@contextmanager
def _changing(
    home: Home, ids: Sequence[str], allowed: Container[str], becomes: str
) -> Iterator[tuple[Transaction, list[Entry]]]:
    with home.catalog.database.transaction(write=True) as transaction:
        entries = entries_by_id(transaction, ids)
        if refused := [
            f"Difference {entry.id} is {entry.state}, so it cannot be {becomes}"
            + (f": {entry.changes[-1].note}." if entry.state == RESOLVED else ". Dispute it first.")
            for entry in entries
            if entry.state not in allowed
        ]:
            raise CmscError("\n".join([*refused, "Nothing was changed."]))
        yield transaction, entries


def entries_by_id(transaction: Transaction, ids: Sequence[str]) -> list[Entry]:
    entries = {str(entry.id): entry for entry in entries_in(transaction)}
    if unknown := [id for id in ids if id not in entries]:
        known = f"The ids run from 1 to {len(entries)}" if entries else "The register is empty"
        raise CmscError(f"There is no difference {', '.join(unknown)}. {known}: see `cmsc differences`.")
    return [entries[id] for id in dict.fromkeys(ids)]
