"""The events in force, whether or not a run has seen them."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.engine import connect, sql_beside
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.settlement.units import RECOVERIES

CASE_KINDS = tuple(unit.name for unit in RECOVERIES if unit.needs_case)


class Event(NamedTuple):
    """A row of table `events`, with the columns that the events of cases and findings use."""

    resource_id: str
    trading_date: date
    from_hour: int
    to_hour: int
    kind: str
    price: Decimal | None = None
    case_id: str | None = None
    from_interval: int = 1
    to_interval: int = 12

    def meets(self, resource_id: str, day: date, from_hour: int, to_hour: int) -> bool:
        same_day = (self.resource_id, self.trading_date) == (resource_id, day)
        return same_day and self.from_hour <= to_hour and from_hour <= self.to_hour


def events_in(snapshot: Snapshot) -> dict[Event, str]:
    """The latest revision of each event, with the file that gives it."""
    if not snapshot.of("events"):
        return {}
    with connect() as con:
        load_inputs(con, snapshot, tables=["events"])
        return {Event(*row): file for *row, file in con.execute(sql_beside(__file__, "events")).fetchall()}
