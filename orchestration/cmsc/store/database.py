"""The catalog's database: SQLite in the home, or PostgreSQL when several machines share a home."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError

SQLITE_FILE = "catalog.sqlite"
WAIT_SECONDS = 120
CONNECT_SECONDS = 20
WRITER_LOCK = 0x636D7363  # "cmsc", as a PostgreSQL advisory lock
NEEDS_EXTRA = "This home uses PostgreSQL. Install cmsc-warehouse with its extra `cluster`."
OWN_DATABASE = "Give each home an empty database of its own, in postgres_url."


@dataclass(frozen=True)
class Transaction:
    """SQL that SQLite and PostgreSQL both take, with `?` for each parameter."""

    cursor: Any

    def execute(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        self.cursor.execute(sql, parameters)
        return list(self.cursor.fetchall()) if self.cursor.description else []

    def add_tables(self) -> None:
        self.cursor.executescript(f"begin immediate; {_table_definitions()}")  # it commits what came before


class PostgresTransaction(Transaction):
    def execute(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        # SQLAlchemy would hide psycopg2's own placeholder, but importing it adds 0.3 s to every command.
        return super().execute(sql.replace("%", "%%").replace("?", "%s"), parameters)

    def add_tables(self) -> None:
        self.cursor.execute(_table_definitions())


@dataclass(frozen=True)
class Database:
    home: Path
    postgres_url: str | None = field(default=None, repr=False)
    outdated: bool = False  # the home cannot be upgraded, so a copy in memory is given the tables that SQLite lacks

    def create(self) -> None:
        """An empty catalog, unless there is one."""
        if self.postgres_url:
            with self._postgres(write=True) as transaction:
                self._claim(transaction, self.home)
            self.upgrade()
        else:
            self._file.touch()
            with self._sqlite(write=True) as transaction:
                transaction.add_tables()

    def upgrade(self) -> None:
        """Add the tables that an older format lacks. It changes no row, and may be done any number of times."""
        with self.transaction(write=True) as transaction:
            transaction.add_tables()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Transaction]:
        """All of it happens or none. Writers take turns."""
        if self.postgres_url:
            with self._postgres(write) as transaction:
                self._check_owner(transaction)
                yield transaction
            return
        # SQLite would take a missing or emptied file for a new database.
        if not self._file.is_file() or not self._file.stat().st_size:
            raise CmscError(lost_catalog(self._file))
        with self._sqlite(write) as transaction:
            yield transaction

    def copy_to(self, empty: Database) -> None:
        """Copy the catalog as it is at one moment. On PostgreSQL that takes the writers' turn."""
        empty.create()
        with self.transaction(write=bool(self.postgres_url)) as source, empty.transaction(write=True) as target:
            _copy_rows(source, target)

    def take_over(self, other: Database, home: Path) -> None:
        """Fill an empty PostgreSQL database from another catalog, for the home that will be at this path."""
        with other.transaction() as source, self._postgres(write=True) as target:
            if not self._claim(target, home):
                raise CmscError(f"The PostgreSQL database is a home's catalog already. {OWN_DATABASE}")
            target.add_tables()
            _copy_rows(source, target)

    def _claim(self, transaction: Transaction, home: Path) -> bool:
        """Mark a PostgreSQL database as this home's, unless a home has done so."""
        transaction.execute("create table if not exists cmsc_home (id text not null, path text not null)")
        if free := not transaction.execute("select 1 from cmsc_home"):
            write_atomically(self._id_file, uuid4().hex)
            transaction.execute("insert into cmsc_home values (?, ?)", (self.home_id, str(home)))
        return free

    @property
    def home_id(self) -> str:
        return self._id_file.read_text(encoding="utf-8").strip() if self._id_file.exists() else ""

    @property
    def _file(self) -> Path:
        return self.home / SQLITE_FILE

    @property
    def _id_file(self) -> Path:
        return self.home / "catalog.id"

    def _check_owner(self, transaction: Transaction) -> None:
        """A copy of a home has the same id, so the path must agree too."""
        [(claimed,)] = transaction.execute("select to_regclass('cmsc_home')")
        if not claimed:
            raise CmscError(
                f"The PostgreSQL database holds no catalog of {self.home}. Correct postgres_url, or restore the backup."
            )
        [(owner, path)] = transaction.execute("select id, path from cmsc_home")
        if owner != self.home_id:
            raise CmscError(f"The PostgreSQL database is the catalog of another home, made at {path}. {OWN_DATABASE}")
        if path != str(self.home):
            raise CmscError(
                f"The PostgreSQL database is the catalog of the home at {path}, not {self.home}. Mount the home at "
                "that path. If it has moved, or this is a copy with its own database, update `path` in table cmsc_home."
            )

    @contextmanager
    def _sqlite(self, write: bool) -> Iterator[Transaction]:
        path = self._file
        try:
            with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as con:
                if self.outdated and not write:
                    with closing(sqlite3.connect(":memory:")) as copy:
                        con.backup(copy)
                        transaction = Transaction(copy.cursor())
                        transaction.add_tables()
                        yield transaction
                    return
                con.execute("pragma synchronous = extra")  # or a power cut could undo a commit
                con.execute("begin immediate" if write else "begin")
                yield Transaction(con.cursor())
                con.execute("commit")
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise CmscError(lost_catalog(path)) from None
            raise CmscError(
                f"{path}: {error}. Nothing was changed. Check the disk's free space and the home's permissions."
            ) from None

    @contextmanager
    def _postgres(self, write: bool) -> Iterator[Transaction]:
        try:
            import psycopg2.extensions
        except ImportError:
            raise CmscError(NEEDS_EXTRA) from None
        try:
            address = psycopg2.extensions.parse_dsn(self.postgres_url)
        except psycopg2.Error:
            address = {}  # the parser's message would quote the password
        # An @ or / left raw in a password pushes the rest of it into the host or database, which errors name.
        if not address or any("@" in address.get(part, "") for part in ("host", "port", "dbname")):
            raise CmscError(
                "postgres_url must be as postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with signs in the password "
                "percent-encoded, and must name no option that PostgreSQL lacks."
            )
        try:
            with closing(psycopg2.connect(**{"connect_timeout": CONNECT_SECONDS} | address)) as con, con:
                transaction = PostgresTransaction(con.cursor())
                if write:
                    transaction.execute(f"select pg_advisory_xact_lock({WRITER_LOCK})")
                yield transaction
        except psycopg2.Error as error:
            cause = str(error).partition("\n")[0]
            raise CmscError(f"PostgreSQL: {cause}. Check the server, and postgres_url in the settings.") from None


def lost_catalog(path: Path) -> str:
    return (
        f"{path} is missing or damaged. It lists every version and invoice, and cannot be made again from the "
        "other files. Restore it from a backup."
    )


def _copy_rows(source: Transaction, target: Transaction) -> None:
    """Tables are copied in the order of their definitions, so a row comes after those that it refers to."""
    with closing(sqlite3.connect(":memory:")) as declared:
        declared.executescript(_table_definitions())
        tables = declared.execute("select name from sqlite_master where type = 'table' order by rowid").fetchall()
    for (table,) in tables:
        for row in source.execute(f"select * from {table}"):
            target.execute(f"insert into {table} values ({', '.join('?' * len(row))})", row)


def _table_definitions() -> str:
    """Each part of the store declares its own tables, in a file named `*_tables.sql`."""
    files = sorted(Path(__file__).parent.glob("*_tables.sql"))
    return ";\n".join(path.read_text(encoding="utf-8") for path in files)
