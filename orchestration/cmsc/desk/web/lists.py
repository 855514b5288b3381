"""The first page, and the pages of questions, differences, findings and cases."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from starlette.responses import Response

from cmsc.desk.addresses import address
from cmsc.desk.todo import TaskKind, tasks_of
from cmsc.desk.todo.recoveries import current_matters, findings_at_hand
from cmsc.desk.todo.runs import Settling
from cmsc.desk.todo.survey import Survey, survey_of
from cmsc.desk.web.forms import case_state, difference_state, open_questions, questions_state
from cmsc.desk.web.visit import Visit
from cmsc.disputes.review import review_if_possible
from cmsc.faults import CmscError, nearest
from cmsc.reports.screens.decisions import reviewed
from cmsc.rulebook import RECALCULATED, RUNS, Period, today
from cmsc.rulebook.calendar import spans
from cmsc.runs.cases import known_cases, with_revisions
from cmsc.runs.cases.letters import letter_of_determination, notice_of_intent
from cmsc.runs.cases.steps import CASE_KINDS
from cmsc.runs.plan import Plan, State
from cmsc.runs.questions import input_of
from cmsc.store import DAY
from cmsc.store.audit import actions_on
from cmsc.store.differences import differences_between
from cmsc.store.register import STATES, entries_in
from cmsc.store.register_statements import recorded_statements

FINDINGS_ON_FIRST_PAGE, LISTED = 5, 50
Listed = TypeVar("Listed")


@dataclass(frozen=True)
class CalendarRow:
    run: str
    days: list[tuple[date, str, str | None]]  # each with its state, and its page if it has one
    close: str


def first_page(visit: Visit) -> Response:
    """With `period`, just that month's runs."""
    survey = survey_of(visit.home)
    tasks, months = tasks_of(survey), survey.months[::-1]
    if period := (text := visit.given.text("period")) and Period.parse(text):
        tasks, months = [it for it in tasks if it.page == address("runs", period=period)], [period]
    findings = [task for task in tasks if task.kind == TaskKind.FINDING]
    lesser = set(findings[FINDINGS_ON_FIRST_PAGE:])
    paid: defaultdict[Period, Decimal] = defaultdict(Decimal)
    for day, version in survey.latest_days.items():
        paid[Period.of(day)] += version.summary.dollars.get("cmsc_lines", 0)
    return visit.page(
        "first",
        f"The runs of {period}" if period else "The desk",
        today=survey.today,
        tasks=[task for task in tasks if task not in lesser],
        urgent=sum(task.is_urgent(survey.today) for task in tasks),
        lesser=len(lesser),
        calendar={month: _calendar(survey, month) for month in months},
        paid=paid,
    )


def _calendar(survey: Survey, month: Period) -> list[CalendarRow]:
    def shown(run: str, plan: Plan | None) -> State:
        """A recalculation is never due, so it shows only where it was issued."""
        return plan.state if plan and (run != RECALCULATED or plan.issued) else State.NO_DATA

    rows = []
    for run in RUNS:
        days: list[tuple[date, str, str | None]] = []
        for day in month.days:
            state = shown(run, plan := survey.days.get((run, day)))
            page = address("runs", period=month) if state in (State.REFUSED, State.NEW) else None
            days.append((day, state, address(day, run=run) if plan and plan.issued else page))
        close = shown(run, survey.closes.get((run, month.last)))
        if run != RECALCULATED or close != State.NO_DATA or any(page for *_, page in days):
            rows.append(CalendarRow(run, days, {State.UNCHANGED: "closed", State.NO_DATA: ""}.get(close, close)))
    return rows


def questions_page(visit: Visit) -> Response:
    questions = open_questions(visit.home)
    asked = [(question, questions_state(questions, question.files[0])) for question in questions]
    answers = [it for it in actions_on(visit.home.catalog.database) if it.name in ("accept", "keep")]
    return visit.page("questions", "Questions", asked=asked, answers=answers[: -LISTED - 1 : -1])


