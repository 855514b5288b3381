"""`reconcile --record`: keep the operator's statements, and enter what differs in the register."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.disputes.coverage import Coverage, how_much, recorded_coverage
from cmsc.disputes.files import StatementFile
from cmsc.disputes.pieces import ONLY_CHANGES
from cmsc.disputes.reconcile import Reconciliation, reconcile_files
from cmsc.disputes.review import Review, review
from cmsc.engine.files import sha256_of
from cmsc.engine.text import storable
from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.register import RESOLVED
from cmsc.store.register_statements import RecordedStatement, add_statements, keep_file


@dataclass(frozen=True)
class Recording:
    read: Reconciliation  # of these files alone
    added: list[RecordedStatement]
    review: Review
    coverage: list[Coverage]  # of the latest statements of those days

    @property
    def warnings(self) -> list[str]:
        """The review knows the earlier statements too, so only it can say that one is lacking."""
        own = [warning for warning in self.read.warnings if not warning.endswith(ONLY_CHANGES)]
        return list(dict.fromkeys(own + self.review.warnings))

    @property
    def verdict(self) -> str:
        resolved = list(self.review.changed.values()).count(RESOLVED)
        return (
            f"Statements recorded: {len(self.added):,} of {len(self.read.pieces):,} were new. "
            f"Differences found: {len(self.review.found):,}. Resolved: {resolved:,}. {how_much(self.coverage)}"
        )


def record(
    home: Home,
    files: Sequence[StatementFile],
    signature: Signature,
    run: str | None = None,
    tolerance: Decimal | None = None,
    participant: str | None = None,
) -> Recording:
    """All of the files are recorded, or none."""
    with TemporaryDirectory(prefix="cmsc-") as scratch:
        # What is checked must be what is kept, though a file may be a pipe or may change meanwhile.
        copies = [_copied(file, Path(scratch) / str(number)) for number, file in enumerate(files)]
        read = reconcile_files(home, copies, run, tolerance or Decimal(0), participant)
        hashes = {index: sha256_of(copies[index].path) for index in {piece.file_index for piece in read.pieces}}
        for index, sha256 in hashes.items():
            keep_file(home, copies[index].path, sha256)
    statements = [
        RecordedStatement(
            hashes[piece.file_index],
            piece.sheet_in_file,
            piece.day,
            Path(piece.file).name,
            str(piece.participant),
            piece.run,
        )
        for piece in read.pieces
    ]
    added = add_statements(home, statements, run, tolerance, signature)
    reviewed, held = review(home, signature), read.days
    coverage = recorded_coverage(home, min(day for _, day in held), max(day for _, day in held))
    return Recording(read, added, reviewed, [it for it in coverage if (it.participant_id, it.trading_date) in held])


def _copied(file: StatementFile, target: Path) -> StatementFile:
    name = storable(file.name)
    try:
        source = file.path.open("rb")
    except OSError as error:
        raise CmscError(f"{name}: it cannot be read: {error.strerror}. Give a statement file.") from None
    with source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return replace(file, path=target, name=name)
