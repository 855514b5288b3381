"""Dated rules as data, and the market's calendar."""

from cmsc.rulebook.book import Rulebook
from cmsc.rulebook.calendar import RECALCULATED, RUNS, Calendar, Period, days_between, today

__all__ = ["RECALCULATED", "RUNS", "Calendar", "Period", "Rulebook", "days_between", "today"]
