"""The views of `operator_lines`: every run's statements, and each day's latest."""

from __future__ import annotations

from dataclasses import replace

from cmsc.store.operator_lines import OPERATOR_LINES, operator_lines_query
from cmsc.warehouse.views import View

EVERY_STATEMENT = View(
    "main",
    replace(OPERATOR_LINES, about=f"{OPERATOR_LINES.about} It holds every run: filter on `run`, or use `latest`."),
    lambda scope: operator_lines_query(scope.home),
)
LATEST_STATEMENTS = View("latest", OPERATOR_LINES, lambda scope: operator_lines_query(scope.home, latest=True))
