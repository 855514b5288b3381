"""What is built on the warehouse after the settlement: totals, screens, and the user's own dbt project.

It is a job of its own, so that its failure blocks and changes no settlement.
"""

from dataclasses import dataclass

import dagster as dg

from cmsc.defs.assets.analytics.builds import bundled_assets, own_assets, own_models, own_project
from cmsc.defs.assets.analytics.projects import Outline
from cmsc.defs.automation.changes import whole_job_on_change
from cmsc.defs.automation.ticks import UNFINISHED, sensor_status
from cmsc.defs.instance import open_instance
from cmsc.defs.internals import defined_from
from cmsc.defs.jobs import settlement
from cmsc.defs.tags import WHY_TAG
from cmsc.reports.screens.kept import state_of
from cmsc.runs.hashing import hash_of
from cmsc.store import Home
from cmsc.store.reading import current_rules
from cmsc.warehouse.scope import Scope

JOB = "build_analytics"


@dataclass(frozen=True)
class Built:
    rows: dict[str, object]  # by asset
    errors: list[str]


def definitions(home: Home) -> dg.Definitions:
    """The user's project is read when the UI loads or reloads these, and never by a settlement's process."""
    bundled = bundled_assets(home)

    def define(models: list[Outline]) -> dg.Definitions:
        assets = [bundled, *own_assets(home, models)]
        job = dg.define_asset_job(JOB, assets, description="Build the totals, the screens and your own dbt project.")
        return dg.Definitions(assets=assets, jobs=[job], sensors=[analytics_sensor(home)])

    return defined_from("cmsc/own-models", lambda: own_models(home, bundled), define)


def analytics_sensor(home: Home) -> dg.SensorDefinition:
    @dg.sensor(
        name="analytics_changes",
        description="Builds the analytics once the settlements have ended, and when your dbt project changes.",
        job_name=JOB,
        default_status=sensor_status(home),
        minimum_interval_seconds=300,
    )
    def changes(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        scope = Scope.of(home)
        if not scope.days:
            return dg.SensorResult(skip_reason="No day is settled.")
        closes = [version.publication for version in scope.latest]
        state = hash_of(state_of(scope, current_rules(home, None)), closes, own_project(home).digest, home.path)
        busy = context.instance.get_runs_count(dg.RunsFilter(statuses=UNFINISHED))
        wait = "It waits for the other runs to end." if busy else ""
        why = "The settled days, the rules or your dbt project changed."
        return whole_job_on_change(context, Home.open(home.path), JOB, state, wait, why)

    return changes


def build_analytics(home: Home) -> Built:
    """Run the job in this process."""
    job = dg.Definitions.merge(settlement(home), definitions(home)).resolve_job_def(JOB)
    with open_instance(home) as instance:
        result = job.execute_in_process(
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            tags={WHY_TAG: "`cmsc analytics` was run.", "dagster/max_retries": "0"},
            raise_on_error=False,
        )
    built = [event.step_materialization_data.materialization for event in result.get_asset_materialization_events()]
    counts = {m.asset_key.to_user_string(): m.metadata.get("dagster/row_count") for m in built}
    errors = [event.step_failure_data.error for event in result.get_step_failure_events()]
    return Built(
        {name: count and count.value for name, count in counts.items()},
        [(error.cause or error).message.partition(": ")[2].strip() for error in errors if error],
    )
