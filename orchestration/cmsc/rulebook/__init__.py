"""Dated rules as data, and the market's calendar."""

from cmsc.rulebook.book import Rulebook
from cmsc.rulebook.calendar import RUNS, Calendar, Period, days_between, today

__all__ = ["RUNS", "Calendar", "Period", "Rulebook", "days_between", "today"]
