"""Whole-or-nothing publishing: Parquet in a fresh folder, then one commit to the catalog."""

from __future__ import annotations

import json
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cmsc.engine import Connection, identifier, literal
from cmsc.engine.connection import PARQUET_FORMAT
from cmsc.engine.files import fresh_folder, publish_folder, sha256_of
from cmsc.faults import BrokenInvariant
from cmsc.store.home import MANIFEST, Home
from cmsc.store.manifest import Manifest
from cmsc.store.reports import REPORTS
from cmsc.store.tables import OUTPUTS, OutputTable
from cmsc.store.version import Version

_FORMAT = f"{PARQUET_FORMAT}, compression zstd, compression_level 1"


def publish(
    home: Home, con: Connection, drafts: Sequence[Version], made_from: Manifest, *, lock: bool = False
) -> list[Version]:
    """Publish the connection's output tables for these days. The warehouse is the caller's to refresh.

    A manifest that lists columns is an earlier version's, which is published again with just those.
    """
    if not drafts:
        return []
    declared = OUTPUTS | REPORTS
    columns = made_from.columns or {
        name: [column.name for column in table.columns]
        for name, table in declared.items()
        if drafts[0].kind in table.kinds
    }
    with write_publication(home, replace(made_from, columns=columns).made_from()) as (publication, folder):
        for table, names in columns.items():
            con.execute(
                f"""copy (
                    select {publication} as publication, {", ".join(map(identifier, names))}
                    from ({as_declared(con, declared[table])})
                    where trading_date in ({", ".join(literal(draft.day) for draft in drafts)})
                ) to {literal(folder / f"{table}.parquet")} ({_FORMAT})"""
            )
    target = home.publication(publication)
    accepted = home.catalog.commit(publication, sha256_of(target / MANIFEST), drafts, lock)
    if not accepted:
        shutil.rmtree(target)
    return accepted


@contextmanager
def write_publication(home: Home, made_from: dict[str, Any]) -> Iterator[tuple[int, Path]]:
    """A new publication's number and a folder to fill. It then gets its manifest and its name, but no catalog entry."""
    publication = time.time_ns()
    with fresh_folder(home.published) as folder:
        yield publication, folder
        files = {path.name: sha256_of(path) for path in sorted(folder.iterdir())}
        (folder / MANIFEST).write_text(json.dumps(made_from | {"files": files}, indent=1), encoding="utf-8")
        publish_folder(folder, home.publication(publication))


def as_declared(con: Connection, table: OutputTable) -> str:
    """A query for a computed table, with its declared columns and types."""
    computed = {name: sql_type for name, sql_type, *_ in con.execute(f"describe {table.name}").fetchall()}
    if floats := [c.name for c in table.columns if computed.get(c.name) in ("DOUBLE", "FLOAT")]:
        raise BrokenInvariant(f"{table.name}.{floats[0]} was computed in floating point. Nothing was published.")
    columns = (f"{identifier(c.name)}::{c.sql_type} as {identifier(c.name)}" for c in table.columns)
    return f"select {', '.join(columns)} from {table.name}"
