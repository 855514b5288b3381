"""The dbt models that no settlement waits for: the revised schedules and compliance."""

from collections.abc import Iterator
from datetime import date

import dagster as dg
from dagster_dbt import dbt_assets

from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.dbt.project import manifest_json
from cmsc.defs.dbt.specs import Translator, report_tests
from cmsc.defs.partitions import Partitions, key_of
from cmsc.defs.resources import Work
from cmsc.faults import Fault, listed
from cmsc.reports.posted import compliance_batches, post, schedule_batches, unposted_days, unsettled_inputs
from cmsc.rulebook import days_between
from cmsc.rulebook.calendar import spans
from cmsc.runs.batch import Batch
from cmsc.runs.day_plan import input_days
from cmsc.store import DAY
from cmsc.store.reports import COMPLIANCE, POSTED, REVISED_SCHEDULES

# Unlike that of the days, so that a backfill posts compliance in runs of its own, after the days are green.
COMPLIANCE_DAYS_AT_ONCE = 62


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
    ) -> Iterator[dg.MaterializeResult[None]]:
        request = work.request.for_run(POSTED)
        if config.first or config.last:
            days = config.days()
        else:
            days = unposted_days(request.home, work.snapshot, request.today)
        inputs_by_batch = unsettled_inputs(work.snapshot, request.rulebook, days, request.today)
        rows: dict[date, int] = {}
        faults: list[Fault] = []
        for _, batch in schedule_batches(inputs_by_batch, request.home.settings.memory):
            _build(context, work, batch, REVISED_SCHEDULES.name)
            rows |= post(request, REVISED_SCHEDULES, batch)
            faults += batch.faults
        if rows or not faults:  # a backfill counts an asset that reports nothing as failed
            posted = spans(rows) or "No day was due."
            yield dg.MaterializeResult(metadata={"posted": posted, "dagster/row_count": sum(rows.values())})
        if faults:
            raise NotSettled(["Some days were not posted.", *listed(faults)])

    return revised_schedules


def compliance_asset(partitions: Partitions) -> dg.AssetsDefinition:
    @dbt_assets(
        manifest=manifest_json(),
        select=COMPLIANCE.name,
        dagster_dbt_translator=Translator(),
        partitions_def=partitions.days,
        backfill_policy=dg.BackfillPolicy.multi_run(COMPLIANCE_DAYS_AT_ONCE),
    )
    def compliance(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.Output[None]]:
        home, unsettled = work.request.home, []
        for run, days in work.dates.items():
            # Under `partial`, a day without data is settled as empty, and has no deviations.
            empty = set(days) - input_days(work.request, work.snapshot) if work.request.partial else set()
            rows = dict.fromkeys(empty, 0)
            versions = home.catalog.select(DAY, run, days[0], days[-1])
            for _, batch in compliance_batches(home, versions, work.snapshot, work.request.rulebook):
                _build(context, work, batch, COMPLIANCE.name)
                rows |= post(work.request.for_run(run), COMPLIANCE, batch)
            for day, count in sorted(rows.items()):
                counted = {"dagster/row_count": count}
                context.log_event(dg.AssetMaterialization(COMPLIANCE.name, None, counted, key_of(DAY, run, day)))
            if missing := set(days) - rows.keys():
                unsettled.append(f"{spans(missing)}: there is no {run} run. Launch settle_days first.")
        if unsettled:
            raise NotSettled(unsettled)
        yield from ()

    # It is posted for settled days, so a backfill must settle them first.
    return compliance.map_asset_specs(lambda spec: spec.merge_attributes(deps=["cmsc_lines"]))


def _build(context: dg.AssetExecutionContext, work: Work, batch: Batch, model: str) -> None:
    """dbt builds and tests the report, on what the batch has ready for it."""
    report_tests(context.op_execution_context, batch.con, work.dbt_build(batch.folder, [model]))
