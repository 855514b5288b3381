"""The operator's CSV reports. Each is read as a wide table, like any other, and then turned on its side."""

from __future__ import annotations

from dataclasses import replace

from cmsc.ingest.columns import MW, PRICE, SIGNED_MW, TEXT, Column, Table
from cmsc.ingest.parts import Part
from cmsc.ingest.read.job import Job, query_on
from cmsc.ingest.tables import DAY, HOUR, RESOURCE

HOURLY_PRICES = Table(
    "the hourly price report",
    "One row for each hour.",
    "day",
    ("trading_date", "hour"),
    (
        DAY,
        HOUR,
        Column("hoep", PRICE, "Energy.", blank=True),
        Column("or_10_min_sync", PRICE, "10S.", required=False),
        Column("or_10_min_non_sync", PRICE, "10N.", required=False),
        Column("or_30_min", PRICE, "30R.", required=False),
    ),
)
GENERATOR_OUTPUT = Table(
    "the generator report",
    "One row for each generator, day and measurement.",
    "day",
    ("trading_date", "resource_id", "measurement"),
    (
        DAY,
        replace(RESOURCE, aliases=("Generator",)),
        Column("measurement", TEXT, "Only `Output` is telemetry."),
        *(Column(f"hour_{hour}", MW, "MW.", blank=True, bounds=SIGNED_MW) for hour in range(1, 25)),
    ),
)


def as_prices(job: Job, wide: Part) -> Part:
    return replace(_turned(job, HOURLY_PRICES, wide, "hourly_prices"), table="prices", hourly_report=True)


def as_telemetry(job: Job, wide: Part) -> Part:
    return replace(_turned(job, GENERATOR_OUTPUT, wide, "generator_output"), table="telemetry")


def _turned(job: Job, table: Table, wide: Part, query: str) -> Part:
    path, rows = job.write(query_on(query, report=job.rows_of(table, wide)))
    return replace(wide, parquet=path.name, rows=rows, first_line=0)
