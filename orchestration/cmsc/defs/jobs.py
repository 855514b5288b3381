"""The definitions that settle: all that `cmsc settle` loads, and the part that the schedules launch."""

from __future__ import annotations

import warnings
from datetime import date

import dagster as dg

from cmsc.defs.assets.days import day_assets
from cmsc.defs.assets.inputs import inputs
from cmsc.defs.assets.models import model_specs
from cmsc.defs.assets.periods import MANUAL_LINES, period_assets
from cmsc.defs.partitions import PERIODS_JOB, REPORTED_JOB, Partitions
from cmsc.defs.resources import resources
from cmsc.store import Home

DAYS_JOB = "settle_days"


def settlement(home: Home, until: date = date.min) -> dg.Definitions:
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    partitions = Partitions(until)
    published_models, other_models = model_specs()
    days, periods = day_assets(partitions, published_models), period_assets(partitions)
    with_checks = dg.AssetSelection.assets(inputs, days) | dg.AssetSelection.checks(*days.check_keys)
    return dg.Definitions(
        assets=[inputs, *other_models, days, periods],
        jobs=[
            dg.define_asset_job(DAYS_JOB, with_checks, description="Settle trading days, from their files."),
            dg.define_asset_job(PERIODS_JOB, [MANUAL_LINES], description="Close billing periods."),
            dg.define_asset_job(REPORTED_JOB, [periods], description="Close billing periods, and write their reports."),
        ],
        resources=resources(home),
        # The steps of a run share one private database, so they share one process.
        executor=dg.in_process_executor,
    )
