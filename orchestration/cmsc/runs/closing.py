"""A billing period's close, from its published days to its published manual lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from cmsc.engine import Connection, install_macros
from cmsc.faults import BrokenInvariant, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period, Rulebook
from cmsc.runs.day_run import record
from cmsc.runs.period_inputs import PERIOD_TABLES, PeriodInputs
from cmsc.runs.period_plan import PeriodPlan
from cmsc.runs.request import Request
from cmsc.runs.stored import made_from
from cmsc.runs.unseen_events import how_to_take, is_seen, unseen_events, why_unseen
from cmsc.settlement import period
from cmsc.settlement.cases import CaseChanges, case_changes
from cmsc.settlement.scope import BatchDay, load_scope
from cmsc.store import PERIOD, Home, Version
from cmsc.store.publishing import publish
from cmsc.store.reading import reading
from cmsc.store.summaries import summarize

READS = ("recoveries", "case_events", "withdrawals", "market_totals")


@dataclass(frozen=True)
class Closing:
    con: Connection  # holds `manual_lines`, unless there are faults
    faults: list[Fault]
    warnings: list[Fault]
    imbalance: Decimal
    changes: CaseChanges


def compute_close(
    con: Connection,
    snapshot: Snapshot,
    rules: Rulebook,
    last_day: BatchDay,
    days: Sequence[date],
    own_data: bool,
    previous_as_of: date | None = None,
) -> Closing:
    """Close a period on a connection that holds the tables in `READS` for these settled days."""
    month = Period.of(last_day.trading_date)
    install_macros(con)
    inputs = PeriodInputs(con, snapshot, rules)
    seen_before, seen_now = inputs.cases_at(month, previous_as_of or last_day.as_of, last_day.as_of)
    changes = case_changes(seen_before, seen_now, month)

    load_scope(con, [last_day], rules)
    period.take_cases(con, changes)
    period.post(con)
    period.weigh(con, settled_days=sum(Period.of(day) == month for day in days))
    if faults := period.case_faults(con) + (period.own_share_faults(con) if own_data else []):
        return Closing(con, faults, [], Decimal(0), changes)
    warnings = period.share(con, own_data)
    period.book(con)
    warnings += [warning for case in changes.concerning(seen_now, month) for warning in case.warnings()]
    return Closing(con, [], warnings, Decimal(0) if own_data else period.imbalance(con), changes)


@contextmanager
def replay_close(home: Home, close: Version, sources: Sequence[Version]) -> Iterator[Closing]:
    """A stored close computed again on these days, with the inputs, rules and dates that it kept."""
    inputs, days = made_from(home, [close]), [version.day for version in sources]
    with reading(home, list(sources), READS) as con:
        yield compute_close(
            con, inputs.snapshot, inputs.rules, inputs.days[0], days, inputs.own_data, close.previous_as_of
        )


class Unbalanced(BrokenInvariant):
    """Postings and shares do not add to zero."""


def close_period(request: Request, snapshot: Snapshot, plan: PeriodPlan) -> PeriodPlan:
    """Publish the period if its plan calls for it. Returns the plan as it ended."""
    if plan.needs_run:
        used, days = snapshot.only(*PERIOD_TABLES), [version.day for version in plan.sources]
        last_day = BatchDay(plan.day, plan.as_of)
        with reading(request.home, list(plan.sources), READS) as con:
            closing = compute_close(con, used, request.rulebook, last_day, days, plan.own_data, plan.previous_as_of)
            if closing.imbalance:
                raise Unbalanced(f"{plan.period} is out of balance by {closing.imbalance}, so it was not published.")
            passed_over = _passed_over(request, snapshot, plan, closing.changes)
            if closing.faults:
                plan = plan.refused([_explained(fault, passed_over) for fault in closing.faults])
            else:
                _publish(request, used, plan, closing, passed_over)
    return record(request, [plan])[0]


def _passed_over(request: Request, snapshot: Snapshot, plan: PeriodPlan, changes: CaseChanges) -> list[Fault]:
    """The determined cases that the close takes nothing for, or not all. No later period makes up for that."""
    unseen, found = unseen_events(request.home, snapshot, changes.now, plan.sources), []
    options = [f"--{name.replace('_', '-')}" for name in ("partial", "allow_gaps") if getattr(request, name)]
    for case in changes.now:
        if days := unseen.get(case):
            cause, remedy = why_unseen(case, days), how_to_take(request.home, days, plan.period, plan.run, options)
        elif not is_seen(case, plan.sources) and case.amount != 0:
            cause = f"case {case.case_id} is determined, but no event names it, so nothing is taken"
            remedy = "Give its events that case_id"
        else:
            continue
        found.append(Fault(cause, remedy, case.file, case.line))
    return found


def _explained(fault: Fault, passed_over: Sequence[Fault]) -> Fault:
    """A determined amount looks too high when its events are not seen. Lowering it would lose the recovery."""
    of_its_case = (other for other in passed_over if (other.file, other.line) == (fault.file, fault.line))
    return next(of_its_case, fault) if fault.column == "amount" else fault


def _publish(
    request: Request, snapshot: Snapshot, plan: PeriodPlan, closing: Closing, passed_over: Sequence[Fault]
) -> None:
    summary = replace(
        summarize(closing.con, PERIOD)[plan.day],
        days=tuple(version.computed_as for version in plan.sources),
        cases=tuple(sorted(closing.changes.ids)),
        previous_as_of=plan.previous_as_of,
        passed_over=tuple(fault.cause for fault in passed_over),
    )
    warnings = [*passed_over, *closing.warnings, *(Fault(text, "") for text in snapshot.warnings())]
    draft = plan.draft(request, snapshot.read_at, summary, warnings)
    publish(request.home, closing.con, [draft], request.manifest(snapshot, plan.own_data), lock=request.lock_runs)
