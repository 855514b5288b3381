"""The dbt models of the folder `reports`, which no settlement builds: what each is made from, and its posting."""

from cmsc.analysis.posted.posting import post, unposted_days
from cmsc.analysis.posted.sources import (
    compliance_batches,
    report_rows,
    schedule_bases,
    schedule_batches,
    unsettled_bases,
)

__all__ = [
    "compliance_batches",
    "post",
    "report_rows",
    "schedule_bases",
    "schedule_batches",
    "unposted_days",
    "unsettled_bases",
]
