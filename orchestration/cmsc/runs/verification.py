"""`verify`: every stored file against its hash, and every version against a new computation of it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.engine.files import sha256_of
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Stage, open_batch
from cmsc.runs.closing import open_close
from cmsc.settlement.scope import Day
from cmsc.store import DAY, Home, Version
from cmsc.store.home import MANIFEST
from cmsc.store.publishing import as_declared
from cmsc.store.reading import manifest_of, rules_of, sources_of
from cmsc.store.tables import OUTPUTS


class FileAudit:
    """Many publications share a parsed input, so each file is hashed once."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self.manifests = home.catalog.publications()
        self.hashes: dict[Path, str | None] = {}

    def damage(self, publication: int) -> list[str]:
        folder = self.home.publication(publication)
        if damaged := self._compare(folder, {MANIFEST: self.manifests[publication]}):
            return damaged
        manifest = manifest_of(self.home, publication)
        damaged = self._compare(folder, manifest["files"])
        for file in manifest.get("inputs", []):
            parsed = self.home.parsed / file["key"]
            described = self._compare(parsed, {"parts.json": file["parts_sha256"]})
            damaged += described or self._compare(parsed, json.loads((parsed / "parts.json").read_bytes())["files"])
        return damaged

    def _compare(self, folder: Path, expected: dict[str, str]) -> list[str]:
        damaged = []
        for name, sha256 in expected.items():
            path = folder / name
            if path not in self.hashes:
                self.hashes[path] = sha256_of(path) if path.is_file() else None
            if self.hashes[path] != sha256:
                fault = "does not match its hash" if self.hashes[path] else "is missing"
                damaged.append(f"{path.relative_to(self.home.path)} {fault}. Restore it from a backup.")
        return damaged


def recomputed_differences(home: Home, versions: Sequence[Version]) -> list[str]:
    """Compute one publication's versions again, from the inputs, rules and dates that it stored."""
    first = versions[0]
    manifest, rules = manifest_of(home, first.publication), rules_of(home, first)
    snapshot, own_data = Snapshot.stored(home.parsed, manifest["inputs"]), manifest["own_data"]
    if first.kind == DAY:
        days = [Day(version.day, version.as_of, version.summary["traded"]) for version in versions]
        options = {"own_data": own_data, "allow_gaps": manifest["allow_gaps"], "memory": home.settings.memory}
        with open_batch(home.work, snapshot, rules, days, **options) as batch:
            batch.advance(Stage.SETTLED)
            return list(_differences(batch.con, home, versions))
    with open_close(home, snapshot, rules, Day(first.day, first.as_of), sources_of(home, first), own_data) as closing:
        if closing.faults:
            return [f"{_name(first)} is now refused: {closing.faults[0]}"]
        return list(_differences(closing.con, home, versions))


def _differences(con: Connection, home: Home, versions: Sequence[Version]) -> Iterator[str]:
    by_day = {version.day: version for version in versions}
    for table in OUTPUTS.values():
        if versions[0].kind not in table.kinds:
            continue
        columns = ", ".join(identifier(column.name) for column in table.columns)
        stored = parquet([home.publication(versions[0].publication) / f"{table.name}.parquet"])
        # A row counts +1 as stored and -1 as computed, so equal tables leave nothing.
        differing = con.execute(
            f"""select trading_date, count(*) from (
                select {columns} from (
                    select {columns}, 1 as side from {stored}
                    union all select *, -1 as side from ({as_declared(con, table)})
                ) where trading_date in ({", ".join(map(literal, by_day))})
                group by {columns} having sum(side) != 0
            ) group by all order by all"""
        )
        for day, rows in differing.fetchall():
            yield f"{_name(by_day[day])}: {rows:,} rows of {table.name} differ from a new computation."


def _name(version: Version) -> str:
    return f"The {version.run} run of {version.label}, version {version.number}"
