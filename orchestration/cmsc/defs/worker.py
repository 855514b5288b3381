"""`cmsc worker`: a Celery worker that takes a home's runs from Redis."""

from __future__ import annotations

import os
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

from celery import Task
from dagster_celery.tasks import create_execute_job_task

from cmsc.defs.cluster import broker_of, launcher_of, run_id_of
from cmsc.defs.instance import environment, open_instance
from cmsc.defs.liveness import alive
from cmsc.faults import CmscError
from cmsc.store import Home


def work(home: Home, batches: int, verbose: bool, on_ready: Callable[[Path], None]) -> None:
    """Take runs until Ctrl-C or a signal to end, and then finish those in hand."""
    os.environ.update(environment(home))
    with open_instance(home) as instance:
        launcher = launcher_of(instance)
    with broker_of(launcher) as broker:
        broker.ping()

    class VouchedTask(Task):  # type: ignore[misc]
        def __call__(self, **arguments: Any) -> Any:
            with alive(home, run_id_of(arguments)):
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
