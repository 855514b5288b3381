"""The only imports of Dagster's private modules. `pyproject.toml` bounds its version, and tests use each one.

- The event log. Dagster takes a storage class by name in its settings, but exports none to build on.
- The ticks' logs. Dagster stores them in its compute log manager, which it does not export either.
- The webserver. The function that makes its app is public, but the workspace that it takes is not.
- The state of the definitions. Dagster's own integrations use it to spare a run what the code server has done.
- Who launched a run. Dagster has hooks for it, in a run coordinator and in that workspace, but exports neither's types.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import dagster as dg
import sqlalchemy
from dagster._core.definitions.definitions_load_context import StateBackedDefinitionsLoader
from dagster._core.storage.compute_log_manager import CapturedLogContext
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage
from dagster._core.storage.event_log.polling_event_watcher import SqlPollingEventWatcher
from dagster._core.storage.local_compute_log_manager import LocalComputeLogManager

from cmsc.defs.partitions import tags_in_words
from cmsc.defs.tags import RELEASE, RELEASE_TAG, USER_TAG

if TYPE_CHECKING:
    from starlette.applications import Starlette

BUSY_SECONDS = 60
State = TypeVar("State")


class EventLog(ConsolidatedSqliteEventLogStorage):
    """The stock SQLite log, on connections that it keeps. Making them anew costs 26 ms an event."""

    def run_connection(self, run_id: str | None) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.engine.begin()

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.engine.begin()

    def has_table(self, table_name: str) -> bool:
        return sqlalchemy.inspect(self.engine).has_table(table_name)

    # The stock watcher waits for the main file to change, which an open write-ahead log puts off.
    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self.watcher.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self.watcher.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self.watcher.close()
        self.engine.dispose()

    @cached_property
    def watcher(self) -> SqlPollingEventWatcher:
        return SqlPollingEventWatcher(self)

    @cached_property
    def engine(self) -> sqlalchemy.Engine:
        url = sqlalchemy.URL.create("sqlite", database=self.get_db_path())  # type: ignore[no-untyped-call]
        engine = sqlalchemy.create_engine(url, connect_args={"timeout": BUSY_SECONDS}, max_overflow=-1)
        # With a write-ahead log this can lose the last events to a power cut, but not damage the file.
        sqlalchemy.event.listen(engine, "connect", lambda con, _: con.execute("pragma synchronous = normal"))
        return engine


class TickLogs(LocalComputeLogManager):
    """Stores what schedules and sensors log. The stock class would also take over a run's standard output."""

    @contextmanager
    def capture_logs(self, log_key: Sequence[str]) -> Generator[CapturedLogContext]:
        yield CapturedLogContext(log_key)

    def is_capture_complete(self, log_key: Sequence[str]) -> bool:
        return True


class Coordinator(dg.QueuedRunCoordinator):
    """The stock queue, which tags a run with this release, its launcher, and what it settles and why."""

    def submit_run(self, context: Any) -> dg.DagsterRun:
        tags = {RELEASE_TAG: RELEASE, **context.workspace.get_viewer_tags(), **tags_in_words(context.dagster_run)}
        self._instance.add_run_tags(context.dagster_run.run_id, tags)
        return super().submit_run(context)


def defined_from(key: str, fetch: Callable[[], State], define: Callable[[State], dg.Definitions]) -> dg.Definitions:
    """Only the code server calls `fetch`. A run's process is handed what it returned, which must be plain data."""

    class Loader(StateBackedDefinitionsLoader[Any]):
        defs_key = key

        def fetch_state(self) -> State:
            return fetch()

        def defs_from_state(self, state: State) -> dg.Definitions:
            return define(state)

    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        return Loader().build_defs()


@contextmanager
def dagster_app(instance: dg.DagsterInstance, workspace: Path) -> Iterator[Starlette]:
    """What `dagster-webserver -w WORKSPACE` serves. It must stand behind the door, which names the user."""
    # Only the webserver's process pays for these imports.
    from dagster._core.workspace.context import WorkspaceProcessContext
    from dagster._core.workspace.load_target import WorkspaceFileTarget
    from dagster_webserver.app import create_app_from_workspace_process_context

    class Workspace(WorkspaceProcessContext):
        def create_request_context(self, source: Any = None) -> Any:
            context: Any = super().create_request_context(source)
            if source is not None and source.user is not None:
                context.get_viewer_tags = lambda: {USER_TAG: source.user}
            return context

    target = WorkspaceFileTarget(paths=[str(workspace)])
    with Workspace(instance, target, version=dg.__version__) as context:
        yield create_app_from_workspace_process_context(context)
