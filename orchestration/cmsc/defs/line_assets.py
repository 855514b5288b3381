"""The settlement's own assets: a day's lines, and a billing period's.

Each partition is reported by itself. So a refused day is red, beside the batch's green ones.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from itertools import product

import dagster as dg

from cmsc.defs.lineage import LINEAGE, parents
from cmsc.defs.metadata import column_lineage, columns_of, materialization
from cmsc.defs.partitions import Partitions, days_of_a_period
from cmsc.defs.period_report import PERIOD_REPORT, report_links, write_reports
from cmsc.defs.work import Work
from cmsc.faults import listed
from cmsc.rulebook import Period
from cmsc.runs.batch import LONGEST_BATCH, Stage
from cmsc.runs.closing import Unbalanced, close_period
from cmsc.runs.day_plan import Plan, State
from cmsc.runs.wording import why_not
from cmsc.statements.files import refresh_statements
from cmsc.store.tables import OUTPUTS
from cmsc.store.warehouse import refresh_warehouse

DAY_TABLES = ("cmsc_lines", "recoveries", "withdrawals", "uplift_lines")
PERIODS_AT_ONCE = 12
HOURS_BALANCE = dg.AssetCheckSpec(
    "hours_balance",
    asset="uplift_lines",
    blocking=True,
    description="Every hour's CMSC and uplift add to 0.00.",
)
PERIOD_BALANCES = dg.AssetCheckSpec(
    "period_balances",
    asset="manual_lines",
    blocking=True,
    description="Postings and shares add to 0.00, apart from adjustments and amounts that name no participant.",
)
STATEMENTS = dg.AssetSpec(
    "statements",
    deps=["cmsc_lines", "uplift_lines", "stg_adjustments"],
    description="Each participant's statement file (3.5.5, 6.5.3), under `statements/` in the home. "
    "A period's last day is written again when the period closes. A row is a file.",
    group_name="daily_settlement",
    metadata={"dagster/column_schema": dg.TableSchema([dg.TableColumn("record", "VARCHAR", "H, SC, DP or MP.")])},
    kinds={"python"},
    skippable=True,
)


class NotSettled(dg.Failure):
    """Some partitions were not published, for reasons that are in the input."""


def _spec(table: str, group: str, deps: Sequence[str | dg.AssetDep]) -> dg.AssetSpec:
    return dg.AssetSpec(
        table,
        deps=deps,
        description=OUTPUTS[table].about,
        group_name=group,
        metadata=columns_of(table) | column_lineage(LINEAGE[table]),
        kinds={"python", "duckdb"},
        skippable=True,
    )


def day_assets(partitions: Partitions) -> dg.AssetsDefinition:
    """They are one step, because a day is published whole or not at all."""

    @dg.multi_asset(
        specs=[*(_spec(table, "daily_settlement", parents(table)) for table in DAY_TABLES), STATEMENTS],
        check_specs=[HOURS_BALANCE],
        partitions_def=partitions.days,
        backfill_policy=dg.BackfillPolicy.multi_run(LONGEST_BATCH),
    )
    def days(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.AssetCheckResult]:
        work.advance(Stage.SETTLED)
        unbalanced = [str(hour) for day_run in work.day_runs for hour in day_run.unbalanced_hours()]
        yield _balance(HOURS_BALANCE, unbalanced, work)
        work.cleanup.callback(refresh_warehouse, work.request.home)
        with work.timed("publish days"):
            for day_run in work.day_runs:
                work.ended += day_run.publish()
        with _writing_statements(work) as files:
            for plan, table in product(_green(work), DAY_TABLES):
                context.log_event(materialization(table, table, plan))
        for plan in _green(work):
            written = {"dagster/row_count": files.result().get((plan.run, plan.day), 0)}
            context.log_event(materialization("statements", None, plan, **written))
        _fail_the_rest(work)

    return days


def period_assets(partitions: Partitions) -> dg.AssetsDefinition:
    deps = [
        dg.AssetDep(name, partition_mapping=days_of_a_period()) if name in DAY_TABLES else name
        for name in parents("manual_lines")
    ]

    @dg.multi_asset(
        specs=[_spec("manual_lines", "billing_period", deps), PERIOD_REPORT],
        can_subset=True,
        check_specs=[PERIOD_BALANCES],
        partitions_def=partitions.periods,
        backfill_policy=dg.BackfillPolicy.multi_run(PERIODS_AT_ONCE),
    )
    def periods(context: dg.AssetExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.AssetCheckResult]:
        home, selected = work.request.home, context.selected_asset_keys
        if selected == {PERIOD_REPORT.key}:
            write_reports(context, home, ((run, Period.of(day)) for run, days in work.dates.items() for day in days))
            return
        work.cleanup.callback(refresh_warehouse, home)
        try:
            for request, plan in work.period_plans():
                with work.timed("close periods"):
                    work.ended.append(close_period(request, work.snapshot, plan))
        except Unbalanced as error:
            yield _balance(PERIOD_BALANCES, [str(error)], work)
            raise
        with _writing_statements(work):
            for ended in _green(work):
                links = report_links(home, Period.of(ended.day), ended.run)
                context.log_event(materialization("manual_lines", "manual_lines", ended, **links))
        if PERIOD_BALANCES.key in context.selected_asset_check_keys:
            yield _balance(PERIOD_BALANCES, [], work)
        if PERIOD_REPORT.key in selected:
            write_reports(context, home, ((plan.run, Period.of(plan.day)) for plan in work.ended if plan.settled))
        _fail_the_rest(work)

    return periods


def _balance(check: dg.AssetCheckSpec, out_of_balance: list[str], work: Work) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=check.asset_key,
        check_name=check.name,
        passed=not out_of_balance,
        description="Not tested: a part of the market need not balance." if work.request.own_data else None,
        metadata={"out of balance": out_of_balance},
    )


@contextmanager
def _writing_statements(work: Work) -> Iterator[Future[dict[tuple[str, date], int]]]:
    """DuckDB writes them while this thread refreshes the warehouse, frees the batch and stores events."""
    days = [plan.day for plan in work.ended]
    with work.timed("statements"), ThreadPoolExecutor(1) as beside:
        files = beside.submit(lambda: refresh_statements(work.request.home, min(days), max(days)) if days else {})
        work.cleanup.close()
        yield files
        files.result()


def _green(work: Work) -> list[Plan]:
    return [plan for plan in work.ended if plan.settled or (plan.state == State.NO_DATA and work.request.partial)]


def _fail_the_rest(work: Work) -> None:
    green = _green(work)
    if rest := [plan for plan in work.ended if plan not in green]:
        reasons = [f"{plan.label} {plan.run}: {why_not(plan)}" for plan in rest]
        faults = listed(fault for plan in rest for fault in plan.faults)
        raise NotSettled("\n".join([*reasons, *faults]), allow_retries=False)
