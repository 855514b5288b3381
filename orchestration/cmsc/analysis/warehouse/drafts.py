"""Replacing a DuckDB file that a client may hold open."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine.files import replacing


@contextmanager
def drafting(database: Path) -> Iterator[Path]:
    """A path of the same name, whose file takes the database's place if nothing is raised.

    It is outside the home, because DuckDB cannot write to a database whose path has a `?` in it.
    """
    with TemporaryDirectory(prefix="cmsc-") as folder:
        yield (draft := Path(folder) / database.name)
        with replacing(database) as beside:
            shutil.copyfile(draft, beside)
            log_of(database).unlink(missing_ok=True)  # a client's log would be replayed onto the new file


def log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")
