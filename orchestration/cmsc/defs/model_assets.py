"""The dbt models as assets, and their tests as asset checks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, build_dbt_asset_specs, dbt_assets
from dbt.artifacts.schemas.run import RunResult

from cmsc.defs.dbt_runner import manifest_json
from cmsc.defs.input_assets import SCOPE_SPECS
from cmsc.defs.metadata import column_lineage
from cmsc.defs.partitions import Partitions, key_of
from cmsc.defs.work import FailedTest, Work
from cmsc.engine.models import models_in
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


def staging_specs() -> Sequence[dg.AssetSpec]:
    """Staging exists only inside a batch, so it is built with the models that read it and cannot be launched.

    Were it launchable, it would need day partitions, at two stored events for each model and day;
    or have none, and then a backfill maps it onto all 27,000 partitions below, which takes minutes.
    """
    specs = build_dbt_asset_specs(
        manifest=manifest_json(), select=" ".join(STAGING_FOLDERS), dagster_dbt_translator=Translator()
    )
    note = "To build it, launch any asset that reads it."
    return [spec.replace_attributes(description=f"{spec.description}\n\n{note}") for spec in (*SCOPE_SPECS, *specs)]


def model_assets(partitions: Partitions) -> dg.AssetsDefinition:
    @dbt_assets(
        manifest=manifest_json(),
        select=" ".join(MART_FOLDERS),
        dagster_dbt_translator=Translator(),
        partitions_def=partitions.days,
        backfill_policy=dg.BackfillPolicy.multi_run(LONGEST_BATCH),
    )
    def models(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Events:
        try:
            work.advance(Stage.MODELLED)
        except FailedTest:
            yield from checks_of(context, work)
            raise
        built = {result.node.name: result for result in work.dbt_results}
        days = {"dagster/row_count": work.modelled_days}
        for spec in SCOPE_SPECS:
            context.log_event(dg.AssetMaterialization(spec.key, metadata=days))
        for model in models_in(*STAGING_FOLDERS):
            context.log_event(dg.AssetMaterialization(model, metadata=_figures(built[model])))
        for model in (model for model in built if dg.AssetKey(model) in context.selected_asset_keys):
            for (run, day), rows in work.modelled_rows.get(model, {}).items():
                counted = {"dagster/row_count": rows}
                context.add_asset_metadata(counted, asset_key=model, partition_key=key_of(DAY, run, day))
            yield dg.MaterializeResult(asset_key=model, metadata={"seconds": round(built[model].execution_time, 3)})
        yield from checks_of(context, work)

    return models


def _figures(result: RunResult) -> dict[str, float]:
    rows = result.adapter_response.get("rows_affected")  # a view has none until it is read
    return {"seconds": round(result.execution_time, 3)} | ({} if rows is None else {"dagster/row_count": rows})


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
