"""The three tables of the operator's 2003 study of dispatch at the defined metering point, for any settled range."""

from cmsc.reports.study.impact import impact_table, rule_of_thumb
from cmsc.reports.study.meters import meters_table
from cmsc.reports.study.payments import payments_table
from cmsc.reports.study.table import StudyTable

__all__ = ["StudyTable", "impact_table", "meters_table", "payments_table", "rule_of_thumb"]
