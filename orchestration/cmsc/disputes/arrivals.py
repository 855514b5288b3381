"""The folder of the operator's statements, recorded unattended."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from cmsc.disputes.files import StatementFile, files_in
from cmsc.disputes.reconcile import NothingToCompare
from cmsc.disputes.recording import record
from cmsc.disputes.review import review
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.runs.hashing import hash_of
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.register_statements import recorded_statements, versioned
from cmsc.store.settings import SETTINGS_FILE

# The operator splits a pool to the cent across the whole market, which one participant's data cannot repeat.
OWN_DATA_TOLERANCE = Decimal("0.01")


@dataclass
class Arrivals:
    recorded: int = 0  # statements
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def arrivals_state(home: Home) -> tuple[str, bool]:
    """A hash that changes with the folder's files or with our runs, and whether the files are still."""
    try:
        stats = {str(path): path.stat() for path in _files(home, [])}
    except FileNotFoundError:
        return "", False
    stamps = {name: (stat.st_size, stat.st_ctime_ns) for name, stat in stats.items()}
    last_change = max((stat.st_ctime for stat in stats.values()), default=0)
    versions = [len(home.catalog.history(kind)) for kind in (DAY, PERIOD)]
    return hash_of(stamps, versions), time.time() - last_change >= home.settings.quiet_seconds


def record_arrivals(request: Request) -> Arrivals:
    """Record the files that are new. One that is refused does not hold up the others, and is tried again next time."""
    home, outcome = request.home, Arrivals()
    issues = {statement.sha256: versioned(statement.name)[1] for statement in recorded_statements(home)}
    new = [path for path in _files(home, outcome.warnings) if versioned(path.name)[1] > issues.get(sha256_of(path), -1)]
    if new:
        _record(request, sorted(new, key=lambda path: path.stat().st_mtime_ns), outcome)
    review(home, request.signature)
    return outcome


def _record(request: Request, paths: Sequence[Path], outcome: Arrivals) -> None:
    """The files are recorded together. If one is refused, each half is tried by itself, the older first."""
    files = [StatementFile(path, str(path), named=False) for path in paths]
    own_data = any(map(request.own_data_rule().of, request.home.catalog.select(DAY)[-1:]))
    try:
        done = record(request.home, files, request.signature, tolerance=OWN_DATA_TOLERANCE if own_data else None)
    except NothingToCompare as error:
        outcome.warnings.append(str(error))
    except CmscError as error:
        if half := len(paths) // 2:
            _record(request, paths[:half], outcome)
            _record(request, paths[half:], outcome)
        else:
            outcome.errors.append(f"{paths[0].name} was not recorded. {error}")
    else:
        outcome.recorded += len(done.added)
        outcome.warnings += done.warnings


def _files(home: Home, warnings: list[str]) -> list[Path]:
    if (folder := home.settings.operator_statements) is None:
        return []
    if not folder.is_dir():
        raise CmscError(f"{folder} is not a folder. Correct `operator_statements` in {home.path / SETTINGS_FILE}.")
    return files_in(folder, warnings)
