"""A batch's stages, computed on another thread ahead of the steps that ask for them.

Dagster's events, publishing and statements each leave a core idle, which the next stage or batch can use.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future, wait

from cmsc.runs.batch import Stage


class Ahead:
    def __init__(self, thread: Executor, compute: Callable[[Stage], None], interrupt: Callable[[], None]) -> None:
        """`thread` does one thing at a time, as two dbt commands cannot share a process."""
        self._compute, self._interrupt = compute, interrupt
        self._stages: list[Future[None]] = []
        for stage in Stage:
            self._stages.append(thread.submit(self._next, stage))

    def wait_for(self, stage: Stage) -> None:
        """Raises whatever stopped this stage or an earlier one."""
        self._stages[stage - 1].result()

    def stop(self) -> None:
        """Returns once nothing uses the batch any more."""
        running = [stage for stage in reversed(self._stages) if not stage.cancel()]
        while wait(running, timeout=0.05).not_done:
            self._interrupt()  # it reaches only a query that has begun

    def _next(self, stage: Stage) -> None:
        if stage > Stage.LOADED:
            self.wait_for(Stage(stage - 1))
        self._compute(stage)
