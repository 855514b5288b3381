"""The statement files that a user names, directly or by their folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cmsc.faults import CmscError

ENDINGS = ("", ".txt", ".dat", ".psv", ".csv", ".gz")


@dataclass(frozen=True)
class StatementFile:
    path: Path
    name: str  # what messages call it
    named: bool = True  # False if it only lay in a folder, where it may be something else


def statement_files(given: Sequence[Path], warnings: list[str]) -> list[StatementFile]:
    """A file that is given twice, or by name and by folder, is listed once."""
    files: dict[Path, StatementFile] = {}
    for path in given:
        if not path.is_dir():
            files[path.resolve()] = StatementFile(path, str(path))
            continue
        inside = files_in(path, warnings)
        if not inside:
            raise CmscError(f"{path} holds no statement file. Give files that end in {', '.join(ENDINGS[1:])}.")
        for file in inside:
            files.setdefault(file.resolve(), StatementFile(file, str(file), named=False))
    return list(files.values())


def files_in(folder: Path, warnings: list[str]) -> list[Path]:
    """A folder's statement files are found at any depth. Hidden ones are passed over."""
    files = []
    for path in sorted(folder.rglob("*")):
        if path.is_dir() or any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts):
            continue
        if path.suffix.lower() in ENDINGS:
            files.append(path)
        else:
            warnings.append(f"{path} is skipped: a statement's name ends in {', '.join(ENDINGS[1:])}.")
    return files
