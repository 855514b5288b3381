"""All the definitions of one home."""

from __future__ import annotations

import dagster as dg

from cmsc.defs.assets import analytics, desk
from cmsc.defs.assets.reports import compliance_asset, revised_schedules_asset
from cmsc.defs.automation.notifying import notification_sensor
from cmsc.defs.automation.repairs import dead_run_sensor, whole_backfill_sensor
from cmsc.defs.automation.schedules import POSTING_JOB, posting_schedule, run_schedule
from cmsc.defs.automation.sensors import input_sensor, period_sensor
from cmsc.defs.jobs import settlement
from cmsc.defs.partitions import Partitions
from cmsc.runs.agenda import SCHEDULED_RUNS
from cmsc.store import Home


def assemble(home: Home) -> dg.Definitions:
    settling = settlement(home)
    revised, compliance = revised_schedules_asset(), compliance_asset(Partitions())
    posting = dg.define_asset_job(POSTING_JOB, [revised], description="Post schedules at the metering point.")
    checking = dg.define_asset_job("post_compliance", [compliance], description="Post settled days' deviations.")
    unattended = dg.Definitions(
        assets=[revised, compliance],
        jobs=[posting, checking],
        schedules=[*(run_schedule(home, run) for run in SCHEDULED_RUNS), posting_schedule(home)],
        sensors=[
            input_sensor(home),
            period_sensor(home),
            notification_sensor(home),
            dead_run_sensor(home),
            whole_backfill_sensor([*(settling.jobs or []), checking]),
        ],
    )
    return dg.Definitions.merge(settling, unattended, analytics.definitions(home), desk.definitions(home))
