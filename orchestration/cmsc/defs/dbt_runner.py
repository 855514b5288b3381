"""dbt, run in this process on a cached parse of the project. As a subprocess it takes five times as long."""

from __future__ import annotations

import atexit
import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout, suppress
from functools import cache, partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.adapters.duckdb.credentials import DuckDBCredentials
from dbt.artifacts.schemas.run import RunExecutionResult, RunResult
from dbt.cli.main import dbtRunner
from dbt.contracts.graph.manifest import Manifest
from dbt.contracts.project import Configuration, PackageConfig, ProfileConfig, Project, ProjectFlags
from dbt_common.behavior_flags import BehaviorFlagRendered

from cmsc.engine import bundled
from cmsc.engine.files import fresh_folder, publish_folder
from cmsc.faults import BrokenInvariant, CmscError

PROJECT = bundled("dbt_project")
QUIET = (
    "--log-level",
    "none",
    "--no-use-colors-file",
    "--no-version-check",
    "--no-send-anonymous-usage-stats",
)
# What dbt reports when it is the machine that failed, not a model.
MACHINE_ERRORS = ("IO Error", "No space left", "Out of Memory")
# dbt checks its settings against these classes' JSON schemas, and takes half a second to derive them.
CONTRACTS: tuple[Any, ...] = (Project, ProjectFlags, PackageConfig, ProfileConfig, Configuration, DuckDBCredentials)
SCHEMAS = "schemas.json"


@cache
def manifest_json() -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads((_parsed() / "manifest.json").read_bytes())
    return manifest


def warm_up() -> None:
    """Do now, or take from the cache, what the first command of a process would spend a second on."""
    _manifest()
    for module in ("dbt.task.build", "dbt.adapters.duckdb.environments.local"):
        import_module(module)
    kept = json.loads((_parsed() / SCHEMAS).read_bytes())
    for contract in CONTRACTS:
        contract.json_schema = partial(dict, kept[contract.__name__])
    # To name who declared each flag, dbt finds the source file of every frame on the stack.
    BehaviorFlagRendered._default_source = staticmethod(lambda: "dbt.adapters")  # type: ignore[method-assign]


def invoke(arguments: Sequence[str], batch: Path, logs: Path, verbose: bool = False) -> list[RunResult]:
    """Run a dbt command on a batch's database. Each model and test has a result, whether it passed or not."""
    options = ["--no-write-json", "--no-populate-cache", "--log-level-file", "info"]
    outcome = _invoke(dbtRunner(_manifest()), [*arguments, *options], batch, logs, verbose)
    assert isinstance(outcome, RunExecutionResult)
    for result in outcome.results:
        if result.status == "error":
            if any(sign in str(result.message) for sign in MACHINE_ERRORS):
                raise CmscError(f"{str(result.message).splitlines()[-1].strip()}. Free some space and run it again.")
            raise BrokenInvariant(f"dbt could not build {result.node.name}: {result.message}")
    return list(outcome.results)


def _invoke(runner: dbtRunner, arguments: Sequence[str], batch: Path, logs: Path, verbose: bool) -> object:
    os.environ["CMSC_BATCH"] = batch.name
    paths = {
        "project-dir": PROJECT,
        "profiles-dir": PROJECT,
        "target-path": batch / "target",
        "log-path": logs,
    }
    options = [*QUIET, *(f"--{name}={path}" for name, path in paths.items())]
    try:
        with redirect_stdout(sys.stderr) if verbose else nullcontext():
            done = runner.invoke([*arguments, *options, *(["--log-level", "info"] if verbose else [])])
    finally:
        DuckDBConnectionManager.close_all_connections()
    if done.exception:
        raise done.exception
    return done.result


@cache
def _manifest() -> Manifest:
    manifest: Manifest = Manifest.from_msgpack((_parsed() / "partial_parse.msgpack").read_bytes())
    manifest.build_flat_graph()
    return manifest


@cache
def _parsed() -> Path:
    """A folder with the parsed project, known by the project's content. Every home of a user shares it."""
    versions = " ".join(version(f"dbt-{package}") for package in ("core", "common", "adapters", "duckdb"))
    digest = hashlib.sha256(f"{versions} {CONTRACTS}".encode())
    for part in (
        "dbt_project.yml",
        "profiles.yml",
        "macros/*.*",
        "materializations/*.*",
        "models/**/*.*",
        "tests/**/*.*",
    ):
        for path in sorted(PROJECT.glob(part)):
            digest.update(str(path.relative_to(PROJECT)).encode() + path.read_bytes())
    parsed = _cache_folder() / f"dbt-{digest.hexdigest()[:16]}"
    if not parsed.is_dir():
        with fresh_folder(parsed.parent) as folder:
            _invoke(dbtRunner(), ["parse"], folder, folder, verbose=False)
            schemas = {contract.__name__: contract.json_schema() for contract in CONTRACTS}
            (folder / "target" / SCHEMAS).write_text(json.dumps(schemas), encoding="utf-8")
            publish_folder(folder / "target", parsed)
    return parsed


def _cache_folder() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cmsc"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK):
        return folder
    scratch = tempfile.mkdtemp(prefix="cmsc-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)
