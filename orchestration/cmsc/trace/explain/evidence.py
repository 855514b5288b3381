"""What a replay holds about one resource in one hour or interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmsc.engine import literal, records, sql_beside
from cmsc.runs.replay import Replay
from cmsc.store import Home
from cmsc.trace.explain.document import Row


@dataclass(frozen=True)
class Evidence:
    home: Home
    replay: Replay
    resource: Row
    hour: int
    interval: int | None
    lacks_meters: bool = False  # whether another participant's meters were taken out

    @staticmethod
    def gather(home: Home, replay: Replay, resource: Row, hour: int, interval: int | None) -> Evidence:
        """Makes `asked`, one row that gives the queries in `sql/` the hour and its first and last slot."""
        replay.con.execute(
            f"""create temp table asked as select {hour} as asked_hour,
                slot_of({hour}, {interval or 1}) as first_slot, slot_of({hour}, {interval or 12}) as last_slot"""
        )
        return Evidence(home, replay, resource, hour, interval)

    def rows(self, name: str) -> list[Row]:
        """The result of a query in `sql/`."""
        return self.query(sql_beside(__file__, f"sql/{name}"))

    def query(self, sql: str) -> list[Row]:
        return records(self.replay.con, sql)

    def table(self, name: str) -> list[Row]:
        """This resource's rows of a published table, replayed or in schema `stored`."""
        return self.query(
            f"""select * from {name} where resource_id = {literal(self.resource["resource_id"])}
            and trading_date = {literal(self.replay.version.day)}
            and hour = {self.hour} and "interval" between {self.interval or 1} and {self.interval or 12}"""
        )

    def rule(self, name: str) -> Any:
        return self.replay.rules.value(name, self.replay.version.day)

    def headings(self, **columns: str) -> dict[str, str]:
        """A table's headings. For a whole hour, the interval leads."""
        return columns if self.interval else {"interval": "interval"} | columns
