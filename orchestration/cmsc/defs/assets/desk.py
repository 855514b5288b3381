"""The desk's own work: the operator's statements as they arrive, and an estimate each morning."""

from collections.abc import Iterator

import dagster as dg

from cmsc.billing.estimates import pricing
from cmsc.defs.advice import for_the_ui
from cmsc.defs.assets.metadata import declared_columns
from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.automation.changes import whole_job_on_change
from cmsc.defs.automation.ticks import GROWING, request_on, schedule_status
from cmsc.defs.partitions import TIMEZONE
from cmsc.defs.resources import Work
from cmsc.defs.tags import TODAY_TAG, WHY_TAG
from cmsc.desk.addresses import address
from cmsc.disputes.arrivals import arrivals_state, record_arrivals
from cmsc.disputes.reminders import reminders, summary
from cmsc.faults import grouped, listed
from cmsc.rulebook.calendar import spans
from cmsc.runs import agenda
from cmsc.store import Home
from cmsc.store.differences import DIFFERENCES, differences_between
from cmsc.store.estimates import ESTIMATES
from cmsc.store.register import OPEN
from cmsc.store.register_statements import recorded_statements
from cmsc.warehouse import refresh_warehouse

RECORDING_JOB, ESTIMATING_JOB = "record_statements", "estimate_days"


@dg.asset(
    description=f"{DIFFERENCES.about} It records the new files in the folder `operator_statements` of the settings.",
    group_name="desk",
    deps=["cmsc_lines", "uplift_lines", "manual_lines"],
    metadata=declared_columns(DIFFERENCES.columns) | {"desk": dg.MetadataValue.url(address("differences"))},
    check_specs=[
        dg.AssetCheckSpec("none_is_open", asset="differences", description="Someone has decided on each difference.")
    ],
)
def differences(work: dg.ResourceParam[Work]) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
    home = work.request.home
    arrivals = record_arrivals(work.request)
    register = differences_between(home)
    told = [summary(register), *reminders(home, register, work.request.today, None, None)]
    if arrivals.errors:
        raise NotSettled([*arrivals.errors, "The other files were recorded.", *told])
    figures = {"dagster/row_count": len(register), "statements recorded": arrivals.recorded}
    yield dg.MaterializeResult(metadata=figures | {"warnings": grouped(arrivals.warnings)})
    waiting = sum(difference.state == OPEN for difference in register)
    yield dg.AssetCheckResult(
        passed=not waiting, severity=dg.AssetCheckSeverity.WARN, description=" ".join(told), metadata={"open": waiting}
    )


@dg.asset(
    description="The past days that are not settled yet, priced on the data that is at hand. It uses up no run.",
    group_name="desk",
    metadata=declared_columns(ESTIMATES.columns),
    output_required=False,
)
def estimates(work: dg.ResourceParam[Work]) -> Iterator[dg.MaterializeResult[None]]:
    request = work.request
    made = pricing.estimate(request, work.snapshot, pricing.unsettled_days(request, work.snapshot))
    refresh_warehouse(request.home)
    if made.days or not made.refused:  # a backfill counts an asset that reports nothing as failed
        told = {"days": spans(made.days) or "Every past day is settled.", "made on": str(made.made_on)}
        yield dg.MaterializeResult(
            metadata={
                **told,
                "dagster/row_count": len(made.rows),
                "warnings": grouped(for_the_ui(str(it)) for it in made.warnings),
            }
        )
    if made.refused:
        raise NotSettled([f"Not estimated: {spans(made.refused)}.", *listed(made.faults)])


def statement_sensor(home: Home) -> dg.SensorDefinition:
    unattended = home.settings.operator_statements or home.settings.input

    @dg.sensor(
        name="operator_statements",
        description="Records the operator's statements as they arrive, and compares them again after a run of ours.",
        job_name=RECORDING_JOB,
        default_status=dg.DefaultSensorStatus["RUNNING" if unattended else "STOPPED"],
    )
    def arrived(context: dg.SensorEvaluationContext) -> dg.SensorResult | dg.SkipReason:
        opened = Home.open(home.path)  # anew, so that a changed setting counts
        if not (opened.settings.operator_statements or recorded_statements(opened)):
            return dg.SkipReason("No statement is recorded, and the settings name no folder in `operator_statements`.")
        state, quiet = arrivals_state(opened)
        wait = "" if quiet else "The operator's files are still changing. They are recorded once they have stopped."
        why = "The operator's statements or our runs have changed."
        return whole_job_on_change(context, opened, RECORDING_JOB, state, wait, why)

    return arrived


def estimate_schedule(home: Home) -> dg.ScheduleDefinition:
    @dg.schedule(
        description="Each morning, estimates the past days that have schedules and are not settled yet.",
        job_name=ESTIMATING_JOB,
        cron_schedule=f"30 {home.settings.run_hour} * * *",  # after the day's runs have been launched
        execution_timezone=TIMEZONE,
        default_status=schedule_status(home),
    )
    def morning_estimate(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        request = request_on(home, context.scheduled_execution_time.date())
        if not agenda.folder_state(request)[1]:
            return dg.SkipReason(GROWING)
        if not (days := pricing.unsettled_days(request, request.read_input())):
            return dg.SkipReason("Every past day that has schedules is settled.")
        today = str(request.today)
        return dg.RunRequest(run_key=today, tags={TODAY_TAG: today, WHY_TAG: f"Not settled yet: {spans(days)}."})

    return morning_estimate


def definitions(home: Home) -> dg.Definitions:
    return dg.Definitions(
        assets=[differences, estimates],
        jobs=[
            dg.define_asset_job(RECORDING_JOB, [differences], description="Record the operator's new statements."),
            dg.define_asset_job(ESTIMATING_JOB, [estimates], description="Estimate the days that are not settled."),
        ],
        schedules=[estimate_schedule(home)],
        sensors=[statement_sensor(home)],
    )
