"""Why a day or period is not settled, in a line."""

from __future__ import annotations

from collections.abc import Iterable

from cmsc.rulebook.calendar import RECALCULATED, spans
from cmsc.runs.period_plan import PeriodPlan
from cmsc.runs.plan import Plan, State
from cmsc.store import DAY, Version


def why_not(plan: Plan) -> str:
    change = "a new version was asked for" if plan.as_issued else "its input or rules have changed"
    match plan.state:
        case State.REFUSED:
            more = " (and more)" if len(plan.faults) > 1 else ""
            return plan.faults[0].cause + more
        case State.WAITING if isinstance(plan, PeriodPlan):
            return f"it waits for {spans(plan.missing)}; with --partial, days without data count as empty"
        case State.NOT_DUE:
            return f"its {plan.run} run is dated {plan.as_of}; --as-of issues it early"
        case State.FROZEN:
            return f"{change}, but a later run exists; use --run recalculated"
        case State.LOCKED if plan.run == RECALCULATED:
            return f"{change}; `cmsc lock --undo` lets it be recalculated again"
        case State.LOCKED:
            return f"{change}; that goes to the next run, unless `cmsc lock --undo` frees this one"
        case State.NO_DATA:
            return "there are no schedules or readings"
    return "another run, which read the input later, was published first"


def named(things: Iterable[Plan | Version]) -> str:
    """Days and periods, as `2012-10-01 to 2012-10-31, 2012-10`."""
    things = list(things)
    periods = [thing.label for thing in things if thing.kind != DAY]
    return ", ".join(filter(None, [spans(thing.day for thing in things if thing.kind == DAY), *periods]))
