"""A folder of results that a user asked for, written whole or not at all."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from cmsc.faults import CmscError

HIDDEN = ".cmsc-"


@contextmanager
def filling(folder: Path, replaces: Collection[str] = ()) -> Iterator[Path]:
    """A hidden place to write, whose files reach `folder` only if all of them were written.

    The folder may hold nothing but the paths in `replaces`. Those all leave before a new file comes.
    """
    try:
        existed = folder.exists()
        old = _entries(folder) if folder.is_dir() else []
        if (existed and not folder.is_dir()) or (old and not replaces):
            raise CmscError(f"{folder} is not an empty folder. Name a new or empty one.")
        for path in (path for entry in old for path in (entry, *entry.rglob("*"))):
            if path.relative_to(folder).as_posix() not in replaces:
                raise CmscError(f"{path} is not this command's to replace. Move it, or name another folder.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=HIDDEN, dir=folder if existed else folder.parent) as hidden:
            draft = Path(hidden).absolute() / "draft"
            draft.mkdir()
            yield draft
            if existed:  # it may be a mount point or someone's working directory, so it stays
                for entry in reversed(old):
                    entry.rename(Path(hidden) / entry.name)
                for entry in _entries(draft):
                    entry.rename(folder / entry.name)
            else:
                draft.rename(folder)
    except (OSError, duckdb.IOException) as error:
        raise CmscError(f"Cannot fill {folder}: {error}. Nothing was written. Choose another folder.") from error


def _entries(folder: Path) -> list[Path]:
    """Folders come before the files that describe them. The draft of a killed command does not count."""
    entries = (entry for entry in folder.iterdir() if not entry.name.startswith(HIDDEN))
    return sorted(entries, key=lambda entry: (entry.is_file(), entry.name))
