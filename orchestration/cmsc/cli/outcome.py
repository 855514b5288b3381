"""A settlement's progress, and the short account of it at the end."""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from cmsc.cli.output import print_table, printable, tell, warn
from cmsc.defs.launch import settle_with_dagster
from cmsc.disputes.reminders import after_settling
from cmsc.faults import listed
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.settling import READING, Outcome, Progress
from cmsc.runs.wording import named, why_not
from cmsc.store import DAY
from cmsc.trace.outcome import amendments_of, held_back, restatements_of, warnings_of

QUIET_SECONDS = 60


def run_and_report(request: Request, first: date | None, last: date | None, verbose: bool) -> bool:
    with _progress(verbose) as progress:
        outcome = settle_with_dagster(request, first, last, verbose=verbose, progress=progress)
    tell(*outcome.answered)
    warn(warnings_of(request, outcome))
    tell(*(f"Note: {note}" for note in amendments_of(request, outcome)))
    tell(*restatements_of(request, outcome), *held_back(outcome), *listed(outcome.faults))
    tell(*after_settling(request.home))
    print_table(("", "count", "which", "why"), _results(outcome, request.partial), f"The {outcome.run} run")
    _print_totals([*outcome.days, *outcome.periods])
    return outcome.ok


def _print_totals(plans: list[Plan]) -> None:
    totals: defaultdict[int, Decimal] = defaultdict(Decimal)
    for version in (plan.issued for plan in plans if plan.settled and plan.issued):
        for charge_type, dollars in version.summary.totals.items():
            totals[charge_type] += dollars
    if not totals:
        return
    print_table(("charge type", "dollars"), sorted(totals.items()), "Paid to participants")
    for state in (State.FROZEN, State.LOCKED, State.REFUSED):
        if left_out := [plan for plan in plans if plan.state == state]:
            print(f"These totals leave out what is {state}: {named(left_out)}.")


def _results(outcome: Outcome, partial: bool) -> list[tuple[str, int, str, str]]:
    groups: defaultdict[tuple[str, str], list[Plan]] = defaultdict(list)
    for plan in (*outcome.days, *outcome.periods):
        noun, done = ("days", "settled") if plan.kind == DAY else ("periods", "closed")
        if plan.settled:
            how = "as a participant's own data" if plan.own_data else ""
            groups[f"{noun} {done if plan.needs_run else 'unchanged'}", how].append(plan)
        elif plan.state == State.NO_DATA:
            groups["days without data", "counted as empty" if partial else ""].append(plan)
        else:
            groups[f"{noun} {plan.state}", "" if plan.state == State.NOT_DUE else why_not(plan)].append(plan)
    return [(result, len(plans), named(plans), why) for (result, why), plans in groups.items()]


class _Clock:
    """Words each report of progress, with the time left once a batch has ended to judge by."""

    def __init__(self) -> None:
        self.started: float | None = None
        self.done, self.expected_end = 0, 0.0

    def worded(self, doing: str, done: int, total: int) -> str:
        now = time.monotonic()
        if total and self.started is None:
            self.started = now
        if self.started is not None and done > self.done:
            self.done, self.expected_end = done, now + (now - self.started) * (total - done) / done
        if (left := round(self.expected_end - now)) <= 0:
            return doing
        return f"{doing} (about {f'{round(left / 60)} min' if left >= 90 else f'{left} s'} left)"


def _progress_lines(clock: _Clock) -> Progress:
    """For a log: a line for each batch, and one for a step of it only if nothing was said for a while."""
    last_subject, last_told = "", 0.0

    def report(doing: str, done: int, total: int) -> None:
        nonlocal last_subject, last_told
        subject, line = doing.partition(": ")[0], clock.worded(doing, done, total)
        if not doing.startswith(READING) and (subject != last_subject or time.monotonic() - last_told > QUIET_SECONDS):
            last_subject, last_told = subject, time.monotonic()
            tell(line)

    return report


@contextmanager
def _progress(verbose: bool) -> Iterator[Progress]:
    clock = _Clock()
    if verbose or not sys.stderr.isatty():
        yield _progress_lines(clock)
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
            task,
            description=printable(clock.worded(doing, done, total)),
            completed=done,
            total=total + 1 if total else None,
        )
