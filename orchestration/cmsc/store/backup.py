"""A home in one zip file. Its catalog is SQLite there, whatever the home uses."""

from __future__ import annotations

import json
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cmsc.engine.files import flush, replacing
from cmsc.engine.folders import filling
from cmsc.faults import CmscError
from cmsc.store.database import SQLITE_FILE, Database
from cmsc.store.home import STAMP, Home, close_to_others
from cmsc.store.service_unit import UNIT_FILE
from cmsc.store.settings import SETTINGS_FILE, add_addresses, without_secrets

MARK = b"cmsc backup"  # the zip file's comment
# What a home makes again, what belongs to one machine, and what is written to the backup in another form.
LEFT_OUT = {
    *("warehouse.duckdb", "warehouse.duckdb.wal", "analytics.duckdb", "dbt", "screened", "statements", "reports"),
    *("work", "logs", "dagster", "ui-token", "catalog.id", UNIT_FILE),
    *(SQLITE_FILE, f"{SQLITE_FILE}-journal", SETTINGS_FILE, STAMP),
}
DRAFT = re.compile(r"\.unfinished-.*|\.cmsc-.*|\..*\.[0-9a-f]{32}")
Audit = Callable[[Home], list[str]]  # gives a line for each damaged file


def write_backup(home: Home, file: Path, audit: Audit) -> None:
    """Runs may go on, because the catalog is copied before the files that it lists, which never change."""
    if file.resolve().is_relative_to(home.path):
        raise CmscError(f"{file} is inside the home, and would be lost with it. Name a file elsewhere.")
    if file.exists() and not _is_backup(file):
        raise CmscError(f"{file} exists, and is not an earlier backup. Name another file.")
    _stop_on(audit(home), "The home is damaged, so no backup was written.")
    try:
        with replacing(file) as draft:
            draft.touch(0o600)
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                _pack(home, archive)
    except (OSError, UnicodeError) as error:
        raise CmscError(f"Cannot write {file}: {error}. Any earlier backup of that name is as it was.") from None


def restore(file: Path, path: Path, audit: Audit, postgres_url: str | None, broker_url: str | None) -> Home:
    """The new home appears only once every file has passed its check."""
    if not _is_backup(file):
        raise CmscError(f"{file} is not a whole backup. Give a file that `cmsc backup` wrote.")
    with filling(path) as draft:
        for folder in filter(Path.exists, (draft, path)):
            close_to_others(folder)
        try:
            with ZipFile(file) as archive:
                archive.extractall(draft)
        except (BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
            raise CmscError(f"{file} is damaged: {error}. Nothing was restored. Try an earlier backup.") from None
        Home(draft).make_folders()
        unpacked = Home.open(draft)
        _stop_on(audit(unpacked), f"{file} is damaged, so nothing was restored. Try an earlier backup.")
        add_addresses(draft, postgres_url=postgres_url, broker_url=broker_url)
        if url := Home(draft).settings.postgres_url:
            Database(draft, url).take_over(unpacked.catalog.database, path)
            (draft / SQLITE_FILE).unlink()
            Home(draft).write_stamp()
        for stored in draft.rglob("*"):
            flush(stored)
    return Home.open(path)


def _pack(home: Home, archive: ZipFile) -> None:
    archive.comment = MARK
    archive.writestr(STAMP, json.dumps({"format": home.stored_format()}))
    if (home.path / SETTINGS_FILE).exists():
        archive.writestr(SETTINGS_FILE, without_secrets(home.path))
    entries = [entry for entry in home.path.iterdir() if entry.name not in LEFT_OUT and entry != home.published]
    # A run deletes an older format's file once the catalog has taken it over, so loose files come before the catalog.
    _add(archive, home, filter(Path.is_file, entries))
    with TemporaryDirectory(prefix="cmsc-") as scratch:
        copy = Home(Path(scratch)).catalog
        home.catalog.database.copy_to(copy.database)
        archive.write(Path(scratch) / SQLITE_FILE, SQLITE_FILE)
        publications = list(map(home.publication, copy.publications()))
    _add(archive, home, [*publications, *filter(Path.is_dir, entries)])


def _add(archive: ZipFile, home: Home, entries: Iterable[Path]) -> None:
    for path in (path for entry in entries if not DRAFT.fullmatch(entry.name) for path in _below(entry)):
        with suppress(FileNotFoundError):  # an input file may leave meanwhile; no stored file does
            archive.write(path, path.relative_to(home.path), ZIP_STORED if path.suffix == ".parquet" else None)


def _below(entry: Path) -> Iterator[Path]:
    """The entry, and the folders and files in it but for unfinished ones."""

    def unreadable(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError | NotADirectoryError):
            raise error

    yield entry
    for parent, folders, files in os.walk(entry, onerror=unreadable):
        folders[:] = [name for name in folders if not DRAFT.fullmatch(name)]
        paths = (Path(parent, name) for name in (*folders, *files) if not DRAFT.fullmatch(name))
        yield from (path for path in paths if path.is_dir() or path.is_file())


def _is_backup(file: Path) -> bool:
    with suppress(BadZipFile, FileNotFoundError, IsADirectoryError, ValueError, RuntimeError), ZipFile(file) as archive:
        return archive.comment == MARK
    return False


def _stop_on(damage: list[str], verdict: str) -> None:
    if damage:
        raise CmscError("\n".join([*damage, verdict]))
