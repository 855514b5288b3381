"""Operational meters beside revenue meters.

Telemetry is no part of a settled version. So it comes from the input as it is now, whenever it was received.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from cmsc.engine import Connection, connect, literal, parquet, sql_beside
from cmsc.engine.models import build_models, model
from cmsc.ingest.checks import conflicts
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Batch, open_batch, touching
from cmsc.runs.batch_inputs import scratch, stop_on
from cmsc.runs.stored import BatchInputs, inputs_of
from cmsc.settlement.scope import load_scope
from cmsc.store import Home, Version
from cmsc.store.views import attach_versions

SCHEDULE_TABLES = ("resources", "dmp_factors", "schedules")
NAMES_SHOWN = 10
HOW_TO_ADD_TELEMETRY = "Give a folder that holds it with --input, or add it to the input and settle again."


@contextmanager
def both_meters(home: Home, batch_inputs: BatchInputs, telemetry: Snapshot) -> Iterator[Batch]:
    """Settled days' schedules and published `delivered_energy`, with `stg_telemetry` beside them."""
    snapshot = replace(telemetry, parts=(*batch_inputs.snapshot.of(*SCHEDULE_TABLES), *telemetry.of("telemetry")))
    with open_batch(replace(batch_inputs, snapshot=snapshot), home.settings.memory) as batch:
        con, undated = batch.con, [replace(day, as_of=date.max) for day in batch_inputs.days]
        load_scope(con, undated, batch_inputs.rules)
        faults = [fault for day in undated for fault in touching(telemetry.faults("telemetry"), day)]
        stop_on(faults + conflicts(con, ["telemetry"]), "Mend the telemetry first. No settlement depends on it.")
        con.execute(f"create table stg_telemetry as {model('stg_telemetry').sql}")
        load_scope(con, batch_inputs.days, batch_inputs.rules)
        attach_versions(con, home, batch_inputs.versions, tables=["delivered_energy"])
        build_models(con, ["converted_schedules"])
        yield batch


@contextmanager
def meter_days(home: Home, days: Sequence[Version], telemetry: Snapshot) -> Iterator[Connection]:
    """A connection with `meter_days`: each generator's and load's day, summed over intervals that have both meters."""
    with scratch() as folder, connect(spill=folder / "spill") as con:
        for number, batch_inputs in enumerate(inputs_of(home, days)):
            with both_meters(home, batch_inputs, telemetry) as batch:
                target = literal(folder / f"{number}.parquet")
                batch.con.execute(f"copy ({sql_beside(__file__, 'meter_days')}) to {target}")
        con.execute(f"create table meter_days as select * from {parquet(folder.glob('*.parquet'))}")
        yield con


def some_of(names: Sequence[str]) -> str:
    """The first few, and a count of the rest."""
    more = f" and {len(names) - NAMES_SHOWN:,} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
