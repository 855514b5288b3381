"""A batch's stages, computed on other threads ahead of the steps that ask for them.

Dagster's events, publishing and statements each leave a core idle, which the next stage or batch can use.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait

from cmsc.runs.batch import Stage


class Lanes:
    """One thread for all that needs dbt, as two of its commands cannot share a process; another for settling."""

    def __init__(self) -> None:
        self._modelling, self._settling = ThreadPoolExecutor(1), ThreadPoolExecutor(1)

    def of(self, stage: Stage) -> Executor:
        return self._modelling if stage <= Stage.MODELLED else self._settling

    def close(self) -> None:
        self._modelling.shutdown()
        self._settling.shutdown()


class Ahead:
    def __init__(self, lanes: Lanes, compute: Callable[[Stage], None], interrupt: Callable[[], None]) -> None:
        self._compute, self._interrupt = compute, interrupt
        self._stages: list[Future[None]] = []
        for stage in Stage:
            self._stages.append(lanes.of(stage).submit(self._next, stage))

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
