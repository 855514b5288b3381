"""A trading day's tables and statements. The tables are published together, so launching one settles the day."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from cmsc.billing.files import refresh_statements
from cmsc.defs.assets.metadata import FilesBehind, described_columns, figures, log_check, materialization
from cmsc.defs.assets.models import check_inputs, dbt_models, dbt_staging, model_checks
from cmsc.defs.assets.steps import in_steps, step, table_spec
from cmsc.defs.partitions import Partitions
from cmsc.defs.resources import DayBatch, Work
from cmsc.runs import stages
from cmsc.runs.batch import LONGEST_BATCH
from cmsc.settlement import charges
from cmsc.settlement.lineage import parents

LINE_TABLES = ("cmsc_lines", "recoveries", "withdrawals", "uplift_lines", "charge_lines")
DAY_TABLES = ("delivered_energy", *LINE_TABLES)
HOURS_BALANCE = dg.AssetCheckSpec(
    "hours_balance",
    asset="uplift_lines",
    blocking=True,
    description="Every hour's CMSC and uplift add to 0.00. Skipped with `own_data`, and when there are no lines.",
)
STATEMENTS = dg.AssetSpec(
    "statements",
    deps=[*(table for table in LINE_TABLES if table in charges.LINE_TABLES), "stg_adjustments"],
    description="Each participant's statement file (3.5.5, 6.5.3), under `statements/` in the home. "
    "A period's last day is written again when the period closes. A row is a file.",
    group_name="daily_settlement",
    metadata=described_columns([("record", "VARCHAR", "H, SC, DP or MP.")]),
    kinds={"python"},
)


def day_assets(partitions: Partitions, models: Sequence[dg.AssetSpec]) -> dg.AssetsDefinition:
    return in_steps(
        "days",
        [load_batch, dbt_staging, check_inputs, dbt_models, compute_lines, publish_days, write_statements],
        [*models, *(table_spec(table, "daily_settlement", parents(table)) for table in LINE_TABLES), STATEMENTS],
        [*model_checks(), HOURS_BALANCE],
        partitions.days,
        LONGEST_BATCH,
    )


@step
def load_batch(batch: dg.ResourceParam[DayBatch]) -> None:
    """Finds which days need settling, and opens a private database on their input and rules."""
    batch.batches("loading")


@step
def compute_lines(context: dg.OpExecutionContext, batch: dg.ResourceParam[DayBatch]) -> None:
    """CMSC, its exclusions and recoveries, the hourly uplift, and the other charges."""
    for one in batch.batches("computing lines"):
        stages.settle(one)
    if (hours := batch.unbalanced_hours()) is not None:
        found = {"out of balance": dg.MetadataValue.json([str(hour) for hour in hours])}
        log_check(context, "uplift_lines", HOURS_BALANCE.name, not hours, found)


@step
def publish_days(
    context: dg.OpExecutionContext, work: dg.ResourceParam[Work], batch: dg.ResourceParam[DayBatch]
) -> None:
    """Writes the settled days' tables, and records why the others were refused."""
    if not context.selected_asset_keys:  # only checks were launched
        return
    if batch.publish():
        # Some refused days no longer exist. Once Dagster forgets their failure, this run leaves them as missing.
        context.instance.wipe_asset_cached_status([dg.AssetKey(name) for name in (*DAY_TABLES, "statements")])
    files_behind = FilesBehind(work.request.home)
    for plan in filter(work.is_green, work.ended):
        versions = [plan.issued] if plan.issued else []
        files = files_behind(versions)
        for table in DAY_TABLES:
            context.log_event(materialization(table, plan, **figures(table, versions), **files))


@step
def write_statements(context: dg.OpExecutionContext, work: dg.ResourceParam[Work]) -> None:
    """A file for each participant and day, unless the settings leave them to `cmsc statement`."""
    home, green = work.request.home, list(filter(work.is_green, work.ended))
    days = [plan.day for plan in green]
    files = refresh_statements(home, min(days), max(days)) if days and home.settings.statement_files else {}
    note = {} if home.settings.statement_files else {"on demand": "`cmsc statement` prints any of them."}
    for plan in green:
        shown: dict[str, Any] = {"dagster/row_count": files.get((plan.run, plan.day), 0), **note}
        context.log_event(materialization("statements", plan, **shown))
