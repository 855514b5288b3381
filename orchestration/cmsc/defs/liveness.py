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

# A run takes its lock just after it starts or leaves the broker, and is marked as ended just after it lets go.
GRACE_SECONDS = 15
# On one machine a run has no lock while it loads the definitions. Dagster's code server watches it until then.
LOADING_SECONDS = 300
STARTING, STARTED, CANCELING = (dg.DagsterRunStatus[status] for status in ("STARTING", "STARTED", "CANCELING"))
# A retry must do every step again, as what the finished ones made was in the run's private database.
FROM_THE_START = {"dagster/retry_strategy": "ALL_STEPS"}

_held: set[str] = set()


@contextmanager
def alive(home: Home, run_id: str) -> Iterator[None]:
    """It may be nested: a worker vouches for a run before the run can do so itself."""
    if run_id in _held:
        yield
        return
    with lock(_lock_path(home, run_id)):
        _held.add(run_id)
        try:
            yield
        finally:
            _held.remove(run_id)
            _seen_path(home, run_id).touch()


def fail_dead_runs(home: Home, instance: dg.DagsterInstance, *, restarting: bool = False) -> list[str]:
    """Mark them failed, after which Dagster retries those that it launched.

    With `restarting`, the code server that was loading runs on this machine is known to be gone.
    """
    unfinished = [run.run_id for run in instance.get_runs(dg.RunsFilter(statuses=[STARTING, STARTED, CANCELING]))]
    waiting: set[str] = set()
    starting_seconds = 0 if restarting else LOADING_SECONDS
    if home.settings.broker_url and unfinished:
        from cmsc.defs.cluster import waiting_runs

        waiting, starting_seconds = waiting_runs(instance), GRACE_SECONDS
    dead = []
    for run_id in unfinished:
        with suppress(TimeoutError), lock(_lock_path(home, run_id), wait=False):
            record = instance.get_run_record_by_id(run_id)  # read again, as it may have ended since
            if record is None or record.dagster_run.is_finished:
                continue
            status = record.dagster_run.status
            if status == STARTING and run_id in waiting:
                _seen_path(home, run_id).touch()
            elif _silence(home, record) > (starting_seconds if status == STARTING else GRACE_SECONDS):
                _end(instance, record.dagster_run)
                dead.append(run_id)
    _sweep(home, unfinished)
    return dead


def _silence(home: Home, record: dg.RunRecord) -> float:
    """Seconds since the run's last sign of life."""
    signs = [record.update_timestamp.timestamp()]
    with suppress(FileNotFoundError):
        signs.append(_seen_path(home, record.dagster_run.run_id).stat().st_mtime)
    return time.time() - max(signs)


def _end(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    if run.status == CANCELING:
        instance.report_run_canceled(run)
        return
    # Dagster decides on a retry only after the failure. A backfill that looked in between would give up.
    instance.add_run_tags(run.run_id, FROM_THE_START | {"dagster/will_retry": "true"})
    instance.report_run_failed(run, "The run's process died. Nothing half-done was published.")


def _sweep(home: Home, unfinished: list[str]) -> None:
    for path in home.work.glob("run-*"):
        run_id = path.stem.removeprefix("run-")
        with suppress(FileNotFoundError, TimeoutError):
            if run_id not in unfinished and time.time() - path.stat().st_mtime > LOADING_SECONDS:
                with lock(_lock_path(home, run_id), wait=False):
                    _seen_path(home, run_id).unlink(missing_ok=True)
                    _lock_path(home, run_id).unlink(missing_ok=True)


def _lock_path(home: Home, run_id: str) -> Path:
    return home.work / f"run-{run_id}.lock"


def _seen_path(home: Home, run_id: str) -> Path:
    return home.work / f"run-{run_id}.seen"
