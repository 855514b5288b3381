"""Tables that belong to the home rather than to one run."""

from __future__ import annotations

from cmsc.billing.journal_store import JOURNAL, journal_query
from cmsc.store.differences import DIFFERENCES, differences_query
from cmsc.store.estimates import ESTIMATES, estimates_query
from cmsc.store.invoices import INVOICES
from cmsc.warehouse.files import FILES, file_rows
from cmsc.warehouse.screens import SCREENS, kept_findings
from cmsc.warehouse.statements import issued_lines
from cmsc.warehouse.todo import TODO, kept_todo
from cmsc.warehouse.views import View

SCREENS_VIEW = View("main", SCREENS, kept_findings)
TODO_VIEW = View("main", TODO, lambda scope: kept_todo(scope.home))
RECORD_VIEWS = (
    View("main", INVOICES, issued_lines),
    View("main", FILES, file_rows),
    SCREENS_VIEW,
    View("main", DIFFERENCES, lambda scope: differences_query(scope.home)),
    View("main", ESTIMATES, lambda scope: estimates_query(scope.home)),
    View("main", JOURNAL, lambda scope: journal_query(scope.home)),
    TODO_VIEW,
)
