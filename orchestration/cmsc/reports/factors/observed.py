"""What a resource's two meters say of its factor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from cmsc.engine import Connection, literal, records, sql_beside
from cmsc.engine.ratios import percent, rounded
from cmsc.ingest.columns import MOST_FACTOR

INTERVALS_A_DAY = 288


@dataclass(frozen=True)
class Observed:
    """Sums over the intervals that have both meters."""

    resource_id: str
    settled_days: int
    intervals: int
    revenue_mw: list[Decimal]  # by day
    operational_mw: list[Decimal]

    @property
    def days(self) -> int:
        return len(self.operational_mw)

    @property
    def obstacle(self) -> str:
        """Why these meters give no factor, if they give none."""
        if not self.intervals:
            return "no interval has both telemetry and a revenue meter"
        if sum(self.operational_mw) <= 0:
            return "the telemetry adds up to zero or less, so there is nothing to divide by"
        if not 0 < self.factor <= MOST_FACTOR:
            return f"the meters' ratio is not above 0 and at most {MOST_FACTOR:,}; check their units and signs"
        return ""

    @property
    def factor(self) -> Decimal:
        return rounded(self._ratio, 6)

    @property
    def coverage_pct(self) -> Decimal | None:
        return percent(self.intervals, self.settled_days * INTERVALS_A_DAY)

    @property
    def spread_pct(self) -> Decimal | None:
        """How far a day's own ratio lies from the factor, on average, weighted by energy."""
        ratio, days = self._ratio, zip(self.revenue_mw, self.operational_mw, strict=True)
        missed = sum(abs(Fraction(revenue) - ratio * Fraction(operational)) for revenue, operational in days)
        return percent(missed, sum(self.revenue_mw), 3)

    @property
    def _ratio(self) -> Fraction:
        return Fraction(sum(self.revenue_mw)) / Fraction(sum(self.operational_mw))


def observe(con: Connection, since: Mapping[str, date]) -> dict[str, Observed]:
    """From `meter_days`. A resource in `since` is observed from that day on."""
    con.execute(
        f"""create or replace table since as select unnest({literal(list(since))}::varchar[]) as resource_id,
            unnest({literal(list(since.values()))}::date[]) as first_day"""
    )
    return {row["resource_id"]: Observed(**row) for row in records(con, sql_beside(__file__, "observed"))}
