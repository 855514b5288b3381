"""A settlement's progress, and the short account of it at the end."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from cmsc.cli.output import print_table, printable, tell, warn
from cmsc.defs.launch import settle_with_dagster
from cmsc.faults import listed
from cmsc.runs.day_plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.settling import READING, Outcome, Progress
from cmsc.runs.wording import spans, why_not
from cmsc.store import DAY


def run_and_report(request: Request, first: date | None, last: date | None, verbose: bool) -> bool:
    with _progress(verbose) as progress:
        outcome = settle_with_dagster(request, first, last, verbose=verbose, progress=progress)
    plans: list[Plan] = [*outcome.days, *outcome.periods]
    settled = [plan.issued for plan in plans if plan.settled and plan.issued]
    warn([*outcome.warnings, *listed(warning for version in settled for warning in version.warnings)])
    warn(f"{plan.label} cannot close yet: {why_not(plan)}." for plan in plans if plan.state == State.WAITING)
    if not_due := [plan for plan in outcome.days if plan.state == State.NOT_DUE]:
        tell(f"Skipped {spans(plan.day for plan in not_due)}, not due: for the first, {why_not(not_due[0])}.")
    tell(*(f"{plan.label} is frozen: {why_not(plan)}." for plan in plans if plan.state == State.FROZEN))
    tell(*listed(outcome.faults))

    print_table(("", "count", "which", "why"), _results(outcome, request.partial), f"The {outcome.run} run")
    totals: defaultdict[int, Decimal] = defaultdict(Decimal)
    for version in settled:
        for charge_type, dollars in version.summary["totals"].items():
            totals[int(charge_type)] += Decimal(dollars)
    if totals:
        print_table(("charge type", "dollars"), sorted(totals.items()), "Paid to participants")
    return outcome.ok


def _results(outcome: Outcome, partial: bool) -> list[tuple[str, int, str, str]]:
    groups: defaultdict[tuple[str, str], list[Plan]] = defaultdict(list)
    for plan in (*outcome.days, *outcome.periods):
        noun, done = ("days", "settled") if plan.kind == DAY else ("periods", "closed")
        if plan.settled:
            groups[f"{noun} {done if plan.needs_run else 'unchanged'}", ""].append(plan)
        elif plan.state == State.NO_DATA:
            groups["days without data", "counted as empty" if partial else ""].append(plan)
        else:
            groups[f"{noun} {plan.state}", "" if plan.state == State.NOT_DUE else why_not(plan)].append(plan)
    return [(result, len(plans), _named(plans), why) for (result, why), plans in groups.items()]


def _named(plans: list[Plan]) -> str:
    return spans(plan.day for plan in plans) if plans[0].kind == DAY else ", ".join(plan.label for plan in plans)


@contextmanager
def _progress(verbose: bool) -> Iterator[Progress]:
    if verbose or not sys.stderr.isatty():
        yield lambda doing, done, total: None if doing.startswith(READING) else tell(doing)
        return
    from rich.console import Console
    from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        # One more step stands for closing the periods.
        yield lambda doing, done, total: bar.update(
            task, description=printable(doing), completed=done, total=total + 1 if total else None
        )
