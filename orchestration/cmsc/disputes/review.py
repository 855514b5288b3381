"""The register is kept level with the recorded statements and with our runs.

A day's comparison is stored with a hash of both, and of the day's locations. When that hash no longer holds, the next
command that reads the register compares it again. So a process that is killed half way loses nothing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from datetime import date
from pathlib import Path

from cmsc.billing.locations import locations_of
from cmsc.disputes.our_runs import OurRuns
from cmsc.engine.files import flush, fresh_folder
from cmsc.faults import CmscError
from cmsc.runs.hashing import hash_of
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.database import Transaction
from cmsc.store.operator_lines import FOLDER, lines_file
from cmsc.store.register import entries_in
from cmsc.store.register_statements import ParticipantDay, RecordedStatement, Reread, statements_in


@dataclass(frozen=True)
class Backlog:
    """The days that must be compared again, as they were at one moment."""

    statements: dict[ParticipantDay, list[RecordedStatement]]
    our_runs: OurRuns
    stored: dict[ParticipantDay, str]
    wanted: dict[ParticipantDay, str]


@dataclass
class Review:
    changed: dict[int, str] = field(default_factory=dict)  # each difference that was found or has moved, with its state
    found: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def backlog_of(home: Home) -> Backlog:
    with home.catalog.database.transaction() as transaction:
        stored = _comparisons(transaction)
        recorded = statements_in(transaction)
    # A day loses its statement when the file is recorded again as another participant's.
    statements: defaultdict[ParticipantDay, list[RecordedStatement]] = defaultdict(list, {key: [] for key in stored})
    for statement in recorded:
        statements[statement.participant_id, statement.day].append(statement)
    our_runs = OurRuns(home, [day for _, day in statements])
    named, wanted = locations_of(home, {day for _, day in statements}), {}
    for key, own in statements.items():
        digest = hash_of([astuple(statement) for statement in own], our_runs.latest(key[1]).made_of, named[key[1]])
        if digest != stored.get(key) or not all(lines_file(home, statement).exists() for statement in own):
            wanted[key] = digest
    return Backlog({key: statements[key] for key in wanted}, our_runs, stored, wanted)


def review(home: Home, signature: Signature | None = None) -> Review:
    """Compare again each day that has a new statement or a new run of ours."""
    outcome, keys = Review(), []
    while (backlog := backlog_of(home)).wanted:
        month = min(day for _, day in backlog.wanted).replace(day=1)  # so that memory does not grow with the backlog
        keys = [key for key in sorted(backlog.wanted, key=lambda key: key[::-1]) if key[1].replace(day=1) == month]
        with suppress(Reread), fresh_folder(home.path / FOLDER) as drafts:
            _review_days(home, backlog, keys, signature or Signature.here(), outcome, drafts)
    if keys:
        from cmsc.warehouse import refresh_warehouse

        refresh_warehouse(home, force=True)
    return outcome


def review_if_possible(home: Home) -> list[str]:
    """A command that only reads must work on a home that is read-only or damaged, and gets a warning there."""
    try:
        if home.writable:
            review(home)
        elif backlog_of(home).wanted:
            raise CmscError("The home cannot be written to.")
    except (CmscError, OSError) as error:
        return [f"The differences are shown as they were last compared. {error}"]
    return []


def compare_again(transaction: Transaction, key: ParticipantDay) -> None:
    """Have the next review compare this day, although its statements and our runs are as they were."""
    transaction.execute("delete from cmsc_comparisons where participant_id = ? and day = ?", (key[0], str(key[1])))


def _review_days(
    home: Home, backlog: Backlog, keys: Sequence[ParticipantDay], signature: Signature, outcome: Review, drafts: Path
) -> None:
    from cmsc.disputes.recorded import compare_recorded  # most calls find nothing to do
    from cmsc.disputes.tracking import track

    span = keys[0][1], keys[-1][1]
    with home.catalog.database.transaction() as transaction:
        known = {(entry.participant_id, entry.day, entry.resource_id) for entry in entries_in(transaction, *span)}
    statements = {key: backlog.statements[key] for key in keys}
    comparisons = compare_recorded(home, statements, backlog.our_runs, known, outcome.warnings, drafts)
    with home.catalog.database.transaction(write=True) as transaction:
        stored, entries = _comparisons(transaction), defaultdict(list)
        for entry in entries_in(transaction, *span):
            entries[entry.participant_id, entry.day].append(entry)
        for key in keys:
            if stored.get(key) != backlog.stored.get(key):
                continue  # another process has compared it meanwhile, perhaps on something newer
            for path in (lines_file(home, compared.statement) for compared in comparisons[key].statements):
                flush(drafts / path.name)
                (drafts / path.name).replace(path)
            before = {entry.id for entry in entries[key]}
            for entry in track(transaction, key, entries[key], comparisons[key], signature):
                outcome.changed[entry.id] = entry.state
                outcome.found += [] if entry.id in before else [entry.id]
            transaction.execute(
                """insert into cmsc_comparisons values (?, ?, ?)
                on conflict (participant_id, day) do update set compared = excluded.compared""",
                (key[0], str(key[1]), backlog.wanted[key]),
            )


def _comparisons(transaction: Transaction) -> dict[ParticipantDay, str]:
    rows = transaction.execute("select participant_id, day, compared from cmsc_comparisons")
    return {(participant, date.fromisoformat(day)): compared for participant, day, compared in rows}
