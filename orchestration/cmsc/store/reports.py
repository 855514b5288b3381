"""Tables that are posted apart from any settlement. Each is its own kind of version in the catalog."""

from __future__ import annotations

from cmsc.store.tables import (
    HOUR,
    INTERVAL,
    MW,
    PARTICIPANT,
    PRODUCT,
    RESOURCE,
    TEXT,
    TRADING_DATE,
    OutputColumn,
    OutputTable,
)

POSTED = "posted"  # stands for the run of a table that needs none

REVISED_SCHEDULES = OutputTable(
    "revised_schedules",
    "Both schedules, for energy and reserve, as issued and at the defined metering point (3.1.4A).",
    'resource_id, hour, "interval", product',
    (
        PARTICIPANT,
        RESOURCE,
        TRADING_DATE,
        HOUR,
        INTERVAL,
        PRODUCT,
        OutputColumn("issued_market_mw", MW, "The market schedule as issued."),
        OutputColumn("issued_dispatch_mw", MW, "The dispatch schedule as issued."),
        OutputColumn("factor", "DECIMAL(18,11)", "What both are multiplied by."),
        OutputColumn("market_mw", MW, "The market schedule at the metering point."),
        OutputColumn("dispatch_mw", MW, "The dispatch schedule at the metering point."),
    ),
    kinds=("revised_schedules",),
)
COMPLIANCE = OutputTable(
    "compliance",
    "Intervals in which a generator or load was outside the deadband around its energy dispatch.",
    'resource_id, hour, "interval"',
    (
        PARTICIPANT,
        RESOURCE,
        TRADING_DATE,
        HOUR,
        INTERVAL,
        OutputColumn("meter", TEXT, "`operational`, or `revenue` where telemetry is missing."),
        OutputColumn("instructed_mw", MW, "The dispatch: as issued for the operational meter, else converted."),
        OutputColumn("metered_mw", MW, "What that meter read."),
        OutputColumn("deviation_mw", MW, "Metered less instructed."),
        OutputColumn("deadband_mw", MW, "The largest deviation that complies."),
    ),
    kinds=("compliance",),
)
REPORTS = {table.name: table for table in (REVISED_SCHEDULES, COMPLIANCE)}
