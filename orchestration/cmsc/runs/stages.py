"""The stages of a batch, in their order. Each says which relations it takes, and which it gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from cmsc.engine.models import build_models, models_in
from cmsc.ingest.checks import completeness, day_faults, day_warnings
from cmsc.runs.batch import Batch
from cmsc.runs.fingerprints import day_tables
from cmsc.runs.own_charges import add_own_charges
from cmsc.settlement.step import Check, Severity, Step
from cmsc.settlement.steps import day_steps, event_steps

STAGING_FOLDERS, MART_FOLDERS = ("staging",), ("totalization", "conversion", "marts")
Builder = Callable[[Batch, Sequence[str]], object]  # builds the models of these folders of the dbt project


def without_dbt(batch: Batch, folders: Sequence[str]) -> None:
    build_models(batch.con, models_in(*folders))


def stage(batch: Batch, build: Builder = without_dbt) -> None:
    """Takes the schema `inputs`. Gives the staging models: the rows that each day's run can see."""
    build(batch, STAGING_FOLDERS)


def check(batch: Batch) -> None:
    """Takes the staging models. Refuses the days whose input has a fault."""
    batch.refuse(day_faults(batch.con, day_tables(batch.own_data)))
    _run(batch, event_steps())
    batch.warnings += day_warnings(batch.con, batch.snapshot)


def totalize(batch: Batch, build: Builder = without_dbt) -> None:
    """Takes the staging models. Gives `delivered_energy`, and the schedules and offers at the metering point."""
    build(batch, MART_FOLDERS)


def settle(batch: Batch) -> None:
    """Takes every model. Gives the tables that a day publishes, and refuses the days that lack something."""
    faults, warnings = completeness(batch.con, batch.allow_gaps)
    batch.refuse(faults)
    batch.warnings += warnings
    _run(batch, day_steps(batch.own_data, batch.allow_gaps))
    add_own_charges(batch)


def compute(batch: Batch) -> None:
    """Every stage, without dbt."""
    stage(batch)
    check(batch)
    totalize(batch)
    settle(batch)


def _run(batch: Batch, steps: Iterable[Step | Check]) -> None:
    for step in steps:
        if isinstance(step, Step):
            step.run(batch.con)
        elif step.severity == Severity.REFUSAL:
            batch.refuse(step.find(batch.con))
        else:
            batch.warnings += step.find(batch.con)
