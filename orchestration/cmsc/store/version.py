"""One version of one run of a day or period, as the catalog lists it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from cmsc.faults import Fault
from cmsc.rulebook import RUNS, Period
from cmsc.store.audit import Signature
from cmsc.store.summaries import ComputedAs, Summary

DAY, PERIOD = "day", "period"
Key = tuple[str, date]  # run and day


@dataclass(frozen=True)
class Version:
    kind: str
    run: str
    day: date  # a period goes by its last day
    as_of: date
    as_of_given: bool
    input_hash: str
    rules_hash: str
    read_at: int
    summary: Summary = field(hash=False)
    number: int = 0
    publication: int = 0
    published_at: str = ""

    @property
    def label(self) -> str:
        return label_of(self.kind, self.day)

    @property
    def warnings(self) -> list[Fault]:
        return list(self.summary.warnings)

    @property
    def signature(self) -> Signature:
        return self.summary.signature

    @property
    def hashes(self) -> tuple[str, str]:
        return self.input_hash, self.rules_hash

    @property
    def traded(self) -> bool:
        return self.summary.traded

    @property
    def reverted_to(self) -> int | None:
        return self.summary.reverted_to

    @property
    def computed_as(self) -> ComputedAs:
        """The day, run and number under which its amounts were computed. A close names its days so."""
        return str(self.day), self.run, self.reverted_to or self.number

    @property
    def previous_as_of(self) -> date:
        """For a close: the date of the period before. A close of format 1 took that to be its own date."""
        return self.summary.previous_as_of or self.as_of


def label_of(kind: str, day: date) -> str:
    return str(Period.of(day) if kind == PERIOD else day)


def runs_of(current: Mapping[Key, Version], day: date) -> list[Version]:
    """A day's version in each run that it has had, earliest run first."""
    return [current[run, day] for run in RUNS if (run, day) in current]


def is_frozen(run: str, issued: Iterable[str]) -> bool:
    """Whether this run exists and a later one does too."""
    positions = {RUNS.index(other) for other in issued if other in RUNS}
    return run in RUNS and RUNS.index(run) in positions and max(positions) > RUNS.index(run)
