"""The input tables as assets, and the days and rules of a batch."""

from collections.abc import Iterator

import dagster as dg

from cmsc.defs.assets.metadata import declared_columns, described_columns, file_label
from cmsc.defs.resources import Work
from cmsc.ingest.columns import InputTable
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import SQL_TYPES

FILES = dg.AssetKey("input_files")
FILES_LISTED = 200
SECTIONS = {
    **dict.fromkeys(("resources", "prices", "schedules", "offers"), "3.5.2"),
    **dict.fromkeys(("totalization", "dmp_factors", "meters", "telemetry"), "3.1.4A"),
    **dict.fromkeys(("period_amounts", "market_totals"), "4.8"),
    "events": "3.5.1A to 3.5.9",
    "cases": "3.5.6E",
    "adjustments": "6.5.3",
}


def _spec(table: InputTable) -> dg.AssetSpec:
    return dg.AssetSpec(
        ["inputs", table.name],
        deps=[FILES],
        description=f"{table.about} Every row that the files give for {SECTIONS[table.name]}, with its file and line.",
        metadata=declared_columns(table.stored),
        kinds={"duckdb"},
    )


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            FILES,
            description="The input folder. Each file is parsed once, and kept by its content.",
            metadata=described_columns([("name", "VARCHAR", "Its path there."), ("sha256", "VARCHAR", "Its hash.")]),
        ),
        *map(_spec, TABLES.values()),
    ],
    group_name="inputs",
    can_subset=True,
    op_tags={"dagster/priority": 1},  # first in its run, though only models that cannot be launched depend on it
)
def inputs(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.MaterializeResult[None]]:
    """Each asset lists all the files in force, whichever days this run settles."""
    for key in sorted(context.selected_asset_keys, key=lambda key: key != FILES):
        parts = work.snapshot.parts if key == FILES else work.snapshot.of(key.path[-1])
        given = [stored for stored in parts if not stored.remainder]
        files = sorted(set(map(file_label, given)))
        if (more := len(files) - FILES_LISTED) > 0:
            files[FILES_LISTED:] = [f"and {more:,} more, which `cmsc files` lists"]
        rows = sum(stored.part.rows for stored in given)
        yield dg.MaterializeResult(asset_key=key, metadata={"dagster/row_count": rows, "files": files})


# Like most of the models, these exist only inside a batch.
SCOPE_SPECS = [
    dg.AssetSpec(
        ["batch", "days"],
        deps=[FILES],
        description="The batch's days that need settling, each with the last `received` date that it sees.",
        group_name="staging",
        metadata=described_columns([("trading_date", "DATE", "The day."), ("as_of", "DATE", "Its run's date.")]),
    ),
    dg.AssetSpec(
        ["batch", "rules"],
        description="The rulebook's values on each day of the batch. Each column cites its section.",
        group_name="staging",
        metadata=described_columns(
            (e.name, SQL_TYPES[e.type], f"{e.about} ({e.section})") for e in Rulebook.load().entries.values()
        ),
    ),
]
