"""Stored files against their hashes. Parquet has no checksum of its own, so a flipped bit reads as another amount."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.store.home import MANIFEST, Home
from cmsc.store.manifest import Manifest
from cmsc.store.tables import stored_tables
from cmsc.store.version import Version


def manifest_of(home: Home, publication: int) -> Manifest:
    return _manifest(home, publication, home.catalog.manifest_sha256(publication))


def manifests_of(home: Home, versions: Iterable[Version]) -> dict[int, Manifest]:
    """The manifest of each publication that holds one of these versions."""
    publications = sorted({version.publication for version in versions})
    hashes = home.catalog.publications() if publications else {}
    return {publication: _manifest(home, publication, hashes[publication]) for publication in publications}


def check_published(home: Home, versions: Iterable[Version], tables: Iterable[str]) -> None:
    """Stop unless these tables of these versions are as they were published."""
    names = [f"{table}.parquet" for table in stored_tables(tables)]
    for publication, manifest in manifests_of(home, versions if names else ()).items():
        for name in manifest.files.keys() & names:
            check_file(home, home.publication(publication) / name, manifest.files[name])


def checked_file(home: Home, publication: int, name: str) -> Path:
    """One file of a publication, once its hash is checked."""
    path = home.publication(publication) / name
    check_file(home, path, manifest_of(home, publication).files[name])
    return path


def check_file(home: Home, path: Path, sha256: str) -> None:
    if not path.is_file() or sha256_of(path) != sha256:
        raise CmscError(_damage(home, path))


class FileAudit:
    """Every damaged file, for `verify`. Many publications share a parsed input, so each file is hashed once."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self.manifests = home.catalog.publications()
        self.hashes: dict[Path, str | None] = {}

    def damage(self, publication: int) -> list[str]:
        folder = self.home.publication(publication)
        if damaged := self._compare(folder, {MANIFEST: self.manifests[publication]}):
            return damaged
        manifest = manifest_of(self.home, publication)
        damaged = self._compare(folder, manifest.files)
        return damaged + self.damaged_parses({file["key"]: file["parts_sha256"] for file in manifest.inputs})

    def damaged_parses(self, parses: Mapping[str, str]) -> list[str]:
        """`parses` has folders of `parsed`, each with the hash of its description."""
        damaged = []
        for key, sha256 in parses.items():
            parsed = self.home.parsed / key
            described = self._compare(parsed, {"parts.json": sha256})
            damaged += described or self._compare(parsed, json.loads((parsed / "parts.json").read_bytes())["files"])
        return damaged

    def _compare(self, folder: Path, expected: Mapping[str, str]) -> list[str]:
        for path in {folder / name for name in expected} - self.hashes.keys():
            self.hashes[path] = sha256_of(path) if path.is_file() else None
        return [_damage(self.home, folder / n) for n, sha256 in expected.items() if self.hashes[folder / n] != sha256]


def _manifest(home: Home, publication: int, sha256: str) -> Manifest:
    path = home.publication(publication) / MANIFEST
    content = path.read_bytes() if path.is_file() else b""
    if hashlib.sha256(content).hexdigest() != sha256:
        raise CmscError(_damage(home, path))
    return Manifest.from_json(content)


def _damage(home: Home, path: Path) -> str:
    fault = "does not match its hash" if path.is_file() else "is missing"
    return f"{path.relative_to(home.path)} {fault}. Restore it from a backup, then run `cmsc verify`."
