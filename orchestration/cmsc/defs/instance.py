"""A home's Dagster instance. It holds the history that the UI shows, and no amounts."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

import dagster as dg
import yaml

from cmsc.engine.files import lock, write_atomically
from cmsc.store import Home

BATCHES_AT_ONCE = 2


def dagster_home(home: Home) -> Path:
    return home.path / "dagster"


def open_instance(home: Home) -> dg.DagsterInstance:
    """Its settings are written anew each time, as they hold absolute paths and a home may move."""
    folder = dagster_home(home)
    made = folder / ".made"
    with lock(home.work / "dagster.lock"):
        if not made.exists():
            shutil.rmtree(folder, ignore_errors=True)  # a process was killed while it made the tables
        (folder / "events").mkdir(parents=True, exist_ok=True)
        home.logs.mkdir(exist_ok=True)
        write_atomically(folder / "dagster.yaml", yaml.safe_dump(_settings(home)))
        instance = dg.DagsterInstance.from_config(str(folder))
        made.touch()
    return instance


def _settings(home: Home) -> dict[str, Any]:
    log = {"class": "logging.FileHandler", "filename": str(home.logs / "dagster.log"), "delay": True}
    events = {"base_dir": str(dagster_home(home) / "events")}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "event_log_storage": {"module": "cmsc.defs.event_log", "class": "EventLog", "config": events},
        "compute_logs": {
            "module": "dagster._core.storage.noop_compute_log_manager",
            "class": "NoOpComputeLogManager",
        },
        "python_logs": {"dagster_handler_config": {"handlers": {"file": log}}},
        "concurrency": {"runs": {"max_concurrent_runs": BATCHES_AT_ONCE}},
        # A run whose process died is tried again. A refusal is not: the same input would be refused again.
        "run_retries": {"enabled": True, "max_retries": 2, "retry_on_asset_or_op_failure": False},
    }
