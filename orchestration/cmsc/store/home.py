"""The home: the one folder that holds everything stored. No path in it is absolute, so it can move."""

from __future__ import annotations

import json
import os
import stat
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError
from cmsc.store.catalog import Catalog
from cmsc.store.database import SQLITE_FILE, Database, lost_catalog
from cmsc.store.settings import Settings

FORMAT = 3
MANIFEST, STAMP = "manifest.json", "format.json"


@dataclass(frozen=True)
class Home:
    path: Path

    @staticmethod
    def locate(path: Path | str | None = None) -> Path:
        return Path(path or os.environ.get("CMSC_HOME") or "cmsc-home").expanduser().resolve()

    @staticmethod
    def open(path: Path | str | None = None, *, create: bool = False) -> Home:
        home = Home(Home.locate(path))
        if not home._stamp.exists():
            if not create:
                raise CmscError(f"{home.path} is not a cmsc home. Give --home, or start one with `cmsc settle`.")
            home._create()
        if home.stored_format() < FORMAT:
            home._upgrade()
        return home

    @cached_property
    def writable(self) -> bool:
        """False on a read-only mount, or for a user who may only look. Whatever only looks must work all the same."""
        return all(os.access(folder, os.W_OK) for folder in (self.path, self.work) if folder.exists())

    @property
    def outdated(self) -> bool:
        """Whether the home is in an older format, because it cannot be written to."""
        return not self.writable and self.stored_format() < FORMAT

    @cached_property
    def settings(self) -> Settings:
        return Settings.load(self.path)

    @cached_property
    def catalog(self) -> Catalog:
        return Catalog(Database(self.path, self.settings.postgres_url, self.outdated))

    @property
    def parsed(self) -> Path:
        return self.path / "parsed"

    @property
    def published(self) -> Path:
        return self.path / "published"

    def publication(self, publication: int) -> Path:
        return self.published / str(publication)

    @property
    def work(self) -> Path:
        return self.path / "work"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def warehouse(self) -> Path:
        return self.path / "warehouse.duckdb"

    @property
    def _stamp(self) -> Path:
        return self.path / STAMP

    @property
    def _catalog_engine(self) -> str:
        return "postgresql" if self.settings.postgres_url else "sqlite"

    def make_folders(self) -> None:
        for folder in (self.parsed, self.published, self.work, self.logs):
            folder.mkdir(parents=True, exist_ok=True)

    def _create(self) -> None:
        has_catalog = self.settings.postgres_url or (self.path / SQLITE_FILE).exists()
        if not has_catalog and any(self.published.glob(f"*/{MANIFEST}")):
            raise CmscError(lost_catalog(self.path / SQLITE_FILE))
        self.make_folders()
        close_to_others(self.path)
        self.catalog.database.create()
        self.write_stamp()

    def _upgrade(self) -> None:
        """The stamp comes last, so an upgrade that is killed is done again."""
        from cmsc.store.journals import publish_kept_drafts  # that module needs this one

        if self.writable or self.settings.postgres_url:
            self.catalog.database.upgrade()
        if self.writable:
            publish_kept_drafts(self)
            self.write_stamp()

    def write_stamp(self) -> None:
        write_atomically(self._stamp, json.dumps({"format": FORMAT, "catalog": self._catalog_engine}))

    def stored_format(self) -> int:
        try:
            stamp = json.loads(self._stamp.read_text(encoding="utf-8"))
            found = int(stamp["format"])
        except (ValueError, KeyError, TypeError):
            raise CmscError(f"{self._stamp} is damaged. Restore the home from a backup.") from None
        if found > FORMAT:
            raise CmscError(
                f"{self.path} has store format {found}, and this release reads up to {FORMAT}. Upgrade cmsc-warehouse."
            )
        if stamp.get("catalog", "sqlite") != self._catalog_engine:
            raise CmscError(
                f"{self.path} keeps its catalog in {stamp['catalog']}, and postgres_url in its settings says "
                "otherwise. Undo that change, or use a new home."
            )
        return found


def close_to_others(folder: Path) -> None:
    """A folder that another user owns, or that all users share as they do /tmp, is not ours to close."""
    if not (mode := folder.stat().st_mode) & stat.S_ISVTX:
        with suppress(PermissionError):
            folder.chmod(mode & ~stat.S_IRWXO)
