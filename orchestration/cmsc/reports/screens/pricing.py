"""What the suggested events would take: their resources are settled again with them, by the settlement's own steps."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from cmsc.engine import literal, sql_beside, values
from cmsc.reports.screens.finding import EVENT_COLUMNS, Finding, suggested_events
from cmsc.runs.batch_inputs import read_aside, scratch
from cmsc.runs.replay import replaying
from cmsc.store import Home, Version
from cmsc.store.tables import rows_query
from cmsc.warehouse.screens import SCREENS


def takings(home: Home, versions: Sequence[Version], findings: Sequence[Finding]) -> list[Decimal]:
    """For each of these findings, which all have a suggestion, and are on versions of one publication."""
    days = {finding.trading_date for finding in findings}
    with scratch() as folder, replaying(home, [v for v in versions if v.day in days], ["recoveries"]) as replay:
        rows = f"from (values {values(suggested_events(findings))}) as events ({', '.join(EVENT_COLUMNS)})"
        replay.con.execute(f"copy (select columns(*)::varchar {rows}) to {literal(folder / 'events.parquet')}")
        with read_aside(folder, replay.rules, None) as events:
            replay.snapshot = replay.snapshot.overlaid(events)
            replay.settle_resources({finding.resource_id for finding in findings})
            replay.make("event_kinds")
            replay.con.execute(f"create table found as {rows_query(SCREENS, findings)}")
            return [taken for (taken,) in replay.con.execute(sql_beside(__file__, "takings")).fetchall()]
