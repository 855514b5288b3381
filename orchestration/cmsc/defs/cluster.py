"""Runs on Celery workers: the launcher that queues them in Redis, and the worker that takes them."""

from __future__ import annotations

import base64
import json
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import redis
from celery import Task
from dagster_celery.launcher import CeleryRunLauncher
from dagster_celery.tasks import create_execute_job_task

from cmsc.defs.instance import environment, open_instance
from cmsc.defs.liveness import alive
from cmsc.faults import CmscError
from cmsc.store import Home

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
    launcher = _launcher(instance)
    with _broker(launcher) as broker:
        # Celery keeps a list for each priority.
        queues = broker.scan_iter(f"{launcher.default_queue}*", _type="list")
        bodies = [json.loads(message)["body"] for queue in queues for message in broker.lrange(queue, 0, -1)]
    return {_run_id(json.loads(base64.b64decode(body))[1]) for body in bodies}


def work(home: Home, batches: int, verbose: bool, on_ready: Callable[[Path], None]) -> None:
    """Take runs until Ctrl-C or a signal to end, and then finish those in hand."""
    os.environ.update(environment(home))
    with open_instance(home) as instance:
        launcher = _launcher(instance)
    with _broker(launcher) as broker:
        broker.ping()

    class VouchedTask(Task):  # type: ignore[misc]
        def __call__(self, **arguments: Any) -> Any:
            with alive(home, _run_id(arguments)):
                return super().__call__(**arguments)

    create_execute_job_task(launcher.celery, base=VouchedTask)  # type: ignore[arg-type]
    name = f"{socket.gethostname()}-{os.getpid()}"
    log_path = home.logs / f"worker-{name}.log"
    worker = launcher.celery.Worker(
        hostname=f"cmsc@{name}",
        queues=[launcher.default_queue],
        concurrency=batches,
        max_tasks_per_child=1,  # each batch gives all its memory back, and sees today's partitions
        without_gossip=True,
        without_mingle=True,
        quiet=True,
        loglevel="INFO",
        logfile=None if verbose else str(log_path),
        ready_callback=lambda consumer: on_ready(log_path),
    )
    worker.start()
    if worker.exitcode:
        raise CmscError(f"The worker stopped with status {worker.exitcode}. See {log_path}.")


def _launcher(instance: dg.DagsterInstance) -> Launcher:
    launcher = instance.run_launcher
    if not isinstance(launcher, Launcher):
        raise CmscError("broker_url was set after Dagster started. Start `cmsc ui` again.")
    return launcher


def _run_id(arguments: dict[str, Any]) -> str:
    packed: Any = dg.deserialize_value(json.dumps(arguments["execute_job_args_packed"]))
    return str(packed.run_id)


@contextmanager
def _broker(launcher: Launcher) -> Iterator[Any]:
    try:
        client = redis.Redis.from_url(str(launcher.broker), socket_timeout=CONNECT_SECONDS)
    except ValueError:  # its message may quote the password
        raise CmscError("broker_url must be as redis://:PASSWORD@HOST:PORT/0, the password percent-encoded.") from None
    try:
        with client:
            yield client
    except redis.RedisError as error:
        raise CmscError(f"Redis: {str(error).rstrip('.')}. Check the server, and broker_url in the settings.") from None
