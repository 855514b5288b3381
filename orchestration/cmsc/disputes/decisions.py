"""What a person decides about a difference."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.engine.text import storable
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.database import Transaction
from cmsc.store.register import RESOLVED, Entry, entries_in, log_change


def set_state(
    home: Home, ids: Sequence[str], state: str, note: str, ticket: str | None, signature: Signature
) -> list[Entry]:
    """All of them change, or none. Giving the state that one has already adds the note."""
    if state == RESOLVED:
        raise UsageError(
            "A difference is resolved by itself, when a later statement or run agrees. "
            "To let it stand, use --state accepted."
        )
    if not note.strip():
        raise UsageError("--note is blank. Say why, for whoever reads the register later.")
    note, ticket = storable(note), ticket and storable(ticket)
    with home.catalog.database.transaction(write=True) as transaction:
        entries = entries_by_id(transaction, ids)
        if resolved := [entry for entry in entries if entry.state == RESOLVED]:
            told = (f"Difference {e.id} is resolved, so it cannot be {state}: {e.changes[-1].note}." for e in resolved)
            raise CmscError("\n".join([*told, "Nothing was changed."]))
        for entry in entries:
            log_change(transaction, entry, "set", state, note, signature, ticket)
    return entries


def entries_by_id(transaction: Transaction, ids: Sequence[str]) -> list[Entry]:
    entries = {str(entry.id): entry for entry in entries_in(transaction)}
    if unknown := [id for id in ids if id not in entries]:
        known = f"The ids run from 1 to {len(entries)}" if entries else "The register is empty"
        raise CmscError(f"There is no difference {', '.join(unknown)}. {known}: see `cmsc differences`.")
    return [entries[id] for id in dict.fromkeys(ids)]
