"""Batches that hold all that a report's model reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from cmsc.engine import Connection, connect, literal, parquet
from cmsc.engine.models import build_models, model
from cmsc.faults import Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.reports.metering import SCHEDULE_TABLES, both_meters
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import Batch, in_batches, open_batch, touching
from cmsc.runs.batch_inputs import scratch, stop_on
from cmsc.runs.fingerprints import days_with
from cmsc.runs.stored import BatchInputs, inputs_of
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, Home, Version
from cmsc.store.publishing import as_declared
from cmsc.store.reports import POSTED, REVISED_SCHEDULES
from cmsc.store.tables import OutputTable

Batches = Iterable[tuple[BatchInputs, Batch]]


def unsettled_inputs(snapshot: Snapshot, rules: Rulebook, days: Iterable[date], as_of: date) -> list[BatchInputs]:
    """Those of the days that have schedules, straight from the input."""
    scheduled = days_with(snapshot, ["schedules"]).intersection(days)
    return [BatchInputs(snapshot, rules, [BatchDay(day, as_of) for day in batch]) for batch in in_batches(scheduled)]


def schedule_inputs(home: Home, run: str | None, first: date, last: date) -> list[BatchInputs]:
    """Each day as that run saw it. Without a run: as its latest run did, else as it was posted."""
    posted = [] if run else home.catalog.select(REVISED_SCHEDULES.name, POSTED, first, last)
    chosen = {version.day: version for version in (*posted, *home.catalog.select(DAY, run, first, last))}
    return list(inputs_of(home, chosen.values()))


def schedule_batches(inputs_by_batch: Iterable[BatchInputs], memory: str) -> Batches:
    """A day whose schedules, resources or factors are at fault leaves its batch. No other table is read."""
    for batch_inputs in inputs_by_batch:
        snapshot = batch_inputs.snapshot.only(*SCHEDULE_TABLES)
        with open_batch(replace(batch_inputs, snapshot=snapshot), memory) as batch:
            if not batch_inputs.versions:
                batch.refuse({f for day in batch_inputs.days for f in touching(snapshot.faults(*SCHEDULE_TABLES), day)})
                stages.stage(batch)
                stages.check(batch)
            build_models(batch.con, list(model(REVISED_SCHEDULES.name).parents))
            yield batch_inputs, batch


def compliance_batches(home: Home, days: Sequence[Version], telemetry: Snapshot, rules: Rulebook) -> Batches:
    """The deadband is that of `rules`. All else is as the days were settled."""
    unsettling = {name: entry for name, entry in rules.entries.items() if not entry.settles}
    for batch_inputs in inputs_of(home, days):
        current = replace(batch_inputs, rules=Rulebook(batch_inputs.rules.entries | unsettling))
        with both_meters(home, current, telemetry) as batch:
            yield current, batch


@contextmanager
def report_rows(table: OutputTable, batches: Batches) -> Iterator[Connection]:
    """A connection with the report over every batch. A fault on any day stops it."""
    faults: list[Fault] = []
    with scratch() as folder, connect(spill=folder / "spill") as con:
        for number, (batch_inputs, batch) in enumerate(batches):
            build_models(batch.con, [table.name])
            runs = literal([version.run for version in batch_inputs.versions])
            days = literal([version.day for version in batch_inputs.versions])
            run = f"({runs}::varchar[])[list_position({days}::date[], trading_date)]"
            rows = f"select {run} as run, * from ({as_declared(batch.con, table)})"
            batch.con.execute(f"copy ({rows}) to {literal(folder / f'{number}.parquet')}")
            faults += batch.faults
        stop_on(faults, "Nothing was exported. Mend the input, or narrow the range.")
        con.execute(f"create view {table.name} as select * from {parquet(folder.glob('*.parquet'))}")
        yield con
