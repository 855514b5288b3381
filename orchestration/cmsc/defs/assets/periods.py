"""A billing period's manual lines, and its report."""

from typing import Any

import dagster as dg

from cmsc.billing.files import refresh_statements
from cmsc.defs.assets.days import DAY_TABLES
from cmsc.defs.assets.metadata import FilesBehind, described_columns, figures, log_check, materialization, provenance
from cmsc.defs.assets.steps import NotSettled, in_steps, step, table_spec
from cmsc.defs.partitions import Partitions, days_of_a_period, key_of
from cmsc.defs.resources import Work
from cmsc.reports.report import write_period_report
from cmsc.rulebook import Period
from cmsc.runs.closing import Unbalanced, close_period
from cmsc.settlement.lineage import parents
from cmsc.store import DAY, PERIOD

PERIODS_AT_ONCE = 12
MANUAL_LINES = dg.AssetKey("manual_lines")
PERIOD_BALANCES = dg.AssetCheckSpec(
    "period_balances",
    asset=MANUAL_LINES,
    blocking=True,
    description="Postings and shares add to 0.00, apart from adjustments and amounts that name no participant. "
    "Skipped with `own_data`, and when no period closed with any lines.",
)
PERIOD_REPORT = dg.AssetSpec(
    "period_report",
    deps=[MANUAL_LINES],
    description="The billing period on one HTML page that works offline, as `cmsc report` writes it. A row is a page.",
    group_name="billing_period",
    metadata=described_columns([("page", "VARCHAR", "Its HTML.")]),
    kinds={"python"},
)


def period_assets(partitions: Partitions) -> dg.AssetsDefinition:
    deps = [
        dg.AssetDep(name, partition_mapping=days_of_a_period()) if name in DAY_TABLES else name
        for name in parents("manual_lines")
    ]
    specs = [table_spec("manual_lines", "billing_period", deps), PERIOD_REPORT]
    steps = [post_and_share, restate_last_days, write_reports]
    return in_steps("periods", steps, specs, [PERIOD_BALANCES], partitions.periods, PERIODS_AT_ONCE)


@step
def post_and_share(context: dg.OpExecutionContext, work: dg.ResourceParam[Work]) -> None:
    """Closes each period whose days are all settled: its postings, and the shares of 4.8."""
    if context.selected_asset_keys == {PERIOD_REPORT.key}:
        return
    home, files_behind = work.request.home, FilesBehind(work.request.home)
    try:
        for request, plan in work.period_plans():
            work.ended.append(close_period(request, work.kept, plan))
    except Unbalanced as error:
        _balance(context, [str(error)])
        raise
    closed = [(plan, plan.issued) for plan in work.ended if plan.issued and work.is_green(plan)]
    made_from = provenance(context.instance, map(dg.AssetKey, parents("manual_lines")))
    for ended, version in closed:
        # Adjustments are published with their days.
        period = Period.of(ended.day)
        versions = [version, *home.catalog.select(DAY, ended.run, period.first, period.last)]
        shown = figures("manual_lines", versions) | files_behind(versions) | _report_link(period, ended.run)
        context.log_event(materialization("manual_lines", ended, made_from, **shown))
    if any(p.needs_run and not p.own_data and v.summary.rows.get("manual_lines") for p, v in closed):
        _balance(context, [])


@step
def restate_last_days(work: dg.ResourceParam[Work]) -> None:
    """A period's lines go on the statements of its last day."""
    if work.request.home.settings.statement_files:
        for plan in filter(work.is_green, work.ended):
            refresh_statements(work.request.home, plan.day, plan.day)


@step
def write_reports(context: dg.OpExecutionContext, work: dg.ResourceParam[Work]) -> None:
    """One page for each closed period, if the run asks for `period_report`."""
    if PERIOD_REPORT.key not in context.selected_asset_keys:
        return
    home = work.request.home
    asked = {(run, Period.of(day).last) for run, days in work.dates.items() for day in days}
    unsettled = {(plan.run, plan.day) for plan in work.ended if not work.is_green(plan)}
    closed = (asked - unsettled) & home.catalog.current(PERIOD).keys()
    for run, last_day in sorted(closed):
        path = write_period_report(home, Period.of(last_day), run)
        shown = _report_link(Period.of(last_day), run) | {"report file": dg.MetadataValue.path(path)}
        shown["dagster/row_count"] = 1
        context.log_event(dg.AssetMaterialization(PERIOD_REPORT.key, None, shown, key_of(PERIOD, run, last_day)))
    if still_open := sorted(asked - unsettled - closed):
        raise NotSettled([f"{Period.of(day)} {run} is not closed. Launch manual_lines." for run, day in still_open])


def _report_link(period: Period, run: str) -> dict[str, Any]:
    """`cmsc ui` draws the page when it is asked for. With no host in it, the link works through any tunnel."""
    return {"report": dg.MetadataValue.url(f"/reports/{period}-{run}.html")}


def _balance(context: dg.OpExecutionContext, out_of_balance: list[str]) -> None:
    found = {"out of balance": dg.MetadataValue.json(out_of_balance)}
    log_check(context, "manual_lines", PERIOD_BALANCES.name, not out_of_balance, found)
