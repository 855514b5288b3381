"""Finds Dagster runs whose process has died. Left alone, they would hold their place in the queue for ever.

A run holds a file lock while it works, and the system frees that lock however the process ends.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg

from cmsc.engine.files import lock
from cmsc.store import Home

# A run takes its lock just after it starts.
STARTING_SECONDS = 15


@contextmanager
def alive(home: Home, run_id: str) -> Iterator[None]:
    try:
        with lock(_lock_path(home, run_id)):
            yield
    finally:
        # Dagster marks the run as ended just after this, and it must not look dead meanwhile.
        _ended_path(home, run_id).touch()


def fail_dead_runs(home: Home, instance: dg.DagsterInstance) -> list[str]:
    """Mark them failed, after which Dagster retries those that it launched."""
    dead = []
    for record in instance.get_run_records(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED])):
        run = record.dagster_run
        ended = _ended_path(home, run.run_id)
        last_sign = ended.stat().st_mtime if ended.exists() else record.start_time or 0
        if time.time() - last_sign > STARTING_SECONDS:
            with suppress(TimeoutError), lock(_lock_path(home, run.run_id), wait=False):
                instance.report_run_failed(run, "The run's process died. Nothing half-done was published.")
                dead.append(run.run_id)
    for ended in home.work.glob("run-*.ended"):
        with suppress(FileNotFoundError):
            if time.time() - ended.stat().st_mtime > STARTING_SECONDS:
                ended.with_suffix(".lock").unlink(missing_ok=True)
                ended.unlink()
    return dead


def _lock_path(home: Home, run_id: str) -> Path:
    return home.work / f"run-{run_id}.lock"


def _ended_path(home: Home, run_id: str) -> Path:
    return home.work / f"run-{run_id}.ended"
