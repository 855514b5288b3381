"""Schema `inputs`: each input table as the latest runs saw it.

The staging models decide what a run sees, so their own SQL is put into each view.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from cmsc.engine import identifier, literal, sql_beside
from cmsc.engine.models import model
from cmsc.ingest.columns import InputTable
from cmsc.ingest.load import LINE_BITS, input_rows
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.staged import staged_rows
from cmsc.ingest.tables import TABLES
from cmsc.store import DAY, PERIOD, Version
from cmsc.store.tables import TEXT, WHOLE, OutputColumn, OutputTable
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.views import View

ORIGIN = (OutputColumn("file", TEXT, "The file that gave the row."), OutputColumn("line", WHOLE, "Its line there."))
SPREAD = OutputColumn("interval", "TINYINT", "Five-minute interval, 1 to 12. An hourly row is spread over all 12.")
SEEN_BY = {
    "day": "As each day's latest run saw it.",
    "standing": "As the latest runs saw it. Where their days saw different rows, valid_from and valid_to part them.",
    "period": "As the period's latest close saw it, or else its last settled day.",
}


def _staged(table: InputTable, rows: str, versions: str) -> str:
    """A `with` clause that ends in the table's staging model, on these rows and for these versions."""
    steps = {"batch_days": f"from latest.versions where {versions}", f"inputs_{table.name}": rows}
    materialized = set()

    def add(name: str) -> None:
        for parent in model(name).parents:
            add(parent)
        # A step of a `with` cannot have a schema in its name.
        steps[name] = model(name, "{}_{}").sql
        if model(name).materialized == "table":
            materialized.add(name)

    add(f"stg_{table.name}")
    return "with " + ",\n".join(
        f"{name} as {'' if name in materialized else 'not materialized'} (\n{sql}\n)" for name, sql in steps.items()
    )


def _daily_query(table: InputTable, stored: str) -> str:
    return f"""{_staged(table, f"from {stored}", f"kind = '{DAY}'")}
        select *, stored.file_names()[(file_line >> {LINE_BITS}) + 1] as file, file_line & {2**LINE_BITS - 1} as line
        from ({staged_rows(table, f"inputs_{table.name}")})"""


def _daily_rows(table: InputTable, scope: Scope) -> str:
    return input_rows(scope.snapshot, table.name)


def name_files(names: Sequence[str]) -> str:
    return f"create or replace macro stored.file_names() as {literal(json.dumps(names))}::json::varchar[]"


def renumbered(rows: str, files_before: int) -> str:
    """Each month numbers its files from 0, and staging needs every `file_line` to be its own."""
    return f"select * replace (file_line + {files_before << LINE_BITS} as file_line) from ({rows})"


def _undated_rows(table: InputTable, month: Scope) -> str:
    """The rows that each version saw, with its day. Versions that read the same files share a part of the query."""
    closes = [version for version in month.latest if version.kind == PERIOD]
    alike: defaultdict[str, list[Version]] = defaultdict(list)
    for version in month.days if table.span == "standing" else closes or month.days[-1:]:
        # In a home of format 1, an entry does not name its table.
        own = [file for file in month.listings[version.publication] if file.get("table") in (table.name, None)]
        alike[json.dumps(own)].append(version)
    parts = []
    for listing, versions in (alike or {"[]": []}).items():
        rows = input_rows(Snapshot.stored(month.home.parsed, json.loads(listing)), table.name)
        chosen = literal([f"{version.kind} {version.day}" for version in versions])
        parts.append(
            f"""({_staged(table, rows, f"list_contains({chosen}, concat(kind, ' ', trading_date))")}
            {staged_rows(table, f"inputs_{table.name}")})"""
        )
    return " union all ".join(parts)


def _undated_query(table: InputTable, stored: str) -> str:
    if table.span == "standing":
        return f"with seen as (from {stored}) from ({sql_beside(__file__, 'standing')})"
    last = f"select last_day(max(trading_date)) from latest.versions where kind in ('{DAY}', '{PERIOD}')"
    # Every month sees every case, and the last one sees them as they now stand.
    return f"from {stored} where last_day(trading_date) = ({last})" if table.name == "cases" else f"from {stored}"


def _view(table: InputTable) -> View:
    columns = tuple(
        SPREAD if c.name == "interval" else OutputColumn(c.name, c.sql_type, c.about) for c in table.columns
    )
    daily = table.span == "day"
    about, order = f"{table.about} {SEEN_BY[table.span]}", ", ".join(map(identifier, table.key))
    return View(
        "inputs",
        OutputTable(table.name, about, order, (*columns, *ORIGIN) if daily else columns),
        partial(_daily_rows if daily else _undated_rows, table),
        partial(_daily_query if daily else _undated_query, table),
        by_month=True,
        numbers_files=daily,
    )


INPUT_VIEWS = tuple(_view(table) for table in TABLES.values())
INPUT_NAMES = tuple(view.name for view in INPUT_VIEWS)
