"""dbt's models as Dagster's assets, and its tests as their checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator
from dbt.artifacts.resources.types import NodeType
from dbt.artifacts.schemas.run import RunResult

from cmsc.defs.assets.metadata import described_columns, log_check
from cmsc.defs.dbt.project import manifest_json
from cmsc.engine import Connection, scalar
from cmsc.faults import BrokenInvariant
from cmsc.ingest.tables import TABLES

# The columns that staging derives, each with the input columns that it may be derived from.
_STAGED = {
    "slot": ("hour", "interval"),
    "from_slot": ("from_hour", "from_interval"),
    "to_slot": ("to_hour", "to_interval"),
    "curve": ("price", "quantity_mw"),
    "trading_date": ("valid_from", "valid_to", "billing_period", "determined_on"),
}


class Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
        return str(dbt_resource_props["fqn"][1])

    def get_metadata(self, dbt_resource_props: Mapping[str, Any]) -> Mapping[str, Any]:
        columns = dbt_resource_props["columns"].values()
        made_from = {c["name"]: sources for c in columns if (sources := _made_from(c, dbt_resource_props))}
        described = described_columns(
            ((c["name"], c["data_type"] or "?", c["description"]) for c in columns), made_from
        )
        docs = dg.MetadataValue.url(f"/dbt/#!/model/{dbt_resource_props['unique_id']}")
        return {**super().get_metadata(dbt_resource_props), **(described if columns else {}), "dbt docs": docs}


def _made_from(column: Mapping[str, Any], model: Mapping[str, Any]) -> list[str]:
    """As the column declares. Otherwise a staging model's column is that of its input table, or one of `_STAGED`."""
    if declared := column["config"]["meta"].get("made_from"):
        return list(declared)
    read = [TABLES[table] for source, table in model.get("sources", []) if source == "inputs" and table in TABLES]
    if model["fqn"][1] != "staging" or not read:
        return []
    table, name = read[0], column["name"]
    if name.endswith("file_line"):
        return ["input_files.name"]
    given = [own.name for own in table.stored]
    sources = [name] if name in given else _STAGED.get(name, ())
    return [f"inputs/{table.name}.{source}" for source in sources if source in given]


def report_tests(context: dg.OpExecutionContext, con: Connection, results: Sequence[RunResult]) -> None:
    """Show each dbt test as its model's check, and stop if one failed. A test of no rows shows as skipped."""
    tests = [result for result in results if result.node.resource_type == NodeType.Test and result.status != "skipped"]
    for test in tests:
        model = tested_model(manifest_json()["nodes"][test.node.unique_id])
        if test.failures or scalar(con, f"select exists (from {model})"):
            found = {"bad rows": dg.MetadataValue.int(test.failures or 0)}
            log_check(context, model, test.node.name, not test.failures, found)
    if failed := [test.node.name for test in tests if test.status == "fail"]:
        raise BrokenInvariant(f"The dbt test {failed[0]} failed, so nothing was published.")


def tested_model(test: Mapping[str, Any]) -> str:
    return str(test["attached_node"]).rpartition(".")[2]
