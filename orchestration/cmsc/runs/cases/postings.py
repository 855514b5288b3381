"""Which closes have posted a case, as their postings say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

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
