"""Which days of a run need settling. It is decided before Dagster is imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Self, TypeVar

from cmsc.faults import Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RUNS, Rulebook
from cmsc.runs.fingerprints import TRADING, day_tables, days_with, fingerprints
from cmsc.runs.request import Request, hash_of
from cmsc.store import DAY, Version
from cmsc.store.catalog import is_frozen, label_of


class State(StrEnum):
    NO_DATA = "no data"
    NOT_DUE = "not due"
    WAITING = "open"  # a period whose days are not all settled
    REFUSED = "refused"
    NEW = "due"
    CHANGED = "out of date"
    FROZEN = "frozen"  # changed, but a later run exists
    UNCHANGED = "settled"


@dataclass(frozen=True)
class Plan:
    """One run of one day or period."""

    kind: str
    run: str
    day: date
    as_of: date
    as_of_given: bool
    issued: Version | None
    state: State = State.NO_DATA
    input_hash: str = ""
    rules_hash: str = ""
    attempt_hash: str = ""  # changes with anything that could lift a refusal
    faults: tuple[Fault, ...] = ()
    traded: bool = True

    @property
    def needs_run(self) -> bool:
        return self.state in (State.NEW, State.CHANGED)

    @property
    def settled(self) -> bool:
        """Whether the published version is the one that the plan called for."""
        made = self.issued and (self.issued.input_hash, self.issued.rules_hash) == (
            self.input_hash,
            self.rules_hash,
        )
        return self.state == State.UNCHANGED or (self.needs_run and bool(made))

    @property
    def label(self) -> str:
        return label_of(self.kind, self.day)

    def is_due(self, today: date) -> bool:
        return self.as_of_given or self.as_of <= today

    def compared(self, input_hash: str, rules_hash: str, runs_issued: Iterable[str]) -> Self:
        """With the state that follows from what it would be made of now."""
        if self.issued is None:
            state = State.NEW
        elif (self.issued.input_hash, self.issued.rules_hash) == (input_hash, rules_hash):
            state = State.UNCHANGED
        else:
            state = State.FROZEN if is_frozen(self.run, runs_issued) else State.CHANGED
        return replace(self, state=state, input_hash=input_hash, rules_hash=rules_hash)

    def refused(self, faults: Iterable[Fault]) -> Self:
        return replace(self, state=State.REFUSED, faults=tuple(faults))

    def draft(self, read_at: int, summary: dict[str, object]) -> Version:
        hashes = (self.input_hash, self.rules_hash)
        return Version(self.kind, self.run, self.day, self.as_of, self.as_of_given, *hashes, read_at, summary)


AnyPlan = TypeVar("AnyPlan", bound=Plan)


def input_days(request: Request, snapshot: Snapshot) -> set[date]:
    """Days with schedules or readings and, with --partial, days with manual lines or totals alone."""
    untraded = [name for name in ("adjustments", "market_totals") if name in day_tables(request.own_data)]
    return days_with(snapshot, [*TRADING, *(untraded if request.partial else [])])


def plan_days(request: Request, snapshot: Snapshot, days: Iterable[date]) -> list[Plan]:
    return plan_runs(request, snapshot, {request.run: days})


def plan_runs(request: Request, snapshot: Snapshot, days_by_run: Mapping[str, Iterable[date]]) -> list[Plan]:
    """Several runs' days, in one pass over the input."""
    asked = [(request.for_run(run), sorted(days)) for run, days in days_by_run.items()]
    if not (every_day := [day for _, days in asked for day in days]):
        return []
    current = request.home.catalog.current(DAY, min(every_day), max(every_day))
    with_input, traded = input_days(request, snapshot), days_with(snapshot, TRADING)
    faults = snapshot.faults(*day_tables(request.own_data))
    # A refusal may rest on standing rows of other days, such as which ids are known at all.
    standing = [stored.sha256 for stored in snapshot.of("resources", "totalization")]

    plans = [
        Plan(DAY, one.run, day, *one.run_date(day, issued := current.get((one.run, day))), issued)
        for one, days in asked
        for day in days
    ]
    due = [plan for plan in plans if plan.day in with_input and plan.is_due(request.today)]
    prints = fingerprints(snapshot, [(plan.day, plan.as_of) for plan in due], request.own_data)

    def decided(plan: Plan) -> Plan:
        if plan.day not in with_input:
            # Files may be archived once they are settled: the store has the rows.
            return replace(plan, state=State.UNCHANGED if plan.issued else State.NO_DATA)
        if not plan.is_due(request.today):
            return replace(plan, state=State.NOT_DUE)
        seen = prints[plan.day, plan.as_of]
        if plan.issued and plan.issued.summary["traded"] and plan.day not in traded:
            return replace(plan, state=State.UNCHANGED)
        runs_issued = [run for run in RUNS if (run, plan.day) in current]
        plan = plan.compared(seen.input_hash, request.rules_hash(plan.day), runs_issued)
        plan = replace(plan, traded=not seen.seen.isdisjoint(TRADING))
        found = [fault for fault in faults if fault.touches(plan.day, plan.day, plan.as_of)]
        found = found or before_opening(request.rulebook, plan.day)
        if plan.day in traded and not plan.traded:
            found = found or _all_late(plan)
        attempt = hash_of(plan.input_hash, plan.rules_hash, standing, request.allow_gaps, found)
        plan = replace(plan, attempt_hash=attempt)
        return plan.refused(found) if found else plan

    return [decided(plan) for plan in plans]


def before_opening(rules: Rulebook, day: date) -> list[Fault]:
    cause = f"{day} is before the market opened on {rules.opening_day}"
    return [Fault(cause, "Correct the trading_date", first_day=day, last_day=day)] if day < rules.opening_day else []


def _all_late(plan: Plan) -> list[Fault]:
    cause = f"every schedule and reading of {plan.day} was received after the run's date, {plan.as_of}"
    return [Fault(cause, "Use --as-of to issue the run late")]
