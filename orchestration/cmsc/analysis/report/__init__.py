"""A range of days on one HTML page. Drawing it is slow, so `page` is imported only by what draws."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from cmsc.rulebook import Period
from cmsc.store import Home


def report_path(home: Home, period: Period | str, run: str, participant: str | None = None) -> Path:
    whose = f"-{quote(participant, safe='')}" if participant else ""
    return home.path / "reports" / f"{period}-{run}{whose}.html"
