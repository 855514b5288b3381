"""`settle`, with Dagster imported only once there is something to run."""

from __future__ import annotations

import gc
import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from cmsc.engine.files import lock, write_atomically
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period
from cmsc.runs.day_plan import AnyPlan
from cmsc.runs.request import Request
from cmsc.runs.settling import Outcome, settle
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
    progress: Callable[[str, int, int], None] = lambda doing, done, total: None,
) -> Outcome:
    home, started = request.home, time.perf_counter()
    lazy = _LazyRunner(verbose)
    with ExitStack() as held:
        try:
            held.enter_context(lock(home.work / "settle.lock", wait=False))
        except TimeoutError:
            progress("Waiting for another `cmsc settle` on this home", 0, 0)
            held.enter_context(lock(home.work / "settle.lock"))
        outcome = settle(request, lazy, first, last, progress)
        # What is derived is caught up here if an earlier run was killed just after it published.
        refresh_warehouse(home)
        refresh_statements(home, outcome.days[0].day, outcome.days[-1].day)
    if lazy.runner:
        seconds = {
            "read and plan": time.perf_counter() - started - sum(lazy.seconds.values()),
            **lazy.seconds,
        }
        write_atomically(home.logs / "timings.json", json.dumps({k: round(s, 2) for k, s in seconds.items()}))
    return outcome


@dataclass
class _LazyRunner:
    verbose: bool
    runner: DagsterRunner | None = None
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def __call__(self, request: Request, snapshot: Snapshot, plans: Sequence[AnyPlan]) -> list[AnyPlan]:
        started = time.perf_counter()
        if self.runner is None:
            with _without_collection():
                from cmsc.defs.runner import DagsterRunner

                until = max((day for stored in snapshot.parts for day in stored.days), default=date.min)
                self.runner = DagsterRunner(request.home, Period.of(max(until, plans[-1].day)).last, self.verbose)
            self.seconds["start Dagster and dbt"] = time.perf_counter() - started
        ended, seconds = self.runner.run(request, snapshot, plans)
        for stage, spent in seconds.items():
            self.seconds[stage] += spent
        return ended


@contextmanager
def _without_collection() -> Iterator[None]:
    """These imports make a million objects that live for ever; collecting among them costs a second."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
