"""The definitions of one home."""

from __future__ import annotations

import warnings
from datetime import date

import dagster as dg

from cmsc.defs.automation import dead_run_sensor, input_sensor, period_sensor, run_schedule
from cmsc.defs.input_assets import inputs
from cmsc.defs.line_assets import day_assets, period_assets
from cmsc.defs.model_assets import model_assets, staging_specs
from cmsc.defs.partitions import Partitions
from cmsc.defs.report_assets import compliance_asset, posting_schedule, revised_schedules_asset
from cmsc.defs.work import work_resource
from cmsc.runs.agenda import SCHEDULED_RUNS
from cmsc.store import Home

DAYS_JOB, PERIODS_JOB = "settle_days", "close_periods"


def assemble(home: Home, until: date = date.min) -> dg.Definitions:
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    partitions = Partitions(until)
    for_days = [inputs, model_assets(partitions), day_assets(partitions)]
    for_periods = period_assets(partitions)
    days = dg.define_asset_job(DAYS_JOB, for_days, description="Settle trading days, from their files.")
    periods = dg.define_asset_job(PERIODS_JOB, ["manual_lines"], description="Close billing periods.")
    revised, compliance = revised_schedules_asset(), compliance_asset(partitions)
    reported = dg.define_asset_job(
        "close_and_report", [for_periods], description="Close billing periods, and write their reports."
    )
    posting = dg.define_asset_job("revise_schedules", [revised], description="Post schedules at the metering point.")
    checking = dg.define_asset_job("post_compliance", [compliance], description="Post settled days' deviations.")
    return dg.Definitions(
        assets=[*staging_specs(), *for_days, for_periods, revised, compliance],
        jobs=[days, periods, reported, posting, checking],
        schedules=[*(run_schedule(home, run, days) for run in SCHEDULED_RUNS), posting_schedule(home, posting)],
        sensors=[input_sensor(home, days), period_sensor(home, reported), dead_run_sensor(home)],
        resources={"work": work_resource(home)},
        # The steps of a run share one private database, so they share one process.
        executor=dg.in_process_executor,
    )
