"""Screens: leads to credits that should perhaps be taken back. The models in `models/analytics` find them."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from cmsc.engine import Connection, sql_beside
from cmsc.engine.cache import code_digest
from cmsc.engine.models import build_models
from cmsc.reports.screens.finding import Finding
from cmsc.reports.screens.kept import Screening, Unscreened, keep, kept_prices, kept_screening, state_of
from cmsc.reports.screens.pricing import takings
from cmsc.rulebook.calendar import check_range
from cmsc.runs.hashing import hash_of
from cmsc.store import Home
from cmsc.store.reading import current_rules
from cmsc.trace.narrowing import narrow_warehouse
from cmsc.warehouse import refresh_warehouse
from cmsc.warehouse.analytics import add_rules
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.inputs import INPUT_NAMES
from cmsc.warehouse.scope import Scope

__all__ = ["Finding", "Screening", "priced", "screened"]

# How far a screen looks around a day. A stretch that began more than a week before is taken to begin there.
REACH_ENTRIES = ("screen_outlier_history_days", "screen_not_flowing_days", "screen_high_offer_days")
LEAST_REACH = 7
READ = ("latest.cmsc_lines", "latest.recoveries", *INPUT_NAMES)


def screened(
    home: Home,
    first: date | None = None,
    last: date | None = None,
    overrides: Path | None = None,
    run: str | None = None,
    participant: str | None = None,
) -> Screening:
    """The findings on `run`, or else on each day's latest. Those of the whole home are kept, for the warehouse too.

    A `participant` is screened on its own data alone, since a finding tells of its resource's earlier days.
    """
    check_range(first, last)
    rules, whole = current_rules(home, overrides), Scope.of(home, run=run)
    state = state_of(whole, rules)
    if not participant and (kept := kept_screening(home, state)):
        return kept.within(first, last)
    reach = timedelta(max(LEAST_REACH, *(days for name in REACH_ENTRIES for _, days in rules.entries[name].values)))
    scope = whole.within(lambda day: (not first or first - day <= reach) and (not last or day - last <= reach))
    is_whole = scope.days == whole.days and not (overrides or run or participant)
    with private_warehouse(scope, READ) as con:
        if participant:
            narrow_warehouse(con, participant, READ)
        add_rules(con, scope, rules)
        build_models(con, ["findings", "unscreened"])
        screening = priced(con, scope) if is_whole else priced(con, scope, first, last)
    if is_whole and home.writable:
        with suppress(OSError):  # the findings stand even if a full disk cannot keep them
            keep(scope, screening, state)
            refresh_warehouse(home, force=True)
    return screening.within(first, last)


def priced(con: Connection, scope: Scope, first: date | None = None, last: date | None = None) -> Screening:
    """The built models' findings, each with its amount at risk. A suggestion that would take nothing is dropped."""
    found = Screening(
        [Finding.stretch(*row) for row in con.execute(sql_beside(__file__, "stretches")).fetchall()],
        [Unscreened(*row) for row in con.execute(f"select {', '.join(Unscreened._fields)} from unscreened").fetchall()],
    ).within(first, last)
    publication_of = {version.day: version.publication for version in scope.days}
    findings = [finding for finding in found.stretches if not finding.suggested_event]
    suggested: defaultdict[int, list[Finding]] = defaultdict(list)
    for finding in found.stretches:
        if finding.suggested_event:
            suggested[publication_of[finding.trading_date]].append(finding)
    known, prices = kept_prices(scope.home), {}
    for publication, own in suggested.items():
        key = hash_of(publication, own, code_digest())
        prices[key] = known.get(key) or [str(taken) for taken in takings(scope.home, scope.days, own)]
        amounts = map(Decimal, prices[key])
        findings += [finding._replace(at_risk=taken) for finding, taken in zip(own, amounts, strict=True) if taken]
    return Screening(findings, found.unscreened, prices)
