"""The tasks about money that may be taken back: cases under way, and new findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from cmsc.desk.addresses import address
from cmsc.desk.todo.runs import Settling
from cmsc.desk.todo.survey import Survey
from cmsc.desk.todo.task import Task, TaskKind, command
from cmsc.ingest.snapshot import Snapshot
from cmsc.reports.screens import Screening, screened
from cmsc.reports.screens.decisions import reviewed
from cmsc.reports.screens.kept import last_screening
from cmsc.rulebook import today
from cmsc.rulebook.calendar import spans
from cmsc.runs.cases import NO_CASE, Matter, matters
from cmsc.runs.cases.events import events_in
from cmsc.runs.cases.steps import CASE_KINDS
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.store import DAY, Home

MOST_DAYS_TO_SCREEN = 31


def current_matters(request: Request, snapshot: Snapshot, cases: list[Case]) -> list[Matter]:
    """An event whose case was opened after its day was settled has none in that run, but awaits none either."""
    found, opened = matters(request, cases, None), {case.case_id for case in cases}
    events = events_in(snapshot) if any(matter.state == NO_CASE for matter in found) else {}
    waiting = {(it.resource_id, it.trading_date) for it in events if it.kind in CASE_KINDS and it.case_id not in opened}
    return [it for it in found if it.state != NO_CASE or (it.resource_id, it.first_day) in waiting]


def case_tasks(survey: Survey, settling: Settling) -> Iterator[Task]:
    cases = {case.case_id: case for case in survey.cases}
    parts: defaultdict[object, list[Matter]] = defaultdict(list)
    for matter in current_matters(survey.request, survey.snapshot, survey.cases):
        parts[matter.case_id or (matter.resource_id, matter.first_day, matter.section)].append(matter)
    for own in parts.values():
        matter, amount = own[0], _at_stake(own)
        if case := cases.get(matter.case_id or ""):
            yield from _next_step(survey, settling, case, matter, amount)
        else:
            subject = f"Give notice of a case under {matter.section} for {matter.resource_id} on {matter.first_day}."
            given = _cases_command(survey, "open", matter.resource_id, matter.first_day)
            key = f"case:{matter.resource_id}:{matter.first_day}:{matter.section}:{matter.case_id or ''}"
            yield Task(None, TaskKind.CASE, subject, amount, given, key, address("cases"))


def _next_step(
    survey: Survey, settling: Settling, case: Case, matter: Matter, amount: Decimal | None
) -> Iterator[Task]:
    name, due = case.case_id, None
    if not survey.case_days[name]:
        subject, given = f"No event names case {name}. Give its events that case_id.", _cases_command(survey)
    elif matter.state == "awaiting response":
        subject = f"Case {name} awaits its response. If one comes, record it with `cmsc cases respond {name}`."
        due, given = case.response_due, _cases_command(survey, "notice", name)
    elif matter.state == "deadline passed":
        subject, reason = f"Determine case {name}: no response came.", f"No response came by {case.response_due}."
        due, given = case.response_due, _cases_command(survey, "determine", name, "--reason", reason)
    elif matter.state != "determined":
        subject, reason = f"Determine case {name}: {matter.state}.", "The calculated sum stands."
        given = _cases_command(survey, "determine", name, "--reason", reason)
    elif matter.posted_in or 0 in (case.amount, amount) or any(it >= case.period for it in settling.closing):
        return
    else:
        subject = f"Case {name} is determined, and not posted yet. It waits for a close of {case.period} or later."
        amount, given = amount if case.amount is None else case.amount, _cases_command(survey, "letter", name)
    yield Task(due, TaskKind.CASE, subject, amount, given, f"case:{name}:{matter.state}", address("cases", case=name))


def _cases_command(survey: Survey, *words: object) -> str:
    return command(survey.home, "cases", *(["--as-of", survey.today] if survey.today < today() else []), *words)


def _at_stake(parts: Sequence[Matter]) -> Decimal | None:
    known = [matter.at_stake for matter in parts if matter.at_stake is not None]
    return sum(known, Decimal("0.00")) if known else None


def findings_at_hand(home: Home) -> tuple[Screening, list[date]]:
    """The findings, and the days that await `cmsc screen`. Only a home of a month or less is screened on the spot."""
    if 0 < len(home.catalog.select(DAY)) <= MOST_DAYS_TO_SCREEN:
        return screened(home), []
    return last_screening(home)


def finding_tasks(survey: Survey) -> Iterator[Task]:
    """A finding is a lead, so its command shows it. To take it up or dismiss it is a person's decision."""
    home = survey.home
    screening, unscreened = findings_at_hand(home)
    if unscreened:
        subject, key = f"Screen {spans(unscreened)} for findings.", f"screen:{unscreened[0]}"
        yield Task(None, TaskKind.FINDING, subject, None, command(home, "screen"), key, address("findings"))
    for it in (one.finding for one in reviewed(home, screening) if one.state == "open"):
        subject = f"Take up or dismiss finding {it.finding_id}, of {it.resource_id} on {it.when}. {it.evidence}"
        given = command(
            home, "screen", "--participant", it.participant_id, "--from", it.trading_date, "--to", it.last_date
        )
        key = f"finding:{it.finding_id.partition('-')[0]}"  # A run of days keeps its key as it grows.
        yield Task(None, TaskKind.FINDING, subject, it.at_risk, given, key, address("findings", finding=it.finding_id))
