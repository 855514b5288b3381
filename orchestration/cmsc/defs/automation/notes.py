"""Notes on the partitions that stay green although their input has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import dagster as dg

from cmsc.defs.advice import for_the_ui

MOST_NOTES = 10_000  # Dagster gives no more events at once
LAPSED = "No change of input waits for this run any more."


def changed_notes(
    instance: dg.DagsterInstance, assets: Sequence[str], notes: Mapping[dg.MultiPartitionKey, str]
) -> list[dg.AssetObservation]:
    """The events that make the assets show these notes, by partition, and take back any others."""
    shown: dict[str, object] = {}
    for record in reversed(instance.fetch_observations(dg.AssetKey(assets[0]), MOST_NOTES).records):
        if (
            record.partition_key
            and record.asset_observation
            and (note := record.asset_observation.metadata.get("note"))
        ):
            shown[record.partition_key] = note.value
    wanted = dict.fromkeys(shown, LAPSED) | {str(key): for_the_ui(note) for key, note in notes.items()}
    return [
        dg.AssetObservation(asset, partition=key, metadata={"note": note})
        for key, note in wanted.items()
        if shown.get(key) != note
        for asset in assets
    ]
