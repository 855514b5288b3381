"""What the pages' forms do, through the functions that the commands call.

Each form carries the state in which its subject was `seen`, so a stale one does nothing. It also carries a number of
its own, so one that is sent twice acts once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from threading import Lock
from urllib.parse import parse_qsl

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request as WebRequest
from starlette.responses import RedirectResponse, Response

from cmsc.deliveries.answers import answer
from cmsc.deliveries.reading import look
from cmsc.deliveries.records import Answer
from cmsc.desk.addresses import address
from cmsc.desk.todo.recoveries import findings_at_hand
from cmsc.desk.todo.runs import question_key
from cmsc.desk.web.visit import Given, Visit
from cmsc.disputes import decisions
from cmsc.disputes.review import review
from cmsc.faults import CmscError, UsageError
from cmsc.ingest.snapshot import Question
from cmsc.reports.screens.decisions import dismiss, reviewed, take_up
from cmsc.runs.cases import known_cases, steps
from cmsc.runs.hashing import hash_of
from cmsc.runs.questions import input_of, last_folder
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.store import Home
from cmsc.store.register import ANSWERS, SENT, STATES, Entry
from cmsc.warehouse import refresh_warehouse

Done = tuple[str, dict[str, object]]  # what was done, and the query of the page that shows it


class StaleForm(CmscError):
    def __init__(self, subject: str) -> None:
        super().__init__(f"{subject} has changed since the page was opened, so nothing was done. Look at it again.")


class Forms:
    def __init__(self, home: Home) -> None:
        self.outcomes: dict[str, str] = {}  # by the form's number
        self._home, self._shown_at, self._one_at_a_time = home, dict[str, str](), Lock()

    async def take(self, request: WebRequest) -> Response:
        given = Given(dict(parse_qsl((await request.body()).decode(errors="replace"))))
        return await run_in_threadpool(self._act, request.path_params["page"], given, request.scope.get("user"))

    def _act(self, page: str, given: Given, user: str | None) -> Response:
        visit, number = Visit(self._home, given), given.text("form")
        if page not in _ACTIONS or not number:
            return visit.refusal("Nothing was done", "That is not one of the desk's forms.", 400)
        with self._one_at_a_time:
            # A form that is sent again with other words is not the same form, and is judged by what it has seen.
            if (key := hash_of(page, sorted(given.fields.items()))[:16]) not in self.outcomes:
                try:
                    self.outcomes[key], self._shown_at[key] = self._done(page, given, user, key)
                except (CmscError, OSError) as error:
                    stale = isinstance(error, StaleForm)
                    title = "That form is out of date" if stale else "Nothing was done"
                    return visit.refusal(title, str(error), 409 if stale else 422, address(page))
        return RedirectResponse(self._shown_at[key], 303)

    def _done(self, page: str, given: Given, user: str | None, key: str) -> tuple[str, str]:
        if not (home := Home.open(self._home.path)).writable:
            raise CmscError("This home is read-only.")
        if not (reason := (given.text("reason") or "").strip()):
            raise UsageError("The reason is blank. Say why, for whoever reads the record later.")
        command = f"the desk's page of {page}: {given.text('do')}"
        request = Request.of(home, remembered=True, reason=reason, user=user, command=command)
        told, query = _ACTIONS[page](request, given, given.text("do") or "", given.text("subject") or "")
        refresh_warehouse(home, force=True)
        return told, address("cases" if "case" in query else page, **query, done=key)


def open_questions(home: Home) -> Sequence[Question]:
    return look(home, last_folder(home)).questions


def questions_state(questions: Sequence[Question], name: str) -> str:
    """An answer about a file answers all of that file's questions."""
    return hash_of([question_key(question) for question in questions if name in question.files])[:16]


def difference_state(entry: Entry) -> str:
    return str(len(entry.changes))


def case_state(case: Case | None) -> str:
    return hash_of(astuple(replace(case, file_line=0)) if case else None)[:16]


def _answer(request: Request, given: Given, action: str, name: str) -> Done:
    home = request.home
    if action not in tuple(Answer):
        raise UsageError("Answer with accept or keep.")
    questions = [question for question in open_questions(home) if name in question.files]
    if not questions or questions_state(questions, name) != given.text("seen"):
        raise StaleForm(f"What the home asks about {name}")
    decided = answer(home, last_folder(home), Answer(action), [name], request.signature)
    return f"Answered {action} for {'; '.join(map(str, decided))}. Settle again to go on.", {}


def _decide_difference(request: Request, given: Given, action: str, id: str) -> Done:
    home, signature, on = request.home, request.signature, given.day("on") or request.today
    review(home, signature)
    with home.catalog.database.transaction() as transaction:
        [entry] = decisions.entries_by_id(transaction, [id])
    if difference_state(entry) != given.text("seen"):
        raise StaleForm(f"Difference {id}")
    if action == SENT:
        decisions.mark_sent(home, [id], on, given.text("ticket"), signature)
    elif action in ANSWERS:
        decisions.mark_answered(home, [id], action, on, signature.reason, signature)
    elif action in STATES:
        decisions.set_state(home, [id], action, signature.reason, given.text("ticket"), signature)
    else:
        raise UsageError(f"A difference cannot be {action}.")
    return f"Difference {id} is recorded as {action}.", {"participant": entry.participant_id, "day": entry.day}


def _decide_finding(request: Request, given: Given, action: str, finding_id: str) -> Done:
    home = request.home
    found = [it for it in reviewed(home, findings_at_hand(home)[0]) if it.finding.finding_id == finding_id]
    if not found or f"{found[0].state} {found[0].finding.at_risk}" != given.text("seen"):
        raise StaleForm(f"Finding {finding_id}")
    seen = found[0].finding.at_risk
    if action in ("dismiss", "reopen"):
        dismiss(home, [finding_id], request.signature, undo=action == "reopen", seen=seen)
        return f"Finding {finding_id} is {'dismissed' if action == 'dismiss' else 'open again'}.", {}
    if action != "enter":
        raise UsageError(f"A finding cannot be {action}.")
    done = take_up(
        request, finding_id, kind=given.text("kind"), price=given.dollars("price"), on=given.day("on"), seen=seen
    )
    if done.case_id:
        return f"Case {done.case_id} is open, and its notice is below.", {"case": done.case_id}
    return (
        f"The {done.events[0].kind} event is entered. It needs no case, and the next run that sees it applies it.",
        {},
    )


def _step_case(request: Request, given: Given, action: str, subject: str) -> Done:
    on = given.day("on")
    if action == "open" and (day := given.day("day")):
        done = steps.open_case(request, subject, day, on=on)
        if not done.names:
            raise StaleForm(f"The event of {subject} on {day}")
        return f"Case {done.case_id} is open, and its notice is below.", {"case": done.case_id}
    cases = {case.case_id: case for case in known_cases(*input_of(request.home)[:2])}
    if case_state(cases.get(subject)) != given.text("seen"):
        raise StaleForm(f"Case {subject}")
    if action == "respond":
        steps.respond(request, subject, on)
        return f"Case {subject} has its response.", {"case": subject}
    if action != "determine":
        raise UsageError(f"A case cannot be {action}.")
    steps.determine(request, subject, on, given.dollars("amount"))
    return f"Case {subject} is determined, and its letter is below.", {"case": subject}


_ACTIONS: dict[str, Callable[[Request, Given, str, str], Done]] = {
    "questions": _answer,
    "differences": _decide_difference,
    "findings": _decide_finding,
    "cases": _step_case,
}
