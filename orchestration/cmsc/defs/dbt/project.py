"""The bundled dbt project, parsed once for each user and each change to it."""

from __future__ import annotations

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cmsc.defs.dbt.command import PROJECT, dbt_command
from cmsc.engine.cache import cache_folder
from cmsc.engine.files import fresh_folder, publish_folder
from cmsc.faults import BrokenInvariant

SOURCES = ("dbt_project.yml", "macros/**/*.*", "models/**/*.*", "tests/**/*.*", "../sql_udfs/*.sql")


@cache
def manifest_json() -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads((parsed() / "manifest.json").read_bytes())
    return manifest


@cache
def project_hash() -> str:
    digest = hashlib.sha256(" ".join(version(f"dbt-{name}") for name in ("core", "adapters", "duckdb")).encode())
    for path in sorted(path for pattern in SOURCES for path in PROJECT.glob(pattern)):
        digest.update(f"{path.parent.name}/{path.name}".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def parsed() -> Path:
    """dbt's `target` folder, as `dbt parse` leaves it for a database in memory."""
    target = cache_folder() / f"dbt-parse-{project_hash()}"
    if not target.is_dir():
        with fresh_folder(target.parent) as folder:
            done = dbt_command(["parse"], ":memory:", folder)
            if done.returncode:
                raise BrokenInvariant(f"dbt could not parse {PROJECT}:\n{done.stdout}{done.stderr}")
            publish_folder(folder / "target", target)
    return target
