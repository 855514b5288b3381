"""A finding, and the events that findings suggest."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cmsc.engine.csv_files import csv_text
from cmsc.engine.files import write_atomically

EVENT_COLUMNS = ("resource_id", "trading_date", "from_hour", "to_hour", "kind", "price", "case_id")


class Finding(NamedTuple):
    """A row of table `screens`."""

    screen: str
    participant_id: str
    resource_id: str
    trading_date: date
    from_hour: int
    to_hour: int
    at_risk: Decimal
    evidence: str
    suggested_event: str | None
    suggested_price: Decimal | None

    @property
    def hours(self) -> str:
        return str(self.from_hour) if self.from_hour == self.to_hour else f"{self.from_hour}-{self.to_hour}"


def suggested_events(findings: Iterable[Finding]) -> list[tuple[object, ...]]:
    """As rows of an `events` file, under EVENT_COLUMNS."""
    return sorted(
        (f.resource_id, f.trading_date, f.from_hour, f.to_hour, f.suggested_event, f.suggested_price, None)
        for f in findings
        if f.suggested_event
    )


def write_events(path: Path, findings: Iterable[Finding]) -> int:
    """The suggestions as an `events` file. Returns how many there are."""
    write_atomically(path, csv_text(EVENT_COLUMNS, events := suggested_events(findings)))
    return len(events)
