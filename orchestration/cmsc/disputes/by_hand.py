"""`cmsc differences add`: lines that no run of ours can check, put into the register by a person."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from cmsc.disputes.causes import BY_HAND, CAUSES
from cmsc.disputes.decisions import entries_by_id
from cmsc.disputes.recorded import Compared, LineKey, latest_statement
from cmsc.disputes.review import compare_again, review
from cmsc.engine.text import storable
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.register import ADDED, OPEN, RESOLVED, ZERO, Amounts, Entry, Line, entries_in, log_change, next_id


@dataclass(frozen=True)
class ChosenLines:
    """The lines of one charge type on a participant's statement. An hour or interval of 0 stands for all."""

    participant: str
    day: date
    charge_type: int
    location: str | None = None
    hour: int = 0
    interval: int = 0


def add_by_hand(home: Home, chosen: ChosenLines, expected: Decimal, note: str, signature: Signature) -> list[Entry]:
    """One difference for each location: its lines less what is `expected`. Adding it again changes that amount."""
    if not note.strip():
        raise UsageError("--note is blank. Say why, for whoever reads the register later.")
    if chosen.interval and not chosen.hour:
        raise UsageError("--interval needs --hour.")
    review(home, signature)
    compared = latest_statement(home, chosen.participant, chosen.day)
    keys = _keys(compared, chosen)
    if expected and keys[1:]:
        raise UsageError("Those lines are of several locations or record types. Give --location with --expected.")
    with home.catalog.database.transaction(write=True) as transaction:
        known = [
            it for it in entries_in(transaction, chosen.day, chosen.day) if it.participant_id == chosen.participant
        ]
        entries = []
        for key in keys:
            theirs, _, their_tax, _ = compared.covered(key)
            our_tax = (their_tax * expected / theirs).quantize(ZERO, ROUND_HALF_UP) if theirs and expected else ZERO
            amounts = Amounts(theirs, expected, their_tax, our_tax)
            line = Line(key.hour, key.interval, amounts, amounts, abs(theirs - expected) > compared.statement.tolerance)
            if entry := _entered_before(compared, known, key):
                entry.lines = [line]
            elif line.differs:
                entry = Entry(
                    next_id(transaction), chosen.participant, chosen.day, *key[:3], CAUSES[BY_HAND].summary, [line]
                )
            else:
                continue
            log_change(transaction, entry, ADDED, OPEN if line.differs else RESOLVED, storable(note), signature)
            entries.append(entry)
        compare_again(transaction, (chosen.participant, chosen.day))  # a later run of ours may check these lines
    if not entries:
        raise CmscError(f"The statement has {expected:,f} on those lines, as expected. Give another --expected.")
    review(home, signature)
    with home.catalog.database.transaction() as transaction:
        return entries_by_id(transaction, [str(entry.id) for entry in entries])


def _keys(compared: Compared, chosen: ChosenLines) -> list[LineKey]:
    name = chosen.location and compared.resources.get(chosen.location, chosen.location)
    keys = {
        wanted
        for key in compared.unchecked
        if key.charge_type == chosen.charge_type and name in (None, key.resource_id)
        if (wanted := key._replace(hour=chosen.hour, interval=chosen.interval)).covers(key)
    }
    if not keys:
        raise CmscError(
            f"The latest statement of {chosen.participant} on {chosen.day} has no such line that was not checked. "
            '`cmsc sql "from latest.operator_lines where not checked"` lists those.'
        )
    if any(key.covers(other) for key in keys for other in compared.amounts.keys() - compared.unchecked):
        raise CmscError("Some of those lines were checked. Name one that was not, with --hour.")
    return sorted(keys)


def _entered_before(compared: Compared, known: list[Entry], key: LineKey) -> Entry | None:
    """No line may stand in two differences, or it could be written off twice."""
    same = None
    for entry in known:
        held = [compared.key_of(entry, line) for line in entry.lines]
        if entry.by_hand and held == [key]:
            same = entry
        elif entry.state != RESOLVED and any(key.covers(other) or other.covers(key) for other in held):
            raise CmscError(f"Difference {entry.id} has some of those lines already. Nothing was changed.")
    return same
