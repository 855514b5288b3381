"""What a replay holds about one resource in one hour or interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmsc.analysis.explain.document import Row
from cmsc.analysis.replay import Replay
from cmsc.engine import literal, records, sql_beside


@dataclass(frozen=True)
class Evidence:
    replay: Replay
    resource: Row
    hour: int
    interval: int | None

    def __post_init__(self) -> None:
        self.replay.con.execute(
            f"""set variable asked_hour = {self.hour};
            set variable first_slot = slot_of({self.hour}, {self.interval or 1});
            set variable last_slot = slot_of({self.hour}, {self.interval or 12});
            create temp macro asked(slot) as slot between getvariable('first_slot') and getvariable('last_slot')"""
        )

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
