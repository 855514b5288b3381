"""`settle`, with Dagster imported only once there is something to run."""

from __future__ import annotations

import gc
import json
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import date
from importlib import import_module
from threading import Lock, Thread
from typing import TYPE_CHECKING

from cmsc.engine.files import lock, write_atomically
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.day_plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.runs.settling import READING, Outcome, Progress, no_progress, settle
from cmsc.statements.files import refresh_statements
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
    lazy = _LazyRunner(verbose)

    def watched(doing: str, done: int, total: int) -> None:
        if doing.startswith(READING):  # a new file nearly always means work
            lazy.begin_importing()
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
    if lazy.runner:
        seconds = {"read and plan": time.perf_counter() - started - sum(lazy.seconds.values()), **lazy.seconds}
        write_atomically(home.logs / "timings.json", json.dumps({k: round(s, 2) for k, s in seconds.items()}))
    return outcome


class _LazyRunner:
    def __init__(self, verbose: bool) -> None:
        self.verbose = verbose
        self.runner: DagsterRunner | None = None
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._importing = Thread(target=_import_runner)
        self._unbegun = Lock()

    def begin_importing(self) -> None:
        """The imports keep one core busy for seconds, so they go on while DuckDB parses."""
        if self._unbegun.acquire(blocking=False):
            self._importing.start()

    def __call__(self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
        if self.runner is None:
            started = time.perf_counter()
            self.begin_importing()
            self._importing.join()
            from cmsc.defs.runner import DagsterRunner

            self.runner = DagsterRunner(request.home, self.verbose)
            self.seconds["start Dagster and dbt"] = time.perf_counter() - started
        ended, seconds = self.runner.run(request, snapshot, plans)
        for stage, spent in seconds.items():
            self.seconds[stage] += spent
        return ended

    def close(self) -> None:
        if self._importing.ident is not None:
            self._importing.join()
        if self.runner:
            self.runner.instance.dispose()


def _import_runner() -> None:
    # These imports make a million objects that live for ever; collecting among them costs a second.
    gc.disable()
    with suppress(Exception):  # the main thread meets the same error, and reports it
        import_module("cmsc.defs.runner")
    gc.freeze()
    gc.enable()
