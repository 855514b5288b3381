"""What the UI shows of a published table: its columns, their lineage, and each partition's figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import dagster as dg

from cmsc.defs.partitions import key_of
from cmsc.faults import listed
from cmsc.runs.day_plan import Plan
from cmsc.store.tables import OUTPUTS, RUN, VERSION


def column_lineage(made_from: Mapping[str, Sequence[str]]) -> dict[str, dg.TableColumnLineage]:
    """From `{column: ["asset.column", ...]}`."""
    deps = {
        column: [dg.TableColumnDep(dg.AssetKey(asset), name) for asset, name in (s.split(".") for s in sources)]
        for column, sources in made_from.items()
    }
    return {"dagster/column_lineage": dg.TableColumnLineage(deps)}


def columns_of(table: str) -> dict[str, dg.TableSchema]:
    columns = [
        dg.TableColumn(column.name, column.sql_type, column.about) for column in (RUN, *OUTPUTS[table].columns, VERSION)
    ]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def materialization(asset: str, table: str | None, plan: Plan, **more: Any) -> dg.AssetMaterialization:
    """One partition's event. Its data version is the published one, so an unchanged rerun outdates nothing."""
    version = plan.issued
    summary = version.summary if version else {"rows": {}, "dollars": {}}
    metadata: dict[str, Any] = {"version": version.number if version else 0, "as of": str(plan.as_of), **more}
    if table:
        metadata["dagster/row_count"] = summary["rows"].get(table, 0)
        if any(column.name == "amount" for column in OUTPUTS[table].columns):
            dollars = Decimal(summary["dollars"].get(table, "0.00"))
            # Dagster plots floats. The exact figure stands beside it.
            metadata |= {"dollars": float(dollars), "exact dollars": str(dollars)}
    if version and version.warnings and table in ("cmsc_lines", "manual_lines"):
        metadata["warnings"] = listed(version.warnings)
    return dg.AssetMaterialization(
        asset,
        partition=key_of(plan.kind, plan.run, plan.day),
        metadata=metadata,
        tags={"dagster/data_version": f"{version.input_hash[:16]}-{version.number}" if version else "empty"},
    )
