"""A batch: up to 31 days of one run, computed in one pass in a private DuckDB database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection, connect, install_macros
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import fresh_folder
from cmsc.faults import Fault
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs.stored import BatchInputs
from cmsc.settlement.scope import BatchDay, drop_days, load_scope

LONGEST_BATCH = 31


@dataclass
class Batch:
    """It starts with `batch.days`, `batch.rules` and the schema `inputs`. The functions of `stages` do the rest."""

    con: Connection
    folder: Path
    snapshot: Snapshot
    rules: Rulebook
    days: list[BatchDay]  # those not refused so far
    own_data: bool
    allow_gaps: bool
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Take the days that these faults touch out of the batch. The others go on."""
        found = list(faults)
        self.faults += found
        if refused := {day.trading_date for day in self.days if touching(found, day)}:
            drop_days(self.con, refused)
            self.days = [day for day in self.days if day.trading_date not in refused]


@contextmanager
def open_batch(inputs: BatchInputs, memory: str = DEFAULT_MEMORY, work: Path | None = None) -> Iterator[Batch]:
    """A batch in memory, where dbt finds it by name. It spills under `work`, or else outside the home."""
    span = reach([day.trading_date for day in inputs.days])
    near = inputs.snapshot.within(*span)
    with (
        fresh_folder(work) if work else TemporaryDirectory(prefix="cmsc-") as folder,
        connect(f":memory:{Path(folder).name}/memory", spill=Path(folder, "spill"), memory=memory) as con,
    ):
        con.execute("set global preserve_insertion_order = false")
        install_macros(con)
        load_scope(con, inputs.days, inputs.rules)
        load_inputs(con, near, *span)
        yield Batch(con, Path(folder), near, inputs.rules, list(inputs.days), inputs.own_data, inputs.allow_gaps)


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
