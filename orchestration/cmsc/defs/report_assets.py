"""The dbt models that no settlement waits for: the revised schedules and compliance."""

from datetime import date

import dagster as dg
from dagster_dbt import dbt_assets

from cmsc.analysis.posted import compliance_batches, post, schedule_batches, unposted_days, unsettled_bases
from cmsc.defs.automation import Job
from cmsc.defs.dbt_runner import manifest_json
from cmsc.defs.line_assets import NotSettled
from cmsc.defs.model_assets import Events, Translator, checks_of
from cmsc.defs.partitions import TIMEZONE, Partitions, key_of
from cmsc.defs.work import TODAY_TAG, FailedTest, Work
from cmsc.faults import Fault, listed
from cmsc.rulebook import days_between
from cmsc.runs.batch import LONGEST_BATCH, Batch
from cmsc.runs.wording import spans
from cmsc.store import DAY, Home
from cmsc.store.reports import COMPLIANCE, POSTED, REVISED_SCHEDULES


class DaysToPost(dg.Config):
    """Give both, as 2012-10-01, to post those days or post them again. Otherwise it posts what is due."""

    first: str | None = None
    last: str | None = None

    def days(self) -> list[date]:
        try:
            return days_between(date.fromisoformat(self.first or ""), date.fromisoformat(self.last or ""))
        except ValueError:
            raise dg.Failure("Give both `first` and `last`, as 2012-10-01.", allow_retries=False) from None


def revised_schedules_asset() -> dg.AssetsDefinition:
    """It has no partitions, because it belongs to no run. One launch posts every day that is due."""

    @dbt_assets(manifest=manifest_json(), select=REVISED_SCHEDULES.name, dagster_dbt_translator=Translator())
    def revised_schedules(
        context: dg.AssetExecutionContext, config: DaysToPost, work: dg.ResourceParam[Work]
    ) -> Events:
        request = work.request.for_run(POSTED)
        if config.first or config.last:
            days = config.days()
        else:
            days = unposted_days(request.home, work.snapshot, request.today)
        bases = unsettled_bases(work.snapshot, request.rulebook, days, request.today)
        rows: dict[date, int] = {}
        faults: list[Fault] = []
        for _, batch in schedule_batches(bases, request.home.settings.memory):
            yield from _build(context, work, batch, REVISED_SCHEDULES.name)
            rows |= post(request, REVISED_SCHEDULES, batch)
            faults += batch.faults
        if rows:
            yield dg.MaterializeResult(metadata={"posted": spans(rows), "dagster/row_count": sum(rows.values())})
            yield from checks_of(context, work)
        if faults:
            raise NotSettled("\n".join(["Some days were not posted.", *listed(faults)]), allow_retries=False)

    return revised_schedules


def compliance_asset(partitions: Partitions) -> dg.AssetsDefinition:
    @dbt_assets(
        manifest=manifest_json(),
        select=COMPLIANCE.name,
        dagster_dbt_translator=Translator(),
        partitions_def=partitions.days,
        backfill_policy=dg.BackfillPolicy.multi_run(LONGEST_BATCH),
    )
    def compliance(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Events:
        home, telemetry = work.request.home, work.snapshot
        unsettled = []
        for run, days in work.dates.items():
            versions = home.catalog.select(DAY, run, days[0], days[-1])
            for _, batch in compliance_batches(home, versions, telemetry, work.request.rulebook):
                yield from _build(context, work, batch, COMPLIANCE.name)
                for day, rows in post(work.request.for_run(run), COMPLIANCE, batch).items():
                    counted = {"dagster/row_count": rows}
                    context.log_event(dg.AssetMaterialization(COMPLIANCE.name, None, counted, key_of(DAY, run, day)))
            if missing := set(days) - {version.day for version in versions}:
                unsettled.append(f"{spans(missing)}: there is no {run} run. Launch settle_days first.")
        yield from checks_of(context, work)
        if unsettled:
            raise NotSettled("\n".join(unsettled), allow_retries=False)

    # It is posted for settled days, so a backfill must settle them first.
    return compliance.map_asset_specs(lambda spec: spec.merge_attributes(deps=["cmsc_lines"]))


def posting_schedule(home: Home, job: Job) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=job,
        cron_schedule=f"0 {home.settings.run_hour} * * *",
        execution_timezone=TIMEZONE,
        default_status=dg.DefaultScheduleStatus["RUNNING" if home.settings.input else "STOPPED"],
        description="Posts the revised schedules of the day before, and of any day that was missed.",
    )
    def post_revised_schedules(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        today = str(context.scheduled_execution_time.date())
        return dg.RunRequest(run_key=today, tags={TODAY_TAG: today})

    return post_revised_schedules


def _build(context: dg.AssetExecutionContext, work: Work, batch: Batch, model: str) -> Events:
    """dbt builds and tests the report, on what the batch has ready for it."""
    try:
        work.build(batch.folder, [model])
    except FailedTest:
        yield from checks_of(context, work)
        raise
