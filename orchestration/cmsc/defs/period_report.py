"""A billing period's HTML page, as an asset.

It shares the step of `manual_lines`. That step reports each partition by itself and yields no
output, so Dagster would skip a step that came after it.
"""

from collections.abc import Iterable
from typing import Any

import dagster as dg

from cmsc.analysis.report import report_path
from cmsc.defs.partitions import key_of
from cmsc.rulebook import Period
from cmsc.store import PERIOD, Home

PERIOD_REPORT = dg.AssetSpec(
    "period_report",
    deps=["manual_lines"],
    description="The billing period on one HTML page that works offline, as `cmsc report` writes it. A row is a page.",
    group_name="billing_period",
    metadata={"dagster/column_schema": dg.TableSchema([dg.TableColumn("page", "VARCHAR", "Its HTML.")])},
    kinds={"python"},
    skippable=True,
)


def report_links(home: Home, period: Period, run: str) -> dict[str, Any]:
    """A browser may refuse to follow a link to a file, hence the path too."""
    path = report_path(home, period, run)
    return {"report": dg.MetadataValue.url(path.as_uri()), "report file": dg.MetadataValue.path(path)}


def write_reports(context: dg.AssetExecutionContext, home: Home, periods: Iterable[tuple[str, Period]]) -> None:
    # Importing Altair would add a second to every `settle`.
    from cmsc.analysis.report.figures import figures_of
    from cmsc.analysis.report.page import write_report
    from cmsc.analysis.report.scope import Scope

    for run, period in sorted(set(periods)):
        scope = Scope.of(home, period, run)
        write_report(report_path(home, period, run), scope, figures_of(home, scope))
        metadata = report_links(home, period, run) | {"dagster/row_count": 1}
        context.log_event(dg.AssetMaterialization(PERIOD_REPORT.key, None, metadata, key_of(PERIOD, run, period.last)))
