"""One version of one run of a day or period, as the catalog lists it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from cmsc.faults import Fault
from cmsc.rulebook import RUNS, Period
from cmsc.store.audit import Signature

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
    summary: dict[str, Any] = field(hash=False)  # rows by table, totals by charge type, warnings, who and why
    number: int = 0
    publication: int = 0
    published_at: str = ""

    @property
    def label(self) -> str:
        return label_of(self.kind, self.day)

    @property
    def warnings(self) -> list[Fault]:
        return [Fault.from_json(warning) for warning in self.summary.get("warnings", [])]

    @property
    def signature(self) -> Signature:
        return Signature(**self.summary.get("signature", {}))

    @property
    def hashes(self) -> tuple[str, str]:
        return self.input_hash, self.rules_hash

    @property
    def traded(self) -> bool:
        """False for a day that was settled without any schedule or reading."""
        return bool(self.summary.get("traded", True))

    @property
    def forced(self) -> bool:
        """Whether it was computed again on unchanged input and rules."""
        return bool(self.summary.get("forced"))

    @property
    def reverted_to(self) -> int | None:
        """The earlier version whose amounts it publishes again."""
        return self.summary.get("reverted_to")

    @property
    def undoes(self) -> int | None:
        """The version that a revert undid. Formats 1 and 2 do not say, so their reverts raise no question."""
        return self.summary.get("undoes")

    @property
    def computed_as(self) -> tuple[str, str, int]:
        """The day, run and number under which its amounts were computed. A close names its days so."""
        return str(self.day), self.run, self.reverted_to or self.number

    @property
    def previous_as_of(self) -> date:
        """For a close: the date of the period before. A close of format 1 took that to be its own date."""
        return date.fromisoformat(self.summary.get("previous_as_of", str(self.as_of)))


def label_of(kind: str, day: date) -> str:
    return str(Period.of(day) if kind == PERIOD else day)


def runs_of(current: Mapping[Key, Version], day: date) -> list[Version]:
    """A day's version in each run that it has had, earliest run first."""
    return [current[run, day] for run in RUNS if (run, day) in current]


def is_frozen(run: str, issued: Iterable[str]) -> bool:
    """Whether this run exists and a later one does too."""
    positions = {RUNS.index(other) for other in issued if other in RUNS}
    return run in RUNS and RUNS.index(run) in positions and max(positions) > RUNS.index(run)
