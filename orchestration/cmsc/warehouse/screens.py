"""Table `screens`: the findings as they were last kept."""

from __future__ import annotations

from pathlib import Path

from cmsc.engine import parquet
from cmsc.store import DAY, Home
from cmsc.store.tables import (
    MONEY,
    PARTICIPANT,
    RESOURCE,
    SMALL,
    TEXT,
    TRADING_DATE,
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
        TRADING_DATE,
        OutputColumn("from_hour", SMALL, "First hour."),
        OutputColumn("to_hour", SMALL, "Last hour."),
        OutputColumn("at_risk", MONEY, "What the suggested event would take, or else the CMSC of those hours."),
        OutputColumn("evidence", TEXT, "What was seen, in a sentence."),
        OutputColumn("suggested_event", TEXT, "The kind of event that would take it back, if there is one."),
        OutputColumn("suggested_price", MONEY, "That event's price, if it needs one."),
    ),
)


def findings_file(home: Home) -> Path:
    """It has the table's columns, and the `publication` that was screened."""
    return home.path / "screened" / "findings.parquet"


def kept_findings(scope: Scope) -> str:
    """A day that was settled again since it was screened is left out."""
    if not scope.days or not (path := findings_file(scope.home)).exists():
        return rows_query(SCREENS)
    return f"""select * exclude (publication) from {parquet([path])}
        semi join (from latest.versions where kind = '{DAY}') using (publication, trading_date)"""
