"""What the ticks of every schedule and sensor share."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import dagster as dg

from cmsc.defs.partitions import launched, run_tags
from cmsc.defs.tags import TODAY_TAG, WHY_TAG
from cmsc.faults import CmscError
from cmsc.runs.plan import Plan
from cmsc.runs.request import Request
from cmsc.store import Home
from cmsc.store.settings import SETTINGS_FILE

UNFINISHED = [dg.DagsterRunStatus[status] for status in ("QUEUED", "NOT_STARTED", "STARTING", "STARTED", "CANCELING")]
GROWING = "Input files are still changing. Their days are settled once they have stopped."


def request_on(home: Home, today: date) -> Request:
    """The settings are read at each tick, so that a change needs no restart."""
    request = Request.of(Home.open(home.path), remembered=True, today=today)
    if request.input is None:
        raise CmscError(f"Set `input` in {home.path / SETTINGS_FILE}.")
    return request


def schedule_status(home: Home) -> dg.DefaultScheduleStatus:
    return dg.DefaultScheduleStatus["RUNNING" if home.settings.input else "STOPPED"]


def sensor_status(home: Home) -> dg.DefaultSensorStatus:
    return dg.DefaultSensorStatus["RUNNING" if home.settings.input else "STOPPED"]


def in_hand(instance: dg.DagsterInstance, job_name: str) -> set[tuple[str, date]]:
    """The partitions that this job's unfinished runs have."""
    unfinished = instance.get_runs(dg.RunsFilter(job_name=job_name, statuses=UNFINISHED))
    return {(run, day) for other in unfinished for run, days in launched(other.tags).items() for day in days}


def run_request(
    request: Request, plans: Sequence[Plan], why: str, run_key: str | None = None, **options: object
) -> dg.RunRequest:
    """`options` are those of the Launchpad."""
    config = {"resources": {"work": {"config": options}}} if options else None
    return dg.RunRequest(run_key, config, tags=run_tags(plans) | {TODAY_TAG: str(request.today), WHY_TAG: why})
