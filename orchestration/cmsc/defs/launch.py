"""`settle`, with Dagster imported only once there is something to run."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from threading import Lock
from typing import TYPE_CHECKING

from cmsc.billing.files import refresh_statements
from cmsc.defs.surroundings import without_variables
from cmsc.engine.files import lock, write_atomically
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.runs.settling import READING, Outcome, Progress, no_progress, settle
from cmsc.store import Home
from cmsc.warehouse import refresh_warehouse

if TYPE_CHECKING:
    from cmsc.defs.runner import DagsterRunner


@without_variables()
def settle_with_dagster(
    request: Request,
    first: date | None = None,
    last: date | None = None,
    *,
    verbose: bool = False,
    progress: Progress = no_progress,
) -> Outcome:
    home = request.home
    with _only_settle(home, progress), closing(_LazyRunner(home, verbose, progress)) as runner:
        outcome = settle(request, runner, first, last, runner.progress)
        # This also catches up what is derived, if an earlier command was killed just after it published.
        refresh_warehouse(home)
        if home.settings.statement_files:
            refresh_statements(home, outcome.days[0].day, outcome.days[-1].day)
    if runner.seconds:
        write_atomically(home.logs / "timings.json", json.dumps({k: round(s, 2) for k, s in runner.seconds.items()}))
    return outcome


class _LazyRunner:
    """Importing Dagster and dbt takes one core for seconds. So it begins as soon as there is a new file to parse."""

    def __init__(self, home: Home, verbose: bool, progress: Progress) -> None:
        self.seconds: dict[str, float] = {}
        self._home, self._verbose, self._progress = home, verbose, progress
        self._began, self._latest = time.perf_counter(), ("", 0, 0)
        self._importer, self._once = ThreadPoolExecutor(1), Lock()
        self._imported: Future[DagsterRunner] | None = None

    def progress(self, doing: str, done: int, total: int) -> None:
        if doing.startswith(READING):
            self._begin_import()
        self._latest = doing, done, total
        self._progress(doing, done, total)

    def __call__(self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
        runner = self._begin_import().result()
        self.seconds.setdefault("read, plan and import", time.perf_counter() - self._began)
        doing, done, total = self._latest
        ended, steps = runner.run(request, snapshot, plans, lambda now: self._progress(f"{doing}: {now}", done, total))
        self.seconds |= {step: self.seconds.get(step, 0) + spent for step, spent in steps.items()}
        return ended

    def close(self) -> None:
        self._importer.shutdown()
        if self._imported and not self._imported.exception():
            self._imported.result().close()

    def _begin_import(self) -> Future[DagsterRunner]:
        def load() -> DagsterRunner:
            from cmsc.defs.runner import DagsterRunner

            return DagsterRunner(self._home, self._verbose)

        with self._once:
            self._imported = self._imported or self._importer.submit(load)
            return self._imported


@contextmanager
def _only_settle(home: Home, progress: Progress) -> Iterator[None]:
    with ExitStack() as held:
        try:
            held.enter_context(lock(home.work / "settle.lock", wait=False))
        except TimeoutError:
            progress("Waiting for another `cmsc settle` on this home", 0, 0)
            held.enter_context(lock(home.work / "settle.lock"))
        yield
