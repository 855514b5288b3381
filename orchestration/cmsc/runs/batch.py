"""A batch: up to 31 days of one run, computed in one pass in a private DuckDB database."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import IntEnum
from itertools import groupby
from pathlib import Path

from cmsc.engine import Connection, connect, install_macros
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import fresh_folder
from cmsc.engine.models import build_models, models_in
from cmsc.faults import Fault
from cmsc.ingest.checks import day_faults, day_warnings
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs.fingerprints import day_tables
from cmsc.settlement import credit, uplift
from cmsc.settlement.day_tables import name_day_tables
from cmsc.settlement.events import event_faults
from cmsc.settlement.exclusions import apply_exclusions
from cmsc.settlement.recoveries import apply_recoveries, recovery_faults, recovery_warnings
from cmsc.settlement.scope import Day, drop_days, load_scope

LONGEST_BATCH = 31
STAGING_FOLDERS, MART_FOLDERS = ("staging",), ("totalization", "conversion", "marts")


class Stage(IntEnum):
    LOADED = 1
    STAGED = 2
    CHECKED = 3
    MODELLED = 4
    SETTLED = 5


@dataclass
class Batch:
    con: Connection
    folder: Path
    snapshot: Snapshot
    rules: Rulebook
    days: list[Day]  # those not refused so far
    own_data: bool = False
    allow_gaps: bool = False
    dbt: Callable[[Path, Sequence[str]], None] | None = None  # builds folders of models in a batch's folder
    stage: int = 0
    seconds: dict[Stage, float] = field(default_factory=dict)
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
            started, step = time.perf_counter(), Stage(self.stage + 1)
            steps[step]()
            self.seconds[step] = time.perf_counter() - started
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
        self.refuse(day_faults(self.con, day_tables(self.own_data)) + event_faults(self.con))
        self.warnings += day_warnings(self.con)

    def _settle(self) -> None:
        con = self.con
        credit.compute_credits(con)
        gaps = credit.reading_gaps(con)
        self.refuse(credit.credit_faults(con) + ([] if self.allow_gaps else gaps))
        apply_exclusions(con)
        apply_recoveries(con)
        self.refuse(recovery_faults(con))
        self.warnings += [replace(gap, remedy="Its resources have no quantity there") for gap in gaps]
        self.warnings += credit.credit_warnings(con) + recovery_warnings(con)
        self.warnings += uplift.allocate_uplift(con, self.own_data)
        name_day_tables(con)


@contextmanager
def open_batch(
    work: Path,
    snapshot: Snapshot,
    rules: Rulebook,
    days: Sequence[Day],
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
    """The days whose rows these days read: themselves and, for 3.5.1D, those next door."""
    if not days:
        return date.max, date.max
    return min(days) - timedelta(1), max(days) + timedelta(1)


def touching(faults: Iterable[Fault], day: Day) -> list[Fault]:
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
