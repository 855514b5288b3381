"""Table 1: what was paid."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.engine import records, sql_beside
from cmsc.reports.study.table import StudyTable
from cmsc.store import Home, Version
from cmsc.store.reading import reading


def payments_table(home: Home, days: Sequence[Version]) -> StudyTable:
    with reading(home, list(days), ["cmsc_lines"]) as con:
        rows = records(con, sql_beside(__file__, "payments"))
    about = "Dollars paid on the day. Energy is split by sign, and by constrained on or off; reserve is net."
    return StudyTable(1, "CMSC for energy and operating reserve", about, rows)
