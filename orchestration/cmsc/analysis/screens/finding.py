"""A finding, and the events that findings suggest."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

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
