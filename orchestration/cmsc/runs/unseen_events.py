"""Determined cases whose events a close does not see, because the runs of their days that it uses lack them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RECALCULATED, RUNS, Period, Rulebook
from cmsc.rulebook.calendar import consecutive, spans
from cmsc.runs.period_inputs import open_period_inputs
from cmsc.settlement.cases import Case
from cmsc.store import Home, Version
from cmsc.store.reading import reading, settle_advice


def unseen_events(
    home: Home, snapshot: Snapshot, cases: Sequence[Case], sources: Sequence[Version], as_of: date = date.max
) -> dict[Case, list[date]]:
    """For each case, the days on which the input had more of its events, by this date, than `sources` have."""
    if not cases:
        return {}
    with reading(home, [version for version in sources if version.summary.cases], ["case_events"]) as con:
        seen = Counter(con.execute("select case_id, trading_date from case_events").fetchall())
    with open_period_inputs(snapshot, Rulebook.load()) as inputs:
        given = Counter(
            (case.case_id, event["trading_date"])
            for case in cases
            for event in inputs.case_events[case.case_id]
            if event["since"] <= as_of and event["superseded"] == date.max
        )
    unseen = {case: sorted(day for case_id, day in given - seen if case_id == case.case_id) for case in cases}
    return {case: days for case, days in unseen.items() if days}


def is_seen(case: Case, sources: Sequence[Version]) -> bool:
    return any(case.case_id in version.summary.cases for version in sources)


def why_unseen(case: Case, days: Sequence[date]) -> str:
    return f"case {case.case_id} is determined, but the runs behind its close did not see its events of {spans(days)}"


def how_to_take(home: Home, days: Sequence[date], period: Period, run: str, options: Collection[str]) -> str:
    """The commands that take the case. A recalculated close uses each day's latest run."""
    steps = dict.fromkeys([*((stretch[0], stretch[-1]) for stretch in consecutive(days)), (period.last, period.last)])
    commands = [settle_advice(home, first, last, RECALCULATED, options) for first, last in steps]
    unless = "Unless the final runs see them, run" if run == RUNS[0] else "Run"
    return f"{unless} {', then '.join(commands)}"
