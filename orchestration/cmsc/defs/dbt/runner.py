"""dbt on a batch. The batch's database is in this process's memory, so dbt runs here too."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout
from functools import cache
from pathlib import Path

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.artifacts.schemas.run import RunExecutionResult, RunResult
from dbt.cli.main import dbtRunner
from dbt.contracts.graph.manifest import Manifest

from cmsc.defs.dbt.command import MACHINE_ERRORS, PROJECT, write_profile
from cmsc.defs.dbt.project import parsed
from cmsc.defs.surroundings import without_variables
from cmsc.faults import BrokenInvariant, CmscError

OPTIONS = (
    "--no-use-colors-file",
    "--no-version-check",
    "--no-send-anonymous-usage-stats",
    "--no-write-json",
    "--log-level-file=info",
)


def invoke(arguments: Sequence[str], batch: Path, logs: Path, verbose: bool = False) -> list[RunResult]:
    """Run a dbt command on the batch that has this folder. Each model and test has a result, passed or not."""
    write_profile(batch, f":memory:{batch.name}/memory")
    paths = {"project-dir": PROJECT, "profiles-dir": batch, "target-path": batch / "target", "log-path": logs}
    options = [*OPTIONS, *(f"--{name}={path}" for name, path in paths.items())]
    try:
        # Under `dagster dev`, no command of ours has cleared the environment.
        with without_variables(("DBT_",)), redirect_stdout(sys.stderr) if verbose else nullcontext():
            done = dbtRunner(manifest()).invoke([*arguments, *options, f"--log-level={'info' if verbose else 'none'}"])
    finally:
        DuckDBConnectionManager.close_all_connections()  # or dbt would keep the batch's memory
    if done.exception:
        raise done.exception
    assert isinstance(done.result, RunExecutionResult)
    for result in done.result.results:
        if result.status == "error":
            if any(sign in str(result.message) for sign in MACHINE_ERRORS):
                raise CmscError(f"{str(result.message).splitlines()[-1].strip()}. Free some space and run it again.")
            raise BrokenInvariant(f"dbt could not build {result.node.name}: {result.message}")
    return list(done.result.results)


@cache
def manifest() -> Manifest:
    loaded: Manifest = Manifest.from_msgpack((parsed() / "partial_parse.msgpack").read_bytes())
    loaded.build_flat_graph()
    return loaded
