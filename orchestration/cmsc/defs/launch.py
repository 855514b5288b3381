"""`settle`, with Dagster imported only once there is something to run."""

from __future__ import annotations

import gc
import json
import os
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import date
from functools import partial
from importlib import import_module
from threading import Lock, get_native_id
from typing import TYPE_CHECKING

from cmsc.engine.files import lock, write_atomically
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.day_plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.runs.settling import READING, Outcome, Progress, no_progress, settle
from cmsc.statements.files import refresh_statements
from cmsc.store import Home
from cmsc.store.warehouse import refresh_warehouse

if TYPE_CHECKING:
    from cmsc.defs.runner import DagsterRunner


def settle_with_dagster(
    request: Request,
    first: date | None = None,
    last: date | None = None,
    *,
    verbose: bool = False,
    progress: Progress = no_progress,
) -> Outcome:
    home, started = request.home, time.perf_counter()
    lazy = _LazyRunner(home, verbose)

    def watched(doing: str, done: int, total: int) -> None:
        if doing.startswith(READING):  # a new file nearly always means work
            lazy.begin()
            _give_way()
        progress(doing, done, total)

    with ExitStack() as held:
        try:
            held.enter_context(lock(home.work / "settle.lock", wait=False))
        except TimeoutError:
            progress("Waiting for another `cmsc settle` on this home", 0, 0)
            held.enter_context(lock(home.work / "settle.lock"))
        held.callback(lazy.close)
        outcome = settle(request, lazy, first, last, watched)
        # What is derived is caught up here if an earlier run was killed just after it published.
        refresh_warehouse(home)
        refresh_statements(home, outcome.days[0].day, outcome.days[-1].day)
    if lazy.seconds:
        seconds = {"read and plan": time.perf_counter() - started - sum(lazy.seconds.values()), **lazy.seconds}
        write_atomically(home.logs / "timings.json", json.dumps({k: round(s, 2) for k, s in seconds.items()}))
    return outcome


def _give_way() -> None:
    """Lower this parsing thread's priority, and so that of the threads it starts.

    Dagster starts on one thread. Against six it would end last, with every other core idle.
    """
    if sys.platform == "linux":  # elsewhere a priority is the whole process's
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, get_native_id(), os.getpriority(os.PRIO_PROCESS, os.getpid()) + 5)


class _LazyRunner:
    def __init__(self, home: Home, verbose: bool) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._start = partial(_start_runner, home, verbose)
        self._thread, self._once = ThreadPoolExecutor(1), Lock()
        self._starting: Future[DagsterRunner] | None = None

    def begin(self) -> Future[DagsterRunner]:
        """Starting Dagster and dbt keeps one core busy for seconds, so it goes on while DuckDB parses."""
        with self._once:
            self._starting = self._starting or self._thread.submit(self._start)
            return self._starting

    def __call__(
        self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan], following: Sequence[AnyPlan] = ()
    ) -> list[AnyPlan]:
        started = time.perf_counter()
        runner = self.begin().result()
        self.seconds["start Dagster and dbt"] += time.perf_counter() - started
        ended, seconds = runner.run(request, snapshot, plans, following)
        for stage, spent in seconds.items():
            self.seconds[stage] += spent
        return ended

    def close(self) -> None:
        self._thread.shutdown()
        if self._starting and not self._starting.exception():
            self._starting.result().close()


def _start_runner(home: Home, verbose: bool) -> DagsterRunner:
    # This makes a million objects that live for ever; collecting among them costs a second.
    gc.disable()
    # The parsers need the interpreter only for moments, and by default would wait 5 ms for each.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.001)
    try:
        _put_off_schema_code()
        from cmsc.defs.runner import DagsterRunner

        return DagsterRunner(home, verbose)
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        gc.enable()


def _put_off_schema_code() -> None:
    """dbt imports a JSON schema builder that compiles itself for 0.3 s, and that only a first parse uses."""
    from mashumaro.config import BaseConfig

    usual, BaseConfig.lazy_compilation = BaseConfig.lazy_compilation, True
    try:
        import_module("mashumaro.jsonschema")
    finally:
        BaseConfig.lazy_compilation = usual


# Python keeps frames in 16 kB pieces, and the deep imports map and unmap one 12,000 times. A huge frame leaves room.
_start_runner.__code__ = _start_runner.__code__.replace(co_stacksize=2**16)
