"""Statement lines, invoices and cases, by the SQL that their commands use."""

from __future__ import annotations

from cmsc.billing import lines
from cmsc.billing.statement_days import latest_statements
from cmsc.engine import parquet, sql_beside
from cmsc.ingest.tables import TABLES
from cmsc.runs import cases
from cmsc.store import DAY, PERIOD
from cmsc.store.invoices import INVOICES, TAX, issued_invoices, lines_file
from cmsc.store.tables import (
    AMOUNT,
    CHARGE_TYPE,
    DATE,
    FLAG,
    MONEY,
    PARTICIPANT,
    RESOURCE,
    SMALL,
    TEXT,
    TRADING_DATE,
    OutputColumn,
    OutputTable,
    rows_query,
)
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.views import View

TAX_RATE = OutputColumn("tax_rate", "DECIMAL(10,9)", "The rate of tax, as a fraction.")
SETTLEMENT_TYPE = OutputColumn("settlement_type", TEXT, "P, F or R for a line of that run, and C for a copied one.")
STATEMENT_RUN = OutputColumn("statement_run", TEXT, "The statement's run.")

STATEMENT_LINES = OutputTable(
    "statement_lines",
    "The lines of each day's latest statements. A later run copies the earlier lines and adds the differences.",
    'trading_date, participant_id, record_type, charge_type, resource_id, hour, "interval", first_stated_in, comment',
    (
        STATEMENT_RUN,
        PARTICIPANT,
        TRADING_DATE,
        OutputColumn("record_type", TEXT, "DP for a detail, MP for a manual line."),
        CHARGE_TYPE,
        OutputColumn("resource_id", TEXT, "The resource, if the line has one."),
        OutputColumn("hour", SMALL, "Hour ending. 0 on a manual line."),
        OutputColumn("interval", SMALL, "Five-minute interval. 0 on an hourly or manual line."),
        SETTLEMENT_TYPE,
        OutputColumn("first_stated_in", TEXT, "The run that first had the line."),
        AMOUNT,
        TAX_RATE,
        TAX,
        OutputColumn("comment", TEXT, "A manual line's comment."),
    ),
)
CASES = OutputTable(
    "cases",
    "Recovery cases (3.5.6E) with the amount at stake in the latest runs, and events that name no case yet.",
    "first_day, resource_id, section, case_id",
    (
        OutputColumn("case_id", TEXT, "The case. Blank for an event that names none."),
        PARTICIPANT,
        RESOURCE,
        OutputColumn("section", TEXT, "3.5.6B, 3.5.6C or 3.5.6D."),
        OutputColumn("first_day", DATE, "The first trading day of its events."),
        OutputColumn("last_day", DATE, "The last."),
        OutputColumn("at_stake", MONEY, "What the rule takes from its lines."),
        *(OutputColumn(c.name, c.sql_type, c.about) for c in TABLES["cases"].columns if c.name != "case_id"),
    ),
)
# As in statements/steps.sql.
_STEPS = OutputTable(
    "steps",
    "",
    "",
    (
        STATEMENT_RUN,
        TRADING_DATE,
        OutputColumn("of_period", FLAG, ""),
        OutputColumn("run", TEXT, ""),
        OutputColumn("earlier_run", TEXT, ""),
        SETTLEMENT_TYPE,
        TAX_RATE,
        OutputColumn("printed_tax_rate", TEXT, ""),
    ),
)


def _steps(scope: Scope) -> str:
    settled = {version.day for version in scope.latest if version.kind in (DAY, PERIOD)}
    versions = [version for version in scope.current if version.kind in (DAY, PERIOD) and version.day in settled]
    days = list(latest_statements(versions).values())
    return rows_query(_STEPS, list(lines.steps_of(scope.home, days)))


def _statement_lines(steps: str) -> str:
    return f"""with steps as (from {steps}), run_lines as not materialized ({lines.run_lines_in("main")})
        select * replace (nullif(resource_id, '') as resource_id) from ({sql_beside(lines.__file__, "lines")})"""


def issued_lines(scope: Scope) -> str:
    files = [lines_file(scope.home, invoice) for invoice in issued_invoices(scope.home.catalog)]
    return f"from {parquet(files)}" if files else rows_query(INVOICES)


def _cases(_: str) -> str:
    return f"""with case_events as (from latest.case_events), recoveries as (from latest.recoveries)
        from ({sql_beside(cases.__file__, "stakes")}) full join inputs.cases using (case_id)"""


STATEMENT_VIEWS = (
    View(
        "latest",
        STATEMENT_LINES,
        _steps,
        _statement_lines,
        by_month=True,
        reads=tuple(f"main.{name}" for name in lines.TABLES),
    ),
    View("latest", CASES, None, _cases, reads=("latest.case_events", "latest.recoveries", "inputs.cases")),
)