def differences_page(visit: Visit) -> Response:
    home, given = visit.home, visit.given
    warnings, day, participant, state = (
        review_if_possible(home),
        given.day("day"),
        given.text("participant"),
        given.text("state"),
    )
    span, statements = (day or date.min, day or date.max), recorded_statements(home)
    _require("has a recorded statement", participant, [it.participant_id for it in statements])
    _require("is a difference's state", state, STATES)
    with home.catalog.database.transaction() as transaction:
        entries = {entry.id: entry for entry in entries_in(transaction, *span)}
    found = [
        it for it in differences_between(home, *span) if participant in (None, it.participant_id) and it.id in entries
    ]
    found = sorted(
        (it for it in found if state in (None, it.state)), key=lambda it: (STATES.index(it.state), it.due, it.id)
    )
    shown = [(it, entries[it.id], difference_state(entries[it.id])) for it in _from(visit, found)]
    checked = spans({it.day for it in statements if participant in (None, it.participant_id)})
    context = {"warnings": warnings, "checked": checked, "states": STATES, "today": today(), "count": len(found)}
    return visit.page("differences", "Differences", shown=shown, given=given, listed=LISTED, **context)


def findings_page(visit: Visit) -> Response:
    home, given = visit.home, visit.given
    screening, unscreened = findings_at_hand(home)
    participants = sorted({finding.participant_id for finding in screening.findings})
    _require("has a finding", participant := given.text("participant"), participants)
    _require("is a finding's state", state := given.text("state") or "open", states := ("open", "dismissed", "entered"))
    chosen, wanted = reviewed(home, screening, participant, given.dollars("least")), given.text("finding")
    found = (
        [it for it in chosen if it.finding.finding_id == wanted]
        if wanted
        else [it for it in chosen if it.state == state]
    )
    if wanted and not found:
        raise CmscError(f"There is no finding {wanted}, or its days were settled again without it.")
    notes = [f"Not screened since they were settled: {spans(unscreened)}. Run `cmsc screen`."] if unscreened else []
    notes += [] if home.catalog.select(DAY) else ["No day is settled."]
    context = {
        "participants": participants,
        "states": states,
        "kinds": CASE_KINDS,
        "today": today(),
        "count": len(found),
    }
    return visit.page(
        "findings",
        "Findings",
        shown=_from(visit, found),
        given=given,
        listed=LISTED,
        warnings=notes,
        notes=screening.notes,
        **context,
    )


def cases_page(visit: Visit) -> Response:
    """With `case`, just that one, with its letters and what posts it."""
    case_id = visit.given.text("case")
    request, snapshot, unreadable = input_of(visit.home)
    known = known_cases(request, snapshot)
    cases = {case.case_id: case for case in known}
    every = with_revisions(request, current_matters(request, snapshot, known), known)
    every.sort(key=lambda it: it.state == "determined" and not it.revision_waits)
    _require("is a case", case_id, [it.case_id for it in every if it.case_id])
    shown = [(it, cases.get(it.case_id or "")) for it in every if case_id in (None, it.case_id)]
    letters, warnings, tasks = {}, [unreadable] if unreadable else [], []
    if case_id:
        determined = shown[0][0].state == "determined"
        try:
            letters["Notice of intent"] = notice_of_intent(request, snapshot, case_id)
            letters |= (
                {"Letter of determination": letter_of_determination(request, snapshot, case_id)} if determined else {}
            )
        except CmscError as error:
            warnings.append(str(error))
        if determined and (shown[0][0].revision_waits or not shown[0][0].posted_in):
            tasks = Settling(survey_of(visit.home)).tasks()
    context = {"letters": letters, "warnings": warnings, "tasks": tasks, "today": request.today, "state_of": case_state}
    return visit.page(
        "cases",
        f"Case {case_id}" if case_id else "Cases",
        shown=shown,
        alone=bool(case_id),
        last_day_of=_last_day,
        **context,
    )


def _last_day(period: str) -> date:
    return Period.parse(period).last


def _from(visit: Visit, found: Sequence[Listed]) -> Sequence[Listed]:
    start = visit.given.number("skip", 0) or 0
    return found[start : start + LISTED]


def _require(quality: str, wanted: str | None, known: Sequence[str]) -> None:
    """A mistyped filter must not pass for an empty list."""
    if wanted and wanted not in known:
        there_are = ", ".join(sorted(set(known))[:LISTED]) or "none"
        raise CmscError(f"Nothing named {wanted} {quality}.{nearest(wanted, known)} There are: {there_are}.")
