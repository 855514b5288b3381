"""The dbt models that a batch builds, and the steps that build them."""

from collections.abc import Sequence
from functools import partial

import dagster as dg
from dagster_dbt import build_dbt_asset_specs
from dbt.artifacts.resources.types import NodeType

from cmsc.defs.assets.inputs import SCOPE_SPECS
from cmsc.defs.assets.steps import step
from cmsc.defs.dbt.project import manifest_json
from cmsc.defs.dbt.specs import Translator, report_tests, tested_model
from cmsc.defs.resources import DayBatch, Work
from cmsc.engine.models import models_in
from cmsc.runs import stages
from cmsc.runs.batch import Batch
from cmsc.runs.stages import MART_FOLDERS, STAGING_FOLDERS
from cmsc.store.tables import OUTPUTS

BATCH_FOLDERS = (*STAGING_FOLDERS, *MART_FOLDERS)
UNPUBLISHED = "It exists only while its days are settled, so it cannot be launched. `cmsc dbt` builds it to look at."


def model_specs() -> tuple[list[dg.AssetSpec], list[dg.AssetSpec]]:
    """The models that are published with their days, and all else that a batch holds."""
    select = " ".join(BATCH_FOLDERS)
    specs = build_dbt_asset_specs(manifest=manifest_json(), select=select, dagster_dbt_translator=Translator())
    published = [spec for spec in specs if spec.key.path[-1] in OUTPUTS]
    others = [spec for spec in (*SCOPE_SPECS, *specs) if spec.key.path[0] not in OUTPUTS]
    return published, [spec.replace_attributes(description=f"{UNPUBLISHED}\n\n{spec.description}") for spec in others]


def model_checks() -> Sequence[dg.AssetCheckSpec]:
    tests = [node for node in manifest_json()["nodes"].values() if node["resource_type"] == "test"]
    return [
        dg.AssetCheckSpec(test["name"], asset=tested_model(test), description=test["description"] or None)
        for test in tests
        if tested_model(test) in models_in(*BATCH_FOLDERS)
    ]


@step
def dbt_staging(
    context: dg.OpExecutionContext, work: dg.ResourceParam[Work], batch: dg.ResourceParam[DayBatch]
) -> None:
    """dbt picks the rows that each day's run can see."""
    for one in batch.batches("staging"):
        stages.stage(one, partial(_with_dbt, context, work))


@step
def check_inputs(batch: dg.ResourceParam[DayBatch]) -> None:
    """A fault takes its day out of the batch. The others go on."""
    for one in batch.batches("checking"):
        stages.check(one)


@step
def dbt_models(context: dg.OpExecutionContext, work: dg.ResourceParam[Work], batch: dg.ResourceParam[DayBatch]) -> None:
    """dbt totalizes the meters, converts schedules and offers to the metering point, and tests the results."""
    for one in batch.batches("totalizing"):
        stages.totalize(one, partial(_with_dbt, context, work))


def _with_dbt(context: dg.OpExecutionContext, work: Work, batch: Batch, folders: Sequence[str]) -> None:
    """A model is observed, not materialized: only what is published turns green."""
    results = work.dbt_build(batch.folder, folders)
    for result in results:
        if result.node.resource_type == NodeType.Model and result.node.name not in OUTPUTS:
            rows = result.adapter_response.get("rows_affected")  # a view has none until it is read
            counted = {} if rows is None else {"dagster/row_count": rows}
            seconds = round(result.execution_time, 3)
            context.log_event(dg.AssetObservation(result.node.name, metadata={"seconds": seconds, **counted}))
    report_tests(context, batch.con, results)
