"""Which closes have posted a case, as their postings say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from cmsc.rulebook import Period, Rulebook
from cmsc.runs.period_inputs import open_period_inputs
from cmsc.runs.stored import made_from
from cmsc.settlement.cases import Case, determinations
from cmsc.settlement.scope import BatchDay
from cmsc.store import Home, Version
from cmsc.store.reading import reading


def periods_that_posted(home: Home, closes: Sequence[Version]) -> defaultdict[str, list[str]]:
    """By case, earliest period first. A posting's comment names its cases: see settlement/period/postings.sql."""
    with reading(home, [close for close in closes if close.summary.rows.get("manual_lines")], ["manual_lines"]) as con:
        postings = con.execute("select billing_period, comment from manual_lines where kind = 'posting'").fetchall()
    periods = defaultdict(list)
    for period, case_id in sorted(
        {(p, case_id) for p, comment in postings for case_id in comment.split(", case ")[1:]}
    ):
        periods[case_id].append(period)
    return periods


def revised_since_posted(home: Home, closes: Sequence[Version], cases: Sequence[Case]) -> set[str]:
    """The cases that the last of these closes knew as determined at another amount than they have now."""
    if not (closes and cases):
        return set()
    last = max(closes, key=lambda close: close.day)
    with open_period_inputs(made_from(home, [last]).snapshot.only("cases"), Rulebook.load()) as inputs:
        seen = inputs.cases([BatchDay(last.day, last.as_of)]).get(last.day, [])
    taken = {case.case_id: case.amount for case in determinations(seen, Period.of(last.day)).values()}
    return {case.case_id for case in cases if taken.get(case.case_id, case.amount) != case.amount}
