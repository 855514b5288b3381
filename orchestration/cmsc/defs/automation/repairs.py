"""Sensors that finish what Dagster would leave undone. They always run."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import dagster as dg

from cmsc.defs.liveness import fail_dead_runs
from cmsc.defs.partitions import START, launched, range_tags
from cmsc.rulebook import RUNS
from cmsc.rulebook.calendar import consecutive
from cmsc.runs.batch import in_batches
from cmsc.store import DAY, Home

BACKFILL_TAG = "dagster/backfill"
LATEST_BACKFILLS = 10
LAUNCHING_PAUSE = timedelta(seconds=15)  # a backfill that has added no run for this long has launched all it will


def dead_run_sensor(home: Home) -> dg.SensorDefinition:
    @dg.sensor(
        name="dead_runs",
        description="Fails the runs whose process has died, so that they are retried and the queue moves on.",
        minimum_interval_seconds=10,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def dead(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        failed = fail_dead_runs(home, context.instance)
        return dg.SkipReason(f"Marked as failed: {', '.join(failed)}." if failed else "Every run is alive.")

    return dead


def whole_backfill_sensor(jobs: Sequence[Any]) -> dg.SensorDefinition:
    @dg.sensor(
        name="whole_backfills",
        description="A backfill from a job's page launches 25 runs at a time, and goes on from the last one's "
        "partition. Over several settlement runs it so passes some partitions by. This launches those.",
        jobs=jobs,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def passed_by(context: dg.SensorEvaluationContext) -> Iterator[dg.RunRequest]:
        for backfill in context.instance.get_backfills(limit=LATEST_BACKFILLS):
            names, reached = backfill.partition_names or [], backfill.last_submitted_partition_name
            if backfill.job_name is None or reached not in names or backfill.status.value != "REQUESTED":
                continue
            records = context.instance.get_run_records(dg.RunsFilter(tags={BACKFILL_TAG: backfill.backfill_id}))
            if any(datetime.now(UTC) - record.create_timestamp < LAUNCHING_PAUSE for record in records):
                continue
            runs = [record.dagster_run for record in records]
            had = {f"{day}|{run}" for other in runs for run, days in launched(other.tags).items() for day in days}
            for span in _ranges([name for name in names[: names.index(reached)] if name not in had]):
                yield dg.RunRequest(
                    f"{backfill.backfill_id} {span[START]}",
                    job_name=backfill.job_name,
                    run_config=backfill.run_config,
                    asset_selection=backfill.asset_selection,
                    tags={**backfill.tags, BACKFILL_TAG: backfill.backfill_id, **span},
                )

    return passed_by


def _ranges(keys: Sequence[str]) -> Iterator[dict[str, str]]:
    """The tags of each batch."""
    for run in RUNS:
        days = [date.fromisoformat(key.partition("|")[0]) for key in keys if key.endswith(f"|{run}")]
        for stretch in consecutive(days):
            yield from (range_tags(DAY, run, batch[0], batch[-1]) for batch in in_batches(stretch))
