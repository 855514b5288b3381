"""The dbt models of the folder `reports`, which no settlement builds: what each is made from, and its posting."""

from cmsc.reports.posted.posting import post, unposted_days
from cmsc.reports.posted.sources import (
    compliance_batches,
    report_rows,
    schedule_batches,
    schedule_inputs,
    unsettled_inputs,
)

__all__ = [
    "compliance_batches",
    "post",
    "report_rows",
    "schedule_batches",
    "schedule_inputs",
    "unposted_days",
    "unsettled_inputs",
]
