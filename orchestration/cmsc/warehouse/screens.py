"""Table `screens`: the findings as they were last kept."""

from __future__ import annotations

from pathlib import Path

from cmsc.engine import parquet
from cmsc.store import DAY, Home
from cmsc.store.tables import (
    DATE,
    MONEY,
    PARTICIPANT,
    RESOURCE,
    SMALL,
    TEXT,
    OutputColumn,
    OutputTable,
    rows_query,
)
from cmsc.warehouse.scope import Scope

SCREENS = OutputTable(
    "screens",
    "Leads to credits that should perhaps be taken back. A day has none here until it is screened, after its run.",
    "at_risk desc, trading_date, resource_id, from_hour, screen",
    (
        OutputColumn("screen", TEXT, "The screen that found it."),
        PARTICIPANT,
        RESOURCE,
        OutputColumn("trading_date", DATE, "The first trading day."),
        OutputColumn("from_hour", SMALL, "First hour of the first day."),
        OutputColumn("to_hour", SMALL, "Last hour of the last day."),
        OutputColumn("at_risk", MONEY, "What the suggested event would take, or else the CMSC of those hours."),
        OutputColumn("evidence", TEXT, "What was seen, in a sentence."),
        OutputColumn("suggested_event", TEXT, "The kind of event that would take it back, if there is one."),
        OutputColumn("suggested_price", MONEY, "That event's price, if it needs one and the finding has only one."),
        OutputColumn("run_began", DATE, "For a screen of days in a row, the first of them, paid or not."),
        OutputColumn("last_date", DATE, "The last trading day."),
        OutputColumn("finding_id", TEXT, "Its id, for `cmsc screen dismiss` and `cmsc cases open`."),
    ),
)


def findings_file(home: Home) -> Path:
    """It has the table's columns, and the `publications` that were screened, one for each day of the finding."""
    return home.path / "screened" / "screens.parquet"


def kept_findings(scope: Scope) -> str:
    """A finding is left out if any of its days was settled again since it was screened."""
    if not scope.days or not (path := findings_file(scope.home)).exists():
        return rows_query(SCREENS)
    return f"""select * exclude (publications) from {parquet([path])} as found
        where publications = (
            select list(days.publication order by days.trading_date) from latest.versions as days
            where days.kind = '{DAY}' and days.trading_date between found.trading_date and found.last_date
        )"""
