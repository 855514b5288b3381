"""The input tables, the batch's days and its rules, as assets."""

from collections.abc import Iterator

import dagster as dg

from cmsc.defs.work import Work
from cmsc.ingest.tables import TABLES, Table
from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import SQL_TYPES
from cmsc.runs.batch import Stage

FILES, DAYS, RULES = (
    dg.AssetKey("input_files"),
    dg.AssetKey(["batch", "days"]),
    dg.AssetKey(["batch", "rules"]),
)
FILES_LISTED = 50


def _schema(*columns: tuple[str, str, str]) -> dict[str, dg.TableSchema]:
    return {"dagster/column_schema": dg.TableSchema([dg.TableColumn(*column) for column in columns])}


def _spec(table: Table) -> dg.AssetSpec:
    return dg.AssetSpec(
        ["inputs", table.name],
        deps=[FILES],
        description=f"{table.about} Every row that the files give, with its file and line.",
        metadata=_schema(*((column.name, column.sql_type, column.about) for column in table.stored)),
        kinds={"duckdb"},
    )


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            FILES,
            description="The input folder. Each file is parsed once, and kept by its content.",
            metadata=_schema(("name", "VARCHAR", "Its path in the folder."), ("sha256", "VARCHAR", "Its hash.")),
        ),
        *map(_spec, TABLES.values()),
        dg.AssetSpec(
            DAYS,
            deps=[FILES],
            description="The batch's days that need settling, each with the last `received` date that it sees.",
            metadata=_schema(("trading_date", "DATE", "The day."), ("as_of", "DATE", "Its run's date.")),
        ),
        dg.AssetSpec(
            RULES,
            description="The rulebook's values on each day of the batch. `cmsc rules` gives their sections.",
            metadata=_schema(
                *((e.name, SQL_TYPES[e.type], f"{e.about} ({e.section})") for e in Rulebook.load().entries.values())
            ),
        ),
    ],
    group_name="inputs",
    can_subset=True,
)
def inputs(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.MaterializeResult[None]]:
    work.advance(Stage.LOADED)
    batches = [day_run.batch for day_run in work.day_runs]
    snapshot = batches[0].snapshot if work.dates else work.snapshot
    for key in sorted(context.selected_asset_keys, key=lambda key: key != FILES):
        parts = snapshot.parts if key == FILES else snapshot.of(key.path[-1])
        rows = sum(len(batch.days) for batch in batches) if key in (DAYS, RULES) else sum(s.part.rows for s in parts)
        files = [stored.name for stored in parts[:FILES_LISTED]]
        yield dg.MaterializeResult(asset_key=key, metadata={"dagster/row_count": rows, "files": files})
