"""`cmsc status`."""

from dataclasses import astuple, fields
from datetime import date
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    FormatOption,
    FromOption,
    HomeOption,
    ToOption,
    open_home,
    start_duckdb,
)
from cmsc.cli.output import emit, print_table, printable, tell, warn
from cmsc.faults import grouped

if TYPE_CHECKING:
    from cmsc.ingest.snapshot import Snapshot
    from cmsc.runs.request import Request
    from cmsc.runs.status import Status
    from cmsc.store import Home

app = typer.Typer()

MARKS = {
    "settled": "#",
    "refused": "X",
    "due": "o",
    "out of date": "!",
    "locked": "L",
    "frozen": "F",
    "not due": "-",
    "no data": ".",
}


@app.command()
def status(
    first: FromOption = None,
    last: ToOption = None,
    warnings: Annotated[bool, typer.Option("--warnings", help="List every warning of the latest runs.")] = False,
    format: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """Show a calendar of days by run, the billing periods and what blocks them, warnings and case deadlines."""
    start_duckdb()
    from cmsc.disputes.reminders import status_lines
    from cmsc.runs.status import Standing, status_of, versions_with_warnings

    if warnings:
        warned = versions_with_warnings(open_home(home), first, last)
        kept = [(v.label, v.run, v.number, str(warning)) for v in warned for warning in v.warnings]
        emit(("of", "run", "version", "warning"), kept, format)
        return
    request, snapshot = latest_input(home)
    found = status_of(request, snapshot, first, last)
    if format != "table":
        tell(*(f"Question: {question}" for question in snapshot.questions))
        emit([field.name for field in fields(Standing)], [astuple(standing) for standing in found.standings], format)
        return
    if found.months:
        _print_days(request.home, found)
        periods = [(s.label, s.run, s.state, s.version, s.why) for s in found.standings if s.kind == "period"]
        print_table(("period", "run", "state", "version", "why"), sorted(periods, key=itemgetter(0)), "Billing periods")
    else:
        print("No day is settled, and the input has no schedules or readings.")
    print(printable("".join(f"\nQuestion: {question}\n" for question in snapshot.questions)), end="")
    if found.warned:
        _print_warnings(found)
    if found.open_cases:
        rows = [(case.case_id, case.state(request.today), case.response_due) for case in found.open_cases]
        print_table(("case", "state", "deadline"), sorted(rows, key=itemgetter(2)), "Open cases")
    if lines := status_lines(request.home, request.today, first, last):
        print(printable("\n".join(["", *lines])))


def _print_warnings(found: "Status") -> None:
    from cmsc.runs.wording import named

    print(f"\nWarnings kept with {named(found.warned)}")
    for line in grouped(
        (warning for version in found.warned for warning in version.warnings), "--warnings lists them."
    ):
        print(f"  {printable(line)}")


def _print_days(home: "Home", found: "Status") -> None:
    from cmsc.rulebook.calendar import spans
    from cmsc.store.reading import settle_advice

    days = {(s.label, s.run): s for s in found.standings if s.kind == "day"}
    print(f"{'':21}{''.join(f'{day:<5}' for day in range(1, 32, 5))}".rstrip())
    for month in found.months:
        for run in dict.fromkeys(run for _, run in days):
            marks = "".join(MARKS[s.state] if (s := days.get((str(day), run))) else " " for day in month.days)
            if marks.strip():
                print(f"{month} {run:<13}{marks}")
    print("   ".join(f"{mark} {state}" for state, mark in MARKS.items()))
    if found.earlier_months:
        print(f"{found.earlier_months} earlier months are not shown; --from shows them.")
    for run in dict.fromkeys(run for _, run in days):
        if locked := [date.fromisoformat(s.label) for s in days.values() if s.locked and s.run == run]:
            print(f"The {run} run is locked for {spans(locked)}.")
    troubled = groupby((s for s in days.values() if s.why), key=lambda s: (s.run, s.state, s.why))
    rows = [(spans(date.fromisoformat(s.label) for s in alike), *key) for key, alike in troubled]
    if rows:
        print_table(("days", "run", "state", "why"), rows, "Days to look at")
    if changed := found.to_recalculate:
        advice = settle_advice(home, min(changed), max(changed), "recalculated")
        print(printable(f"\nA recalculation would change {spans(changed)}: {advice}."))


def latest_input(home: Path | None, today: date | None = None) -> tuple["Request", "Snapshot"]:
    from cmsc.runs.questions import input_of

    request, snapshot, unreadable = input_of(open_home(home), today)
    warn([f"the input is shown as the last run read it. {unreadable}"] if unreadable else [])
    return request, snapshot
