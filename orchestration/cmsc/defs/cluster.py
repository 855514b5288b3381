"""The launcher that queues runs in Redis, for Celery workers to take."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dagster as dg
import redis
from dagster_celery.launcher import CeleryRunLauncher

from cmsc.faults import CmscError

CONNECT_SECONDS = 20


class Launcher(CeleryRunLauncher):
    def terminate(self, run_id: str) -> bool:
        """The stock launcher only kills the process, so the run would look dead, and be retried."""
        run = self._instance.get_run_by_id(run_id)
        if run is None or run.is_finished:
            return False
        self._instance.report_run_canceling(run)
        return super().terminate(run_id)


def waiting_runs(instance: dg.DagsterInstance) -> set[str]:
    """The runs that no worker has taken yet. Celery itself cannot tell these from runs that were lost."""
    launcher = launcher_of(instance)
    with broker_of(launcher) as broker:
        # Celery keeps a list for each priority.
        queues = broker.scan_iter(f"{launcher.default_queue}*", _type="list")
        bodies = [json.loads(message)["body"] for queue in queues for message in broker.lrange(queue, 0, -1)]
    return {run_id_of(json.loads(base64.b64decode(body))[1]) for body in bodies}


def launcher_of(instance: dg.DagsterInstance) -> Launcher:
    launcher = instance.run_launcher
    if not isinstance(launcher, Launcher):
        raise CmscError("broker_url was set after Dagster started. Start `cmsc ui` again.")
    return launcher


def run_id_of(arguments: dict[str, Any]) -> str:
    packed: Any = dg.deserialize_value(json.dumps(arguments["execute_job_args_packed"]))
    return str(packed.run_id)


@contextmanager
def broker_of(launcher: Launcher) -> Iterator[Any]:
    try:
        client = redis.Redis.from_url(str(launcher.broker), socket_timeout=CONNECT_SECONDS)
    except ValueError:  # its message may quote the password
        raise CmscError("broker_url must be as redis://:PASSWORD@HOST:PORT/0, the password percent-encoded.") from None
    try:
        with client:
            yield client
    except redis.RedisError as error:
        raise CmscError(f"Redis: {str(error).rstrip('.')}. Check the server, and broker_url in the settings.") from None
