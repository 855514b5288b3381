"""Replacing a DuckDB file of the home, which a client may hold open or have saved something in."""

from __future__ import annotations

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from cmsc.engine import connect, sql_beside
from cmsc.engine.files import replacing, sha256_of, write_atomically


@contextmanager
def drafting(database: Path) -> Iterator[Path]:
    """A path of the same name, whose file takes the database's place if nothing is raised.

    It is outside the home, because DuckDB cannot write to a database whose path has a `?` in it.
    """
    written = database.parent / "work" / f"{database.name}.sha256"
    with TemporaryDirectory(prefix="cmsc-") as folder:
        yield (draft := Path(folder) / database.name)
        with replacing(database) as beside:
            shutil.copyfile(draft, beside)
            if database.exists() and _is_changed(database, written, draft):
                _set_aside(database)
            log_of(database).unlink(missing_ok=True)  # a client's log would be replayed onto the new file
            written.unlink(missing_ok=True)
        write_atomically(written, sha256_of(draft))


def log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _is_changed(database: Path, written: Path, draft: Path) -> bool:
    if log_of(database).exists():
        return True
    if written.exists():
        return written.read_text(encoding="utf-8") != sha256_of(database)
    # An earlier release noted no hash, and `work` may have been deleted.
    try:
        return not _objects(shutil.copyfile(database, draft.with_name("before.duckdb"))) <= _objects(draft)
    except duckdb.Error:
        return True


def _objects(database: Path) -> set[tuple[str, str]]:
    with connect(database) as con:
        return set(con.execute(sql_beside(__file__, "objects")).fetchall())


def _set_aside(database: Path) -> None:
    """A client that has it open goes on writing to it."""
    folder = database.parent / "set-aside" / f"{datetime.now(UTC):%Y-%m-%dT%H%M%S.%f}"
    folder.mkdir(parents=True)
    for path in (log_of(database), database):
        if path.exists():
            path.rename(folder / path.name)
    logging.getLogger("cmsc").warning(
        f"Warning: a client has changed {database.name}, which is made anew. The changed file is now "
        f"{folder / database.name}. Keep your own tables in a database of your own."
    )
