"""A range of days on one HTML page. Drawing it is slow, so `page` is imported only by what draws."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from cmsc.rulebook import Period
from cmsc.store import Home


def report_path(home: Home, period: Period | str, run: str, participant: str | None = None) -> Path:
    whose = f"-{quote(participant, safe='')}" if participant else ""
    return home.path / "reports" / f"{period}-{run}{whose}.html"


def write_period_report(home: Home, period: Period, run: str) -> Path:
    # Importing Altair would add a second to every `settle`.
    from cmsc.reports.report.figures import figures_of
    from cmsc.reports.report.page import write_report
    from cmsc.reports.report.scope import ReportScope

    scope = ReportScope.of(home, period, run)
    write_report(report_path(home, period, run), scope, figures_of(home, scope))
    return report_path(home, period, run)
