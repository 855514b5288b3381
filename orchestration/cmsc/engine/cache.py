"""A folder that a user's homes share, for what can be made again."""

from __future__ import annotations

import atexit
import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import duckdb

from cmsc.engine.connection import bundled


@cache
def cache_folder() -> Path:
    """A service's account may have no folder of its own to write in. Its cache then lasts for one process."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cmsc"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK):
        return folder
    scratch = tempfile.mkdtemp(prefix="cmsc-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


@cache
def code_digest() -> str:
    """Differs whenever the product's code or DuckDB does."""
    digest = hashlib.sha256(duckdb.__version__.encode())
    for folder in (
        Path(__file__).parents[1],
        bundled("dbt_project") / "models",
        bundled("dbt_project") / "macros",
        bundled("sql_udfs"),
    ):
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.sql")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
