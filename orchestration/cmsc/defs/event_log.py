"""Dagster's SQLite event log, made quick enough for an event for every asset and day.

The stock one makes a new engine, and several transactions, for each event: 26 ms, which over a
month is more than the settlement takes.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import sqlalchemy
from dagster import DagsterEventType, EventLogEntry
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage
from dagster._core.storage.event_log.polling_event_watcher import SqlPollingEventWatcher
from dagster._core.storage.event_log.schema import SqlEventLogStorageTable
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS

BY_PARTITION = (DagsterEventType.ASSET_MATERIALIZATION, DagsterEventType.ASSET_MATERIALIZATION_PLANNED)


class EventLog(ConsolidatedSqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._waiting: list[EventLogEntry] = []
        self._writing = threading.RLock()
        super().__init__(base_dir, inst_data)

    def store_event(self, event: EventLogEntry) -> None:
        """A partition's event waits for the next other use of the log. Every step and run ends with one."""
        if event.dagster_event_type in BY_PARTITION and event.get_dagster_event().partition:
            with self._writing:
                self._waiting.append(event)
        else:
            super().store_event(event)

    def _store_waiting(self) -> None:
        with self._writing:
            events, self._waiting = self._waiting, []
            if not events:
                return
            with self._engine.begin() as connection:
                insert = SqlEventLogStorageTable.insert()
                ids = [connection.execute(insert, self._event_to_row(event)).lastrowid for event in events]
                self._store_asset_event_tags(connection, events, ids)
                # An asset's own record keeps only its latest event of each type.
                latest = {(e.get_dagster_event().asset_key, e.dagster_event_type): at for at, e in enumerate(events)}
                for at in sorted(latest.values()):
                    self._store_asset_event(connection, events[at], ids[at])

    @cached_property
    def _engine(self) -> sqlalchemy.Engine:
        arguments = {"timeout": SQLITE_BUSY_TIMEOUT_SECONDS, "check_same_thread": False}
        engine = sqlalchemy.create_engine(self._conn_string, connect_args=arguments, max_overflow=-1)
        # With a write-ahead log this can lose the last events to a power cut, but not damage the file.
        sqlalchemy.event.listen(engine, "connect", lambda con, _: con.execute("pragma synchronous = normal"))
        return engine

    @contextmanager
    def _connect(self) -> Iterator[sqlalchemy.Connection]:
        self._store_waiting()
        with self._engine.begin() as connection:
            yield connection

    def has_table(self, table_name: str) -> bool:
        return sqlalchemy.inspect(self._engine).has_table(table_name)

    # The stock watcher waits for the main file to change, which an open write-ahead log puts off.
    @cached_property
    def _watcher(self) -> SqlPollingEventWatcher:
        return SqlPollingEventWatcher(self)

    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self._watcher.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self._watcher.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self._store_waiting()
        self._watcher.close()
        self._engine.dispose()
