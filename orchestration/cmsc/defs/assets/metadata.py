"""What the UI shows of a table: its columns and what they are made from, and each partition's figures and files."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import dagster as dg

from cmsc.defs.advice import for_the_ui
from cmsc.defs.partitions import key_of
from cmsc.desk.addresses import address
from cmsc.faults import listed
from cmsc.ingest.columns import InputColumn
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.runs.plan import Plan
from cmsc.runs.wording import why_not
from cmsc.settlement.charges import LINE_TABLES
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.tables import OUTPUTS, OutputColumn

FILES_NAMED = 40  # for each table


def described_columns(
    columns: Iterable[tuple[str, str, str]], made_from: Mapping[str, Sequence[str]] | None = None
) -> dict[str, Any]:
    """From each column's name, type and description, and `{column: ["asset.column", ...]}`.

    The open-source UI does not draw `dagster/column_lineage`, so each description ends with links to its sources.
    """
    sources = {column: [source.split(".") for source in names] for column, names in (made_from or {}).items()}

    def described(name: str, sql_type: str, about: str) -> dg.TableColumn:
        links = ", ".join(f"[{asset}.{column}](/assets/{asset})" for asset, column in sources.get(name, []))
        return dg.TableColumn(name, sql_type, f"{about} Made from {links}." if links else about)

    schema = {"dagster/column_schema": dg.TableSchema([described(*column) for column in columns])}
    deps = {
        column: [dg.TableColumnDep(dg.AssetKey.from_user_string(asset), name) for asset, name in pairs]
        for column, pairs in sources.items()
    }
    return schema | ({"dagster/column_lineage": dg.TableColumnLineage(deps)} if deps else {})


def declared_columns(
    columns: Iterable[InputColumn | OutputColumn], made_from: Mapping[str, Sequence[str]] | None = None
) -> dict[str, Any]:
    return described_columns(((column.name, column.sql_type, column.about) for column in columns), made_from)


def materialization(
    asset: str, plan: Plan, tags: Mapping[str, str] | None = None, **metadata: Any
) -> dg.AssetMaterialization:
    """One partition's event. Its data version is the published one, so an unchanged rerun outdates nothing."""
    version = plan.issued
    metadata |= {"version": version.number if version else 0, "as of": str(version.as_of if version else plan.as_of)}
    if not plan.settled:
        metadata["note"] = for_the_ui(f"Left as it was: {why_not(plan)}.")
    elif version and version.summary.copied_from:
        metadata["note"] = (
            f"Its rows and rules are those of the {version.summary.copied_from} run, whose amounts it took."
        )
    if version:
        page = address(plan.label, run=plan.run, charge=LINE_TABLES.get(asset) if plan.kind == DAY else None)
        metadata["desk"] = dg.MetadataValue.url(page)
    if version and version.warnings and asset in ("cmsc_lines", "manual_lines"):
        metadata["warnings"] = list(map(for_the_ui, listed(version.warnings)))
    data_version = f"{version.input_hash[:16]}-{version.number}" if version else "empty"
    return dg.AssetMaterialization(
        asset,
        partition=key_of(plan.kind, plan.run, plan.day),
        metadata=metadata,
        tags={"dagster/data_version": data_version, **(tags or {})},
    )


def log_check(context: dg.OpExecutionContext, asset: str, name: str, passed: bool, found: Mapping[str, Any]) -> None:
    """From the step that made the check. Only a graph's last step could yield it."""
    context.log_event(dg.AssetCheckEvaluation(dg.AssetKey(asset), name, passed, found))  # type: ignore[arg-type]


def provenance(instance: dg.DagsterInstance, upstream: Iterable[dg.AssetKey]) -> dict[str, str]:
    """The tags by which Dagster knows what an output was made from.

    With them a partition is "Unsynced" once one upstream has a new version. Without, whenever one was never run.
    """
    tags = {"dagster/code_version": "cmsc"}
    for key in upstream:
        latest = instance.fetch_materializations(key, limit=1).records
        tags[f"dagster/input_event_pointer/{key.to_user_string()}"] = str(latest[0].storage_id) if latest else "NULL"
        # This one counts only for a model, which has no version.
        tags[f"dagster/input_data_version/{key.to_user_string()}"] = "INITIAL"
    return tags


def figures(table: str, versions: Sequence[Version]) -> dict[str, Any]:
    """The rows and dollars that these versions hold of a table."""
    found: dict[str, Any] = {"dagster/row_count": sum(v.summary.rows.get(table, 0) for v in versions)}
    if any(column.name == "amount" for column in OUTPUTS[table].columns):
        dollars = sum((v.summary.dollars.get(table, 0) for v in versions), Decimal("0.00"))
        # Dagster plots floats. The exact figure stands beside it.
        found |= {"dollars": float(dollars), "exact dollars": str(dollars)}
    return found


class FilesBehind:
    """The input files that versions were made from, as their manifests list them."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._read: dict[int, Snapshot] = {}

    def __call__(self, versions: Iterable[Version]) -> dict[str, Any]:
        names: defaultdict[str, set[str]] = defaultdict(set)
        for version in versions:
            for stored in self._snapshot(version.publication, version.day).parts:
                names[stored.part.table].add(file_label(stored))
        lines = [f"- **{table}**: {_some(sorted(files))}" for table, files in sorted(names.items())]
        return {"files": dg.MetadataValue.md("\n".join(lines))} if lines else {}

    def _snapshot(self, publication: int, day: date) -> Snapshot:
        if publication not in self._read:
            self._read[publication] = Snapshot.stored(self._home.parsed, manifest_of(self._home, publication).inputs)
        return self._read[publication].within(day, day)


def file_label(stored: StoredPart) -> str:
    return f"{stored.name} (archived)" if stored.archived else stored.name


def _some(names: Sequence[str]) -> str:
    """Between backticks a file's name stays text, whatever Markdown it holds."""
    shown = ", ".join("`" + re.sub(r"[`\s]", " ", name) + "`" for name in names[:FILES_NAMED])
    return shown + (f" and {len(names) - FILES_NAMED:,} more" if len(names) > FILES_NAMED else "")
