"""A home's Dagster instance. It holds the history that the UI shows, and no amounts."""

from __future__ import annotations

import hashlib
import os
import shutil
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dagster as dg
import yaml

from cmsc.engine.cache import cache_folder
from cmsc.engine.files import lock, write_atomically
from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.database import NEEDS_EXTRA

BATCHES_AT_ONCE = 2
NO_LIMIT = -1
LONGEST_RUN_SECONDS = 30 * 24 * 3600
# A tick may be the first to parse a month of large files.
TICK_SECONDS = "1800"
# Dagster copies its settings into command lines and messages, so they name these in place of any password.
POSTGRES_VARIABLE, BROKER_VARIABLE = "CMSC_DAGSTER_POSTGRES", "CMSC_DAGSTER_BROKER"


def dagster_home(home: Home) -> Path:
    """Dagster puts this path into SQLite's URL unescaped. Where that would misread it, a link stands in."""
    folder = home.path / "dagster"
    if not {"?", "%"} & set(str(folder)):
        return folder
    link = cache_folder() / f"home-{hashlib.sha256(bytes(folder)).hexdigest()[:16]}"
    with suppress(FileExistsError):
        link.symlink_to(folder, target_is_directory=True)
    return link


def environment(home: Home) -> dict[str, str]:
    """What a process needs to load this home's definitions and instance."""
    return _addresses(home) | {
        "CMSC_HOME": str(home.path),
        "DAGSTER_HOME": str(dagster_home(home)),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "DAGSTER_GRPC_TIMEOUT_SECONDS": TICK_SECONDS,
    }


def require_cluster_extra() -> None:
    if not all(map(find_spec, ("dagster_postgres", "dagster_celery", "redis"))):
        raise CmscError(NEEDS_EXTRA)


def open_instance(home: Home) -> dg.DagsterInstance:
    """Its settings are written anew each time, as they hold absolute paths and a home may move."""
    if home.settings.postgres_url:
        require_cluster_extra()
        with home.catalog.database.transaction():  # fails plainly if the server is down or is another home's
            os.environ.update(_addresses(home))
    folder = home.path / "dagster"
    made = folder / ".made"
    with lock(home.work / "dagster.lock"):
        if not made.exists():
            shutil.rmtree(folder, ignore_errors=True)  # a process was killed while it made the tables
        (folder / "events").mkdir(parents=True, exist_ok=True)
        home.logs.mkdir(exist_ok=True)
        write_atomically(folder / "dagster.yaml", yaml.safe_dump(_settings(home)))
        instance = dg.DagsterInstance.from_config(str(dagster_home(home)))
        made.touch()
    return instance


def _settings(home: Home) -> dict[str, Any]:
    log = {"class": "logging.FileHandler", "filename": str(home.logs / "dagster.log"), "delay": True}
    ticks = {"base_dir": str(home.logs / "ticks")}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        **_storage(home),
        **_launching(home),
        "run_coordinator": {"module": "cmsc.defs.internals", "class": "Coordinator"},
        "compute_logs": {"module": "cmsc.defs.internals", "class": "TickLogs", "config": ticks},
        "python_logs": {"dagster_handler_config": {"handlers": {"file": log}}},
        # A run whose process died is tried again. A refusal is not: the same input would be refused again.
        "run_retries": {"enabled": True, "max_retries": 2, "retry_on_asset_or_op_failure": False},
    }


def _storage(home: Home) -> dict[str, Any]:
    if home.settings.postgres_url:
        return {"storage": {"postgres": {"postgres_url": {"env": POSTGRES_VARIABLE}}}}
    events = {"base_dir": str(dagster_home(home) / "events")}
    return {"event_log_storage": {"module": "cmsc.defs.internals", "class": "EventLog", "config": events}}


def _launching(home: Home) -> dict[str, Any]:
    if not home.settings.broker_url:
        return {"concurrency": {"runs": {"max_concurrent_runs": BATCHES_AT_ONCE}}}
    celery: dict[str, Any] = {
        "broker": {"env": BROKER_VARIABLE},
        "backend": None,
        "default_queue": f"cmsc-{home.catalog.database.home_id}",  # homes may share a Redis
        "config_source": {
            "task_acks_late": True,  # so a busy worker reserves no run that a free one could take
            # By default Redis hands a run out again after an hour. It is `dead_runs` that retries a lost one.
            "broker_transport_options": {"visibility_timeout": LONGEST_RUN_SECONDS},
            "task_ignore_result": True,
            "broker_connection_max_retries": None,
        },
    }
    if home.settings.broker_url.startswith("rediss:"):  # unless it is told, Celery accepts any certificate
        celery["config_source"]["broker_use_ssl"] = {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
    return {
        "concurrency": {"runs": {"max_concurrent_runs": NO_LIMIT}},  # the workers are the limit
        "run_launcher": {"module": "cmsc.defs.cluster", "class": "Launcher", "config": celery},
    }


def _addresses(home: Home) -> dict[str, str]:
    addresses = {}
    if url := home.settings.postgres_url:
        # Unless it is told, SQLAlchemy picks a driver that dagster-postgres does not use.
        addresses[POSTGRES_VARIABLE] = "postgresql+psycopg2://" + url.partition("://")[2]
    if url := home.settings.broker_url:
        addresses[BROKER_VARIABLE] = url
    return addresses
