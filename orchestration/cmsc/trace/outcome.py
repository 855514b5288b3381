"""What a finished `settle` has to tell, for the command and for the Python API."""

from __future__ import annotations

from cmsc.faults import grouped
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.settling import Outcome
from cmsc.runs.staleness import stale_close_warnings
from cmsc.runs.wording import named, why_not
from cmsc.settlement.amendments import amendment_notes
from cmsc.store import DAY, Version
from cmsc.store.reading import reading
from cmsc.trace.restatements import restatement_lines


def warnings_of(request: Request, outcome: Outcome) -> list[str]:
    """Grouped by kind, so that a successful run fits a screen."""
    plans: list[Plan] = [*outcome.days, *outcome.periods]
    # The outcome has the warnings of the files as they are now. A version's own may be of files long gone.
    kept = [w for plan in plans if plan.settled and plan.issued for w in plan.issued.warnings if w.remedy]
    found = grouped([*outcome.warnings, *kept], "`cmsc status --warnings` lists them.")
    found += grouped(
        f"{plan.label} cannot close yet: {why_not(plan)}." for plan in plans if plan.state == State.WAITING
    )
    if days := _published(outcome, DAY):
        found += stale_close_warnings(request.home, days[0].day)
    return found


def restatements_of(request: Request, outcome: Outcome) -> list[str]:
    return restatement_lines(request.home, _published(outcome))


def held_back(outcome: Outcome) -> list[str]:
    """The days and periods that were left as they are, although they are not refused."""
    plans: list[Plan] = [*outcome.days, *outcome.periods]
    lines = []
    if not_due := [plan for plan in outcome.days if plan.state == State.NOT_DUE]:
        lines.append(f"Skipped {named(not_due)}, not due: for the first, {why_not(not_due[0])}.")
    for state in (State.LOCKED, State.FROZEN):
        if kept := [plan for plan in plans if plan.state == state]:
            lines.append(f"{named(kept)} {'is' if len(kept) == 1 else 'are'} {state}: {why_not(kept[0])}.")
    return lines


def amendments_of(request: Request, outcome: Outcome) -> list[str]:
    """Which amendments that are not applied could touch the lines just published."""
    if not (days := _published(outcome, DAY)):
        return []
    with reading(request.home, days, ["cmsc_lines"]) as con:
        return amendment_notes(con, request.rulebook)


def _published(outcome: Outcome, kind: str | None = None) -> list[Version]:
    plans: list[Plan] = [*outcome.days, *outcome.periods]
    return [plan.published for plan in plans if plan.published and kind in (None, plan.kind)]
