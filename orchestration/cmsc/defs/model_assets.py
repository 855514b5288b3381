"""The dbt models as assets, and their tests as asset checks.

Staging and the steps between are built anew for each batch and have no partitions: every
asset-day is two events to store. The marts are what an analyst looks at by day.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, dbt_assets

from cmsc.defs.dbt_runner import manifest_json
from cmsc.defs.metadata import column_lineage
from cmsc.defs.partitions import Partitions, key_of
from cmsc.defs.work import FailedTest, Work
from cmsc.runs.batch import LONGEST_BATCH, MART_FOLDERS, STAGING_FOLDERS, Stage
from cmsc.store import DAY

Events = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]


class Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
        return str(dbt_resource_props["fqn"][1])

    def get_metadata(self, dbt_resource_props: Mapping[str, Any]) -> Mapping[str, Any]:
        columns = dbt_resource_props["columns"].values()
        made_from = {c["name"]: c["config"]["meta"]["made_from"] for c in columns if "made_from" in c["config"]["meta"]}
        return {
            **super().get_metadata(dbt_resource_props),
            **(column_lineage(made_from) if made_from else {}),
        }


def model_assets(partitions: Partitions) -> list[dg.AssetsDefinition]:
    by_day = {
        "partitions_def": partitions.days,
        "backfill_policy": dg.BackfillPolicy.multi_run(LONGEST_BATCH),
    }
    return [
        _built("staging", STAGING_FOLDERS, Stage.STAGED),
        _built("metering", MART_FOLDERS[:-1], Stage.MODELLED),
        _built("marts", MART_FOLDERS[-1:], Stage.MODELLED, **by_day),
    ]


def _built(name: str, folders: Sequence[str], stage: Stage, **partitioned: Any) -> dg.AssetsDefinition:
    @dbt_assets(
        manifest=manifest_json(),
        select=" ".join(folders),
        name=name,
        dagster_dbt_translator=Translator(),
        **partitioned,
    )
    def models(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Events:
        try:
            work.advance(stage)
        except FailedTest:
            yield from checks_of(context, work)
            raise
        seconds = {result.node.name: round(result.execution_time, 3) for result in work.dbt_results}
        for model in (model for model in seconds if dg.AssetKey(model) in context.selected_asset_keys):
            if partitioned:
                _count_by_day(context, work, model)
            yield dg.MaterializeResult(asset_key=model, metadata={"seconds": seconds[model]})
        yield from checks_of(context, work)

    return models


def checks_of(context: dg.AssetExecutionContext, work: Work) -> Events:
    for check in context.selected_asset_check_keys:
        ran = [r.failures or 0 for r in work.dbt_results if r.node.name == check.name and r.status != "skipped"]
        if ran:
            yield dg.AssetCheckResult(
                asset_key=check.asset_key,
                check_name=check.name,
                passed=not any(ran),
                metadata={"bad rows": sum(ran)},
            )


def _count_by_day(context: dg.AssetExecutionContext, work: Work, model: str) -> None:
    for day_run in work.day_runs:
        for day, rows in day_run.batch.con.execute(
            f"select trading_date, count(*) from {model} group by all"
        ).fetchall():
            partition = key_of(DAY, day_run.request.run, day)
            context.add_asset_metadata({"dagster/row_count": rows}, asset_key=model, partition_key=partition)
