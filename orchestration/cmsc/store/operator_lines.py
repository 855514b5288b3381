"""Every line of the operator's recorded statements, as a Parquet file for each participant, day and run.

The files are derived from the kept statements. Each comparison of a day writes them again, and so does the next
command that finds one missing.
"""

from __future__ import annotations

import hashlib
from datetime import date
from pathlib import Path

from cmsc.engine import parquet
from cmsc.rulebook import RUNS
from cmsc.store.home import Home
from cmsc.store.register_statements import RecordedStatement, recorded_statements
from cmsc.store.tables import (
    CHARGE_TYPE,
    DATE,
    FLAG,
    MONEY,
    SMALL,
    TEXT,
    WHOLE,
    OutputColumn,
    OutputTable,
    rows_query,
)

FOLDER = "operator-lines"
OPERATOR_LINES = OutputTable(
    "operator_lines",
    "Every line of the operator's recorded statements, whatever its charge type, with its whole amount in that run.",
    'trading_date, participant_id, run, record_type, charge_type, location, hour, "interval", line',
    (
        OutputColumn("run", TEXT, "The statement's run."),
        OutputColumn("participant_id", TEXT, "Whose statement it is."),
        OutputColumn("trading_date", DATE, "The statement's trading day."),
        OutputColumn("hour", SMALL, "Hour ending, or 0."),
        OutputColumn("interval", SMALL, "Five-minute interval, or 0."),
        OutputColumn("location", TEXT, "Field 8."),
        CHARGE_TYPE,
        OutputColumn("amount", MONEY, "Positive is paid to the participant. Blank if field 6 is no amount."),
        OutputColumn("tax", MONEY, "Field 35, or else the amount times the rate."),
        OutputColumn("checked", FLAG, "Whether the run of ours that it was compared with could check it."),
        OutputColumn("differs", FLAG, "Whether it differs from that run. Blank if it was not checked."),
        OutputColumn("resource_id", TEXT, "The resource whose `location_id` it has, or else the location."),
        OutputColumn("record_type", TEXT, "DP for a detail, MP for a manual line."),
        OutputColumn("line_date", DATE, "Field 3, which may be an earlier day."),
        OutputColumn("comment", TEXT, "A manual line's comment."),
        OutputColumn("file", TEXT, "The file that has its last record."),
        OutputColumn("line", WHOLE, "That record's line there."),
    ),
)


def lines_file(home: Home, statement: RecordedStatement) -> Path:
    whose = hashlib.sha256(statement.participant_id.encode()).hexdigest()[:16]
    return home.path / FOLDER / f"{statement.day}-{statement.run}-{whose}.parquet"


def operator_lines_query(
    home: Home, first: date = date.min, last: date = date.max, *, latest: bool = False, run: str | None = None
) -> str:
    """With `latest`, each participant's day has only its last run."""
    wanted = [it for it in recorded_statements(home) if first <= it.day <= last and run in (None, it.run)]
    in_order = sorted(wanted, key=lambda it: RUNS.index(it.run))
    chosen = {(it.participant_id, it.day, latest or it.run): it for it in in_order}.values()
    files = [path for statement in chosen if (path := lines_file(home, statement)).exists()]
    return f"select * from {parquet(files)}" if files else rows_query(OPERATOR_LINES)
