"""When a notice of disagreement is due (6.6)."""

from __future__ import annotations

from datetime import date

from cmsc.rulebook import Calendar

OVERDUE, DUE_SOON = "overdue", "due soon"
SOON_BUSINESS_DAYS = 2


def statement_date(day: date, calendar: Calendar, run: str = "preliminary") -> date:
    """By the operator's calendar, whenever we issued our own run."""
    return calendar.run_date(run, day, date.max)


def notice_due(day: date, calendar: Calendar) -> date:
    return calendar.add_business_days(statement_date(day, calendar), calendar.rules.value("notice_days", day))


def deadline(due: date, on: date, calendar: Calendar) -> str:
    if due < on:
        return OVERDUE
    return DUE_SOON if due <= calendar.add_business_days(on, SOON_BUSINESS_DAYS) else ""
