"""Which days of a run need settling. It is decided before Dagster is imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from cmsc.faults import Fault
from cmsc.ingest.checks.years import mistyped_years
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs.fingerprints import TRADING, day_tables, days_with, fingerprints, issued_hashes
from cmsc.runs.hashing import hash_of
from cmsc.runs.plan import Plan, State, dated
from cmsc.runs.request import Request
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY
from cmsc.store.locks import locked_runs
from cmsc.store.version import runs_of


def input_days(request: Request, snapshot: Snapshot) -> set[date]:
    """The days that have input, and those whose run was issued on input that has been withdrawn since."""
    issued = {day for run, day in request.home.catalog.current(DAY) if run == request.run}
    return _days_with_input(request, snapshot) | issued


def _days_with_input(request: Request, snapshot: Snapshot) -> set[date]:
    """Days with schedules or readings and, with --partial, days with manual lines or totals alone."""
    untraded = [name for name in ("adjustments", "market_totals") if name in day_tables(request.own_data is not False)]
    return days_with(snapshot, [*TRADING, *(untraded if request.partial else [])])


def plan_days(request: Request, snapshot: Snapshot, days: Iterable[date]) -> list[Plan]:
    return plan_runs(request, snapshot, {request.run: days})


def plan_runs(request: Request, snapshot: Snapshot, days_by_run: Mapping[str, Iterable[date]]) -> list[Plan]:
    """Several runs' days, in one pass over the input."""
    asked = [(request.for_run(run), sorted(days)) for run, days in days_by_run.items()]
    if not (every_day := [day for _, days in asked for day in days]):
        return []
    current = request.home.catalog.current(DAY, min(every_day), max(every_day))
    with_input, traded = _days_with_input(request, snapshot), days_with(snapshot, TRADING)
    if request.partial:  # A day that had no trade in an earlier run would keep this run's close waiting.
        with_input |= {day for _, day in current if not runs_of(current, day)[-1].traded}
    stray, doubts = mistyped_years(snapshot), snapshot.doubts()
    faults = {own: snapshot.faults(*day_tables(own)) + stray for own in (False, True)}
    waivers, rule = request.waivers(), request.own_data_rule()
    # A refusal may rest on standing rows of other days, such as which ids are known at all.
    standing = [stored.sha256 for stored in snapshot.of("resources", "totalization")]

    locked = locked_runs(request.home.catalog.database, DAY)

    def undecided(one: Request, day: date) -> Plan:
        as_of, given, too_early = dated(one, day, issued := current.get((one.run, day)), runs_of(current, day))
        return Plan(DAY, one.run, day, as_of, given, issued, faults=too_early)

    plans = [undecided(one, day) for one, days in asked for day in days]
    due = [plan for plan in plans if (plan.day in with_input or plan.issued) and plan.is_due(request.today)]
    own_days = {
        run: rule.days(snapshot, [BatchDay(plan.day, plan.as_of) for plan in due if plan.run == run], run)
        for run in days_by_run
    }
    prints = {
        own: fingerprints(
            snapshot, [(it.day, it.as_of) for it in due if own == (it.day in own_days[it.run])], own, request.rulebook
        )
        for own in (False, True)
    }
    rehashed = issued_hashes(request.home, (v for plan in due for v in runs_of(current, plan.day)))

    def decided(plan: Plan) -> Plan:
        if plan.faults:
            return plan.refused(plan.faults)
        if plan.day not in with_input and not plan.issued:
            return replace(plan, state=State.NO_DATA)
        if not plan.is_due(request.today):
            return replace(plan, state=State.NOT_DUE)
        own_data = plan.day in own_days[plan.run]
        seen, runs = prints[own_data][plan.day, plan.as_of], runs_of(current, plan.day)
        plan = replace(plan, own_data=own_data, traded=not seen.seen.isdisjoint(TRADING))
        # The same rows keep the hash that they were issued under, even if today's method gives another.
        last = plan.issued or (runs[-1] if runs else None)
        same = last and seen.matches(rehashed[last.run, last.day])
        plan = plan.compared(request, last.input_hash if last and same else seen.input_hash, runs, locked)
        found = [fault for fault in faults[plan.own_data] if fault.touches(plan.day, plan.day, plan.as_of)]
        found = found or plan.asked(snapshot) or before_opening(request.rulebook, plan.day)
        if plan.day in traded and not plan.traded:
            found = found or _all_late(plan)
        elif plan.issued and plan.issued.traded and not (plan.traded or request.partial):
            found = found or _all_withdrawn(plan)
        known = [doubt for doubt in doubts if doubt.touches(plan.day, plan.day, plan.as_of)]
        known += rule.doubts(plan.day, own_days[plan.run]) if plan.needs_run else []
        plan, unwaived = plan.doubted(waivers, known)
        found = found or unwaived
        options = request.allow_gaps, request.strict, sorted(request.allow)
        attempt = hash_of(plan.input_hash, plan.rules_hash, standing, options, found)
        plan = replace(plan, attempt_hash=attempt)
        if found and (plan.run, plan.day) in locked:
            return replace(plan, state=State.LOCKED)
        return plan.refused(found) if found else plan

    return [decided(plan) for plan in plans]


def before_opening(rules: Rulebook, day: date) -> list[Fault]:
    cause = f"{day} is before the market opened on {rules.opening_day}"
    return [Fault(cause, "Correct the trading_date", first_day=day, last_day=day)] if day < rules.opening_day else []


def _all_late(plan: Plan) -> list[Fault]:
    cause = f"every schedule and reading of {plan.day} was received after the run's date, {plan.as_of}"
    return [Fault(cause, "Use --as-of to issue the run late")]


def _all_withdrawn(plan: Plan) -> list[Fault]:
    cause = f"every schedule and reading of {plan.day} was withdrawn, so its issued amounts rest on nothing"
    return [Fault(cause, "Put its files in the input folder, or use --partial to settle it as an empty day")]
