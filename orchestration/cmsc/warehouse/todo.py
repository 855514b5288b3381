"""Table `todo`. A client of `warehouse.duckdb` cannot make the list, so it sees the one that was last kept."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from cmsc.engine.files import write_atomically
from cmsc.ingest.stored import read_notes
from cmsc.store import Home
from cmsc.store.tables import DATE, MONEY, TEXT, OutputColumn, OutputTable, rows_query
from cmsc.warehouse import refresh_warehouse, state_of

TodoRows = Sequence[Sequence[object]]
TODO = OutputTable(
    "todo",
    "What needs a person, by deadline. Other clients than `cmsc` see it as `cmsc todo` last listed it.",
    "rowid",
    (
        OutputColumn("due", DATE, "The deadline, if a rule sets one."),
        OutputColumn("kind", TEXT, "Such as question, refused, run, close, notice, case, invoice or finding."),
        OutputColumn("subject", TEXT, "What is to be done."),
        OutputColumn("amount", MONEY, "The dollars at stake, once they are known."),
        OutputColumn("command", TEXT, "The command that deals with it."),
    ),
)
# An empty table would say that there is nothing to do.
OUT_OF_DATE = [(None, "list", "The home has changed since this list was last made.", None, "cmsc todo")]


def keep_todo(home: Home, rows: TodoRows) -> None:
    listed = json.dumps({"state": state_of(home), "rows": rows}, default=str)
    if home.writable and read_notes(_file(home)) != json.loads(listed):
        write_atomically(_file(home), listed)
        refresh_warehouse(home, force=True)


def kept_todo(home: Home) -> str:
    kept = read_notes(_file(home))
    return rows_query(TODO, kept["rows"] if kept and kept["state"] == state_of(home) else OUT_OF_DATE)


def _file(home: Home) -> Path:
    return home.work / "todo.json"
