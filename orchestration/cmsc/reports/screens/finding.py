"""A finding: a stretch of a resource's hours or, where a screen finds it day after day, the whole run of days."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from cmsc.engine.csv_files import csv_text
from cmsc.engine.files import write_atomically
from cmsc.rulebook.calendar import consecutive, days_between
from cmsc.runs.hashing import hash_of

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
    run_began: date | None
    last_date: date
    finding_id: str  # A run has its first stretch's, and then the number of its days.

    @staticmethod
    def stretch(*row: Any) -> Finding:
        """From a row of the model `findings`."""
        screen, _, resource_id, day, from_hour, *_ = row
        return Finding._make((*row, day, f"F{hash_of(screen, resource_id, day, from_hour)[:9]}"))

    @staticmethod
    def of_texts(row: Sequence[Any]) -> Finding:
        """From JSON, which holds dates and decimals as text."""
        kept = Finding._make(row)
        return kept._replace(
            trading_date=date.fromisoformat(str(kept.trading_date)),
            run_began=kept.run_began and date.fromisoformat(str(kept.run_began)),
            last_date=date.fromisoformat(str(kept.last_date)),
            at_risk=Decimal(kept.at_risk),
            suggested_price=kept.suggested_price and Decimal(kept.suggested_price),
        )

    @property
    def days(self) -> list[date]:
        return days_between(self.trading_date, self.last_date)

    @property
    def hours(self) -> str:
        return str(self.from_hour) if self.from_hour == self.to_hour else f"{self.from_hour}-{self.to_hour}"

    @property
    def when(self) -> str:
        if self.trading_date != self.last_date:
            return f"{self.trading_date} to {self.last_date}"
        return f"{self.trading_date}, hour{'s' * (self.from_hour != self.to_hour)} {self.hours}"


def runs_of_days(stretches: Iterable[Finding]) -> Iterator[list[Finding]]:
    """The stretches of each finding, in order. Those of a day that is in no run are findings by themselves."""
    in_one_run = attrgetter("screen", "participant_id", "resource_id", "run_began")
    for (*_, run_began), alike in groupby(sorted(stretches), key=in_one_run):
        of_day = {day: list(own) for day, own in groupby(alike, key=attrgetter("trading_date"))}
        for days in [list(of_day)] if run_began else consecutive(of_day):
            run = [stretch for day in days for stretch in of_day[day]]
            yield from [run] if run_began or days[1:] else ([stretch] for stretch in run)


def merged(run: Sequence[Finding]) -> Finding:
    first, last, largest = run[0], run[-1], max(run, key=attrgetter("at_risk"))
    if first is last:
        return first
    days = (last.trading_date - first.trading_date).days + 1
    return first._replace(
        to_hour=last.to_hour,
        at_risk=sum((stretch.at_risk for stretch in run), Decimal(0)),
        evidence=f"The largest of {len(run)} stretches is {largest.when}. {largest.evidence}",
        suggested_price=first.suggested_price if len({it.suggested_price for it in run}) == 1 else None,
        last_date=last.trading_date,
        finding_id=f"{first.finding_id}-{days}",
    )


def suggested_events(stretches: Iterable[Finding]) -> list[tuple[object, ...]]:
    """As rows of an `events` file, under EVENT_COLUMNS."""
    return sorted(
        (f.resource_id, f.trading_date, f.from_hour, f.to_hour, f.suggested_event, f.suggested_price, None)
        for f in stretches
        if f.suggested_event
    )


def write_events(path: Path, stretches: Iterable[Finding]) -> int:
    """Write the suggestions as an `events` file. Returns how many there are."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, csv_text(EVENT_COLUMNS, events := suggested_events(stretches)))
    return len(events)
