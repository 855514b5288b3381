"""A folder of results that a user asked for, written whole or not at all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from cmsc.faults import CmscError


@contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """A hidden place to write, whose files reach `folder` only if all of them were written."""
    try:
        existed = folder.exists()
        if existed and (not folder.is_dir() or any(folder.iterdir())):
            raise CmscError(f"{folder} is not an empty folder. Name a new or empty one.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".cmsc-", dir=folder if existed else folder.parent) as hidden:
            draft = Path(hidden).absolute() / "draft"
            draft.mkdir()
            yield draft
            if existed:  # it may be a mount point or someone's working directory, so it stays
                for entry in list(draft.iterdir()):
                    entry.rename(folder / entry.name)
            else:
                draft.rename(folder)
    except (OSError, duckdb.IOException) as error:
        raise CmscError(f"Cannot fill {folder}: {error}. Nothing was written. Choose another folder.") from error
