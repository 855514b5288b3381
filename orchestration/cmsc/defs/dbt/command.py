"""The `dbt` command, on a DuckDB file."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import yaml

from cmsc.defs.surroundings import PREFIXES
from cmsc.engine import bundled

PROJECT = bundled("dbt_project")
ON_WAREHOUSE = ("--vars", "{on_warehouse: true}")  # the analytics models, in place of a batch's
# What dbt reports when it is the machine that failed, not a model.
MACHINE_ERRORS = ("IO Error", "No space left", "Out of Memory")
# What the `dbt` script runs, which need not be on the PATH. With -P, no module comes from the working folder.
DBT = (sys.executable, "-P", "-c", "from dbt.cli.main import cli; cli(prog_name='dbt')")


def dbt_command(
    arguments: Sequence[str],
    database: Path | str,
    folder: Path,
    project: Path = PROJECT,
    *,
    schema: str = "main",
    capture: bool = True,
    timeout: float | None = None,
) -> subprocess.CompletedProcess[str]:
    """dbt's profile, `target` and `logs` go in `folder`, so that nothing is written in the project."""
    write_profile(folder, database, project, schema)
    settings = {
        "DBT_PROJECT_DIR": str(project),
        "DBT_PROFILES_DIR": str(folder),
        "DBT_TARGET_PATH": str(folder / "target"),
        "DBT_LOG_PATH": str(folder / "logs"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "DBT_VERSION_CHECK": "false",
    }
    if capture:
        settings["DBT_USE_COLORS"] = "false"
    env = {name: value for name, value in os.environ.items() if not name.startswith(PREFIXES)} | settings
    return subprocess.run([*DBT, *arguments], env=env, capture_output=capture, text=True, timeout=timeout)


def write_profile(folder: Path, database: Path | str, project: Path = PROJECT, schema: str = "main") -> None:
    name = yaml.safe_load((project / "dbt_project.yml").read_bytes())["profile"]
    # With several threads, dbt renders the small models while DuckDB runs the large ones.
    output = {"type": "duckdb", "path": str(database), "schema": schema, "threads": 4, "keep_open": False}
    folder.mkdir(parents=True, exist_ok=True)
    profile = {name: {"target": "cmsc", "outputs": {"cmsc": output}}}
    (folder / "profiles.yml").write_text(yaml.safe_dump(profile), encoding="utf-8")
