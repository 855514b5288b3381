"""A batch: up to 31 days of one run, computed in one pass in a private DuckDB database."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import IntEnum
from itertools import groupby
from pathlib import Path

from cmsc.engine import Connection, connect, install_macros
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import fresh_folder
from cmsc.engine.models import build_models, models_in
from cmsc.faults import Fault
from cmsc.ingest.checks import completeness, day_faults, day_warnings
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs.fingerprints import day_tables
from cmsc.settlement.scope import BatchDay, drop_days, load_scope
from cmsc.settlement.step import Check, Severity, Step
from cmsc.settlement.steps import day_steps, event_steps

LONGEST_BATCH = 31
STAGING_FOLDERS, MART_FOLDERS = ("staging",), ("totalization", "conversion", "marts")


class Stage(IntEnum):
    LOADED = 1  # the days, their rules and the input rows
    STAGED = 2  # the staging models: the rows that each day's run sees
    CHECKED = 3  # days with faulty input are refused
    MODELLED = 4  # totalization and conversion
    SETTLED = 5  # every table that a day publishes


@dataclass
class Batch:
    con: Connection
    folder: Path
    snapshot: Snapshot
    rules: Rulebook
    days: list[BatchDay]  # those not refused so far
    own_data: bool = False
    allow_gaps: bool = False
    dbt: Callable[[Path, Sequence[str]], None] | None = None  # builds folders of models in a batch's folder
    stage: int = 0
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def advance(self, stage: Stage) -> None:
        """Do whatever is left up to this stage."""
        steps: dict[Stage, Callable[[], None]] = {
            Stage.LOADED: self._load,
            Stage.STAGED: lambda: self._build(STAGING_FOLDERS),
            Stage.CHECKED: self._check,
            Stage.MODELLED: lambda: self._build(MART_FOLDERS),
            Stage.SETTLED: self._settle,
        }
        while self.stage < stage:
            steps[Stage(self.stage + 1)]()
            self.stage += 1

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Take the days that these faults touch out of the batch. The others go on."""
        found = list(faults)
        self.faults += found
        if refused := {day.trading_date for day in self.days if touching(found, day)}:
            drop_days(self.con, refused)
            self.days = [day for day in self.days if day.trading_date not in refused]

    def _load(self) -> None:
        install_macros(self.con)
        load_scope(self.con, self.days, self.rules)
        load_inputs(self.con, self.snapshot, *reach([day.trading_date for day in self.days]))

    def _build(self, folders: Sequence[str]) -> None:
        if self.dbt:
            self.dbt(self.folder, folders)
        else:
            build_models(self.con, models_in(*folders))

    def _check(self) -> None:
        self.refuse(day_faults(self.con, day_tables(self.own_data)))
        self._run(event_steps())
        self.warnings += day_warnings(self.con, self.snapshot)

    def _settle(self) -> None:
        faults, warnings = completeness(self.con, self.allow_gaps)
        self.refuse(faults)
        self.warnings += warnings
        self._run(day_steps(self.own_data, self.allow_gaps))

    def _run(self, steps: Iterable[Step | Check]) -> None:
        for step in steps:
            if isinstance(step, Step):
                step.run(self.con)
            elif step.severity == Severity.REFUSAL:
                self.refuse(step.find(self.con))
            else:
                self.warnings += step.find(self.con)


@contextmanager
def open_batch(
    work: Path,
    snapshot: Snapshot,
    rules: Rulebook,
    days: Sequence[BatchDay],
    *,
    own_data: bool = False,
    allow_gaps: bool = False,
    memory: str = DEFAULT_MEMORY,
) -> Iterator[Batch]:
    """A batch in memory, where dbt finds it by name. It spills to a folder under `work`, removed afterwards."""
    near = snapshot.within(*reach([day.trading_date for day in days]))
    with (
        fresh_folder(work) as folder,
        connect(f":memory:{folder.name}/memory", spill=folder / "spill", memory=memory) as con,
    ):
        con.execute("set global preserve_insertion_order = false")
        yield Batch(con, folder, near, rules, list(days), own_data, allow_gaps)


def reach(days: Sequence[date]) -> tuple[date, date]:
    """The days whose rows these days read: themselves and, for 3.5.1D, the day before and the day after."""
    if not days:
        return date.max, date.max
    return min(days) - timedelta(1), max(days) + timedelta(1)


def touching(faults: Iterable[Fault], day: BatchDay) -> list[Fault]:
    return [fault for fault in faults if fault.touches(day.trading_date, day.trading_date, day.as_of)]


def in_batches(days: Iterable[date]) -> list[list[date]]:
    """Consecutive groups that each span at most 31 days, broken at a month's end where there is a choice."""
    batches: list[list[date]] = []
    for _, same_month in groupby(sorted(days), key=lambda day: (day.year, day.month)):
        month = list(same_month)
        if batches and (month[-1] - batches[-1][0]).days < LONGEST_BATCH:
            batches[-1] += month
        else:
            batches.append(month)
    return batches
