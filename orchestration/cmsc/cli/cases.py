"""`cmsc cases`: the list of recovery cases, their steps and their letters."""

from dataclasses import astuple, fields
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from cmsc.cli.options import (
    FormatOption,
    HomeOption,
    ReasonOption,
    RunOption,
    date_option,
    dollars_option,
    iso_date,
    open_home,
)
from cmsc.cli.output import emit, printable, tell, warn
from cmsc.cli.status import latest_input
from cmsc.faults import UsageError, listed

if TYPE_CHECKING:
    from cmsc.runs.cases.steps import Entered
    from cmsc.runs.request import Request

app = typer.Typer()
cases_app = typer.Typer()
app.add_typer(cases_app, name="cases")

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="The case_id of its events.")]
OwnerOption = Annotated[str | None, typer.Option(metavar="ID", help="Only this owner's. Default: each owner's.")]


class _Outer(NamedTuple):
    """The options that were given before the subcommand."""

    run: str | None
    as_of: date | None
    home: Path | None


@cases_app.callback(invoke_without_command=True)
def cases(
    context: typer.Context,
    run: RunOption = None,
    as_of: Annotated[date | None, date_option("--as-of", "Take this date for today.")] = None,
    format: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """List recovery cases (3.5.6E) with their state, deadline and amount, and events that have no case yet."""
    if context.invoked_subcommand:
        context.obj = _Outer(run, as_of, home)
        return
    from cmsc.runs.cases import Matter, case_faults, known_cases, matters, with_revisions

    request, snapshot = latest_input(home, as_of)
    known = known_cases(request, snapshot)
    warn(listed(case_faults(request, snapshot)))
    found = with_revisions(request, matters(request, known, run), known, run)
    emit([field.name for field in fields(Matter)], [astuple(matter) for matter in found], format)


@cases_app.command("open")
def open_(
    context: typer.Context,
    subject: Annotated[str, typer.Argument(metavar="FINDING|RESOURCE", help="A finding's id, or a resource.")],
    day: Annotated[
        date | None, typer.Argument(parser=iso_date, metavar="[DATE]", help="The day of the resource's events.")
    ] = None,
    on: Annotated[date | None, date_option("--on", "When the participant received notice. Default: today.")] = None,
    case_id: Annotated[str | None, typer.Option("--case", metavar="ID", help="Default: the next of C-1, C-2.")] = None,
    kind: Annotated[str | None, typer.Option(help="The kind of event. Default: the finding's suggestion.")] = None,
    price: Annotated[Decimal | None, dollars_option("--price", "The event's price, if its kind has one.")] = None,
    reason: ReasonOption = None,
    home: HomeOption = None,
) -> None:
    """Make a finding into its events and their case, or open the case that a day's events await."""
    from cmsc.reports.screens.decisions import take_up
    from cmsc.runs.cases.steps import open_case

    if day and (kind or price is not None):
        raise UsageError("--kind and --price are for a finding. A resource's events have theirs already.")
    request = _request(context, home, reason)
    if day:
        done = open_case(request, subject, day, case_id, on)
    else:
        done = take_up(request, subject, kind=kind, price=price, case_id=case_id, on=on)
    if done.case_id:
        _tell(request, done, f"Case {done.case_id} is open. `cmsc cases notice {done.case_id}` prints its notice.")
    else:
        _tell(request, done, f"A {done.events[0].kind} event needs no case. The next run that sees it applies it.")


@cases_app.command()
def respond(
    context: typer.Context,
    case_id: CaseArgument,
    on: Annotated[date | None, date_option("--on", "When the participant responded. Default: today.")] = None,
    reason: ReasonOption = None,
    home: HomeOption = None,
) -> None:
    """Record that the participant has made its representations."""
    from cmsc.runs.cases import steps

    request = _request(context, home, reason)
    _tell(request, steps.respond(request, case_id, on), f"Case {case_id} has its response.")


@cases_app.command()
def determine(
    context: typer.Context,
    case_id: CaseArgument,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="The reasons, for the letter.")],
    on: Annotated[date | None, date_option("--on", "Its date, which names its billing period. Default: today.")] = None,
    amount: Annotated[Decimal | None, dollars_option("--amount", "Default: the calculated sum.")] = None,
    revise: Annotated[bool, typer.Option("--revise", help="Replace an earlier determination.")] = False,
    home: HomeOption = None,
) -> None:
    """Determine a case's amount, and print the letter of determination."""
    from cmsc.runs.cases import steps

    request = _request(context, home, reason)
    done = steps.determine(request, case_id, on, amount, revise=revise)
    _tell(request, done, f"Case {case_id} is determined. `cmsc todo` gives the runs that post it.")
    letter(context, case_id, home=home)


@cases_app.command()
def notice(
    context: typer.Context,
    case_id: CaseArgument,
    participant: OwnerOption = None,
    run: RunOption = None,
    home: HomeOption = None,
) -> None:
    """Write the notice of intent to recover, with the lines behind it."""
    from cmsc.runs.cases.letters import notice_of_intent

    given = latest_input(home or context.obj.home, context.obj.as_of)
    print(printable(notice_of_intent(*given, case_id, run or context.obj.run, participant)).rstrip())


@cases_app.command()
def letter(
    context: typer.Context,
    case_id: CaseArgument,
    participant: OwnerOption = None,
    run: RunOption = None,
    home: HomeOption = None,
) -> None:
    """Write the letter of determination again, with its reasons and lines."""
    from cmsc.runs.cases.letters import letter_of_determination

    given = latest_input(home or context.obj.home, context.obj.as_of)
    print(printable(letter_of_determination(*given, case_id, run or context.obj.run, participant)).rstrip())


def _request(context: typer.Context, home: Path | None, reason: str | None) -> "Request":
    from cmsc.runs.request import Request

    return Request.of(open_home(home or context.obj.home), remembered=True, today=context.obj.as_of, reason=reason)


def _tell(request: "Request", done: "Entered", state: str) -> None:
    from cmsc.warehouse import refresh_warehouse

    refresh_warehouse(request.home, force=bool(done.names))
    tell(f"Recorded as {' and '.join(done.names)}." if done.names else "That was recorded already.", state)
