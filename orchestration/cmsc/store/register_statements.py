"""The operator's statements that were recorded: a copy of each file, and a catalog row for each day in it."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path, PurePath

from cmsc.engine.files import replacing, sha256_of
from cmsc.faults import CmscError
from cmsc.store.audit import Action, Signature, log_action
from cmsc.store.database import Transaction
from cmsc.store.home import Home

ParticipantDay = tuple[str, date]


class Reread(CmscError):
    """Days were struck from the record: an earlier release took lines that a later statement carries for theirs."""


@dataclass(frozen=True)
class RecordedStatement:
    """One trading day of one sheet of a file."""

    sha256: str
    sheet: int
    day: date
    name: str
    participant_id: str
    run: str
    against: str = ""  # the run of ours that the user chose, such as preliminary:1
    tolerance: Decimal = Decimal(0)
    recording: int = 0  # higher was recorded later

    @property
    def place(self) -> tuple[str, int, date]:
        return self.sha256, self.sheet, self.day


def versioned(file: str) -> tuple[str, int]:
    """A file's name without its `_vN`, and that number. A name without one is the first issue."""
    name = PurePath(file).name
    found = re.search(r"_v(\d+)(?=\.|$)", name)
    return (name.replace(found[0], ""), int(found[1])) if found else (name, 1)


def kept_file(home: Home, sha256: str) -> Path:
    return home.path / "register" / sha256


def is_kept(home: Home, sha256: str) -> bool:
    return (path := kept_file(home, sha256)).is_file() and sha256_of(path) == sha256


def keep_file(home: Home, file: Path, sha256: str) -> None:
    """The copy is on disk before the catalog lists it. A damaged copy is replaced."""
    if is_kept(home, sha256):
        return
    target = kept_file(home, sha256)
    target.parent.mkdir(exist_ok=True)
    with replacing(target) as draft:
        shutil.copyfile(file, draft)


def damaged_files(home: Home, statements: Iterable[RecordedStatement]) -> list[str]:
    return [
        f"register/{sha256}, the copy of {name}, is missing or does not match its hash. "
        "Restore it from a backup, or record the same file again."
        for sha256, name in {statement.sha256: statement.name for statement in statements}.items()
        if not is_kept(home, sha256)
    ]


def recorded_statements(home: Home) -> list[RecordedStatement]:
    """The statements come in the order of their recording."""
    with home.catalog.database.transaction() as transaction:
        return statements_in(transaction)


def statements_in(transaction: Transaction) -> list[RecordedStatement]:
    rows = transaction.execute(
        """select sha256, sheet, day, name, participant_id, run, against, tolerance, recording
        from cmsc_operator_statements"""
    )
    statements = (
        RecordedStatement(sha256, sheet, date.fromisoformat(day), name, owner, run, against, Decimal(limit), recording)
        for sha256, sheet, day, name, owner, run, against, limit, recording in rows
    )
    return sorted(statements, key=lambda statement: (statement.recording, statement.name, statement.place))


def add_statements(
    home: Home,
    statements: Iterable[RecordedStatement],
    against: str | None,
    tolerance: Decimal | None,
    signature: Signature,
) -> list[RecordedStatement]:
    """Returns the statements that are new, or have other options now. An option that is left out stays as it was."""
    with home.catalog.database.transaction(write=True) as transaction:
        known = {statement.place: statement for statement in statements_in(transaction)}
        recording = max((statement.recording for statement in known.values()), default=0) + 1
        added = []
        for given in statements:
            before = known.get(given.place, replace(given, recording=recording))
            if versioned(given.name)[1] > versioned(before.name)[1]:  # a later issue has gone back to this text
                before = replace(before, name=given.name, recording=recording)
            statement = replace(
                before,
                participant_id=given.participant_id,
                against=before.against if against is None else against,
                tolerance=before.tolerance if tolerance is None else tolerance,
            )
            if statement != known.get(statement.place):
                known[statement.place] = statement
                _write(transaction, statement, signature)
                added.append(statement)
    return added


def forget_statements(home: Home, statements: Iterable[RecordedStatement]) -> None:
    with home.catalog.database.transaction(write=True) as transaction:
        for statement in statements:
            _delete(transaction, statement)


def _delete(transaction: Transaction, statement: RecordedStatement) -> None:
    place = (statement.sha256, statement.sheet, str(statement.day))
    transaction.execute("delete from cmsc_operator_statements where sha256 = ? and sheet = ? and day = ?", place)


def _write(transaction: Transaction, statement: RecordedStatement, signature: Signature) -> None:
    place = (statement.sha256, statement.sheet, str(statement.day))
    whose = (statement.name, statement.participant_id, statement.run)
    _delete(transaction, statement)
    transaction.execute(
        "insert into cmsc_operator_statements values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*place, *whose, statement.against, str(statement.tolerance), statement.recording),
    )
    detail = f"{statement.name}, the operator's statement for {statement.participant_id}"
    log_action(transaction, Action("record", statement.day, statement.day, signature, statement.run, detail))
