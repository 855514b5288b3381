"""Correlation factors between operational and revenue meters: the study's Option A."""

from cmsc.reports.factors.derive import FILE_COLUMNS, derive, factor_rows
from cmsc.reports.factors.review import REVIEW_COLUMNS, review

__all__ = ["FILE_COLUMNS", "REVIEW_COLUMNS", "derive", "factor_rows", "review"]
