"""The catalog's database: SQLite in the home, or PostgreSQL when several machines share a home."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cmsc.faults import CmscError

WAIT_SECONDS = 120
WRITER_LOCK = 0x636D7363  # "cmsc", as a PostgreSQL advisory lock


@dataclass(frozen=True)
class Transaction:
    cursor: Any
    placeholder: str

    def execute(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        self.cursor.execute(sql.replace("?", self.placeholder), parameters)
        return list(self.cursor.fetchall()) if self.cursor.description else []


@dataclass(frozen=True)
class Database:
    path: Path
    postgres_url: str | None = None

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Transaction]:
        """All of it happens or none. Writers take turns."""
        with (self._postgres if self.postgres_url else self._sqlite)(write) as transaction:
            yield transaction

    @contextmanager
    def _sqlite(self, write: bool) -> Iterator[Transaction]:
        try:
            with closing(sqlite3.connect(self.path, timeout=WAIT_SECONDS, isolation_level=None)) as con:
                con.execute("begin immediate" if write else "begin")
                yield Transaction(con.cursor(), "?")
                con.execute("commit")
        except sqlite3.DatabaseError as error:
            raise CmscError(
                f"{self.path}: {error}. Nothing was changed. Check the disk's free space and the home's permissions."
            ) from None

    @contextmanager
    def _postgres(self, write: bool) -> Iterator[Transaction]:
        try:
            import psycopg2
        except ImportError:
            raise CmscError("This home's catalog is in PostgreSQL. Install the extra `cluster`.") from None
        try:
            with closing(psycopg2.connect(self.postgres_url)) as con, con:
                transaction = Transaction(con.cursor(), "%s")
                if write:
                    transaction.execute(f"select pg_advisory_xact_lock({WRITER_LOCK})")
                yield transaction
        except psycopg2.OperationalError as error:
            raise CmscError(f"The catalog's PostgreSQL server failed: {str(error).strip()}") from None
