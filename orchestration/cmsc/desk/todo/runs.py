"""The tasks that settle: questions, refusals, runs and closes, in an order in which their commands work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from cmsc.desk.addresses import address
from cmsc.desk.todo.survey import Survey
from cmsc.desk.todo.task import Task, TaskKind, command, dollars_of
from cmsc.ingest.snapshot import Question
from cmsc.rulebook import RECALCULATED, RUNS, Period, today
from cmsc.rulebook.calendar import consecutive, spans
from cmsc.runs.agenda import SCHEDULED_RUNS, is_mended
from cmsc.runs.cases.postings import periods_that_posted
from cmsc.runs.hashing import hash_of
from cmsc.runs.period_plan import PeriodPlan, days_posted_for
from cmsc.runs.plan import Plan, State
from cmsc.runs.staleness import changed_days, options_of
from cmsc.store import DAY, PERIOD
from cmsc.store.locks import locked_runs
from cmsc.store.reading import ASK_FOR_RULES, manifest_of, rules_option
from cmsc.store.version import Key

PRELIMINARY, FINAL = SCHEDULED_RUNS


@dataclass(frozen=True)
class _Step:
    task: Task
    first: date
    last: date


class Settling:
    """It looks ahead: each run is listed as it will stand once the commands before it have been given."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.closed = {Period.of(day) for day in survey.latest_closes}  # once the commands have been given
        self.closing: set[Period] = set()  # those that the commands close
        self.unsound: set[Period] = set()  # those that no invoice may carry even then
        self._asked = {question.fault for question in survey.snapshot.questions}
        self._red = {kind: survey.home.catalog.refusals(kind) for kind in (DAY, PERIOD)}
        self._to_settle: dict[Key, Plan] = {}
        self._to_close: set[Key] = set()
        self._refused: dict[date, Plan] = {}
        self._steps: list[_Step] = []
        for run in RUNS:
            self._list_days(run)
            for period in survey.months:
                self._list_recalculated_close(period) if run == RECALCULATED else self._list_close(run, period)
        self._list_closes_without_days()
        self._list_closes_that_must_wait()

    def tasks(self) -> list[Task]:
        """A task is due no later than one that waits for it, so sorting by deadline keeps the order."""
        steps: list[_Step] = []
        for step in reversed(self._steps):
            waiting = [later.task.due for later in steps if later.last >= step.first]
            due = min(filter(None, [step.task.due, *waiting]), default=None)
            steps.append(replace(step, task=replace(step.task, due=due)))
        tasks = [step.task for step in reversed(steps)]
        return [*self._questions(min(filter(None, [self.survey.today, *(task.due for task in tasks)]))), *tasks]

    def _questions(self, due: date) -> Iterator[Task]:
        survey = self.survey
        if survey.unreadable:
            subject = f"The input cannot be read, so this list goes by the last run's. {survey.unreadable}"
            yield Task(due, TaskKind.REFUSED, subject, None, command(survey.home, "status"), "input", address())
        raised = {fault for plan in (*survey.days.values(), *survey.closes.values()) for fault in plan.faults}
        for question in survey.snapshot.questions:
            if not question.waits or question.fault in raised:
                yield self._question(question, due)

    def _question(self, question: Question, due: date) -> Task:
        """The command is the answer that changes no amount. The subject gives both."""
        name, key = question.files[0], f"question:{question_key(question)}"
        answer = command(self.survey.home, "files", "keep", f"./{name}" if name.startswith("-") else name)
        settled = self.survey.latest_closes if question.of_periods else self.survey.latest_days
        amount = dollars_of(map(settled.get, question.days))
        return Task(due, TaskKind.QUESTION, str(question), amount, answer, key, address("questions"))

    def _list_days(self, run: str) -> None:
        refused: defaultdict[str, list[Plan]] = defaultdict(list)
        for plan in (plan for plan in self.survey.days.values() if plan.run == run and self._matters(plan)):
            if faults := [fault for fault in plan.faults if fault not in self._asked]:
                refused[str(faults[0])].append(plan)
                self._refused[plan.day] = plan
                self.unsound.add(Period.of(plan.day))
            elif self._is_pending(plan):
                self._to_settle[run, plan.day] = plan
        for fault, plans in refused.items():
            subject = f"The {run} run of {spans(plan.day for plan in plans)} is refused. {fault}"
            self._add(TaskKind.REFUSED, subject, plans, f"refused:{run}:{plans[0].day}:{hash_of(fault)[:12]}")
        for days in consecutive(day for its_run, day in self._to_settle if its_run == run):
            plans = [self._to_settle[run, day] for day in days]
            self._add(TaskKind.RUN, self._why_run(plans), plans, f"run:{run}:{days[0]}:{_next_number(plans[0])}")

    def _matters(self, plan: Plan) -> bool:
        """A run that a later one has overtaken does not, nor does one that would be refused as the one before it is."""
        latest, refused = self.survey.latest_days.get(plan.day), self._refused.get(plan.day)
        if (latest and RUNS.index(latest.run) > RUNS.index(plan.run)) or (
            refused and refused.input_hash == plan.input_hash
        ):
            return False
        if plan.run != RECALCULATED:
            return True
        if final := self._to_settle.get((FINAL, plan.day)):
            return final.input_hash != plan.input_hash
        past_final = latest is not None and latest.run != PRELIMINARY and not refused
        return past_final and bool(plan.input_hash) and (bool(plan.faults) or self._differs(plan))

    def _differs(self, plan: Plan) -> bool:
        return self.survey.latest_days[plan.day].hashes != (plan.input_hash, plan.rules_hash)

    def _is_pending(self, plan: Plan) -> bool:
        waits_for_an_answer = plan.state == State.REFUSED and not plan.as_issued
        # A refusal that is stored holds up the close until a run clears it.
        mended = (plan.run, plan.day) in self._red[plan.kind] and is_mended(plan) and plan.state != State.FROZEN
        return plan.needs_run or waits_for_an_answer or mended

    def _why_run(self, plans: Sequence[Plan]) -> str:
        days, run = {plan.day for plan in plans}, plans[0].run
        if refusal := next(filter(None, (self._red[DAY].get((run, plan.day)) for plan in plans)), None):
            why = "".join(f" {fault.cause}." for fault in refusal.faults[:1])
            return (
                f"Try the {run} run of {spans(days)} again. On other input or options, {refusal.day} was refused:{why}"
            )
        if run == RECALCULATED:
            cases = [case_id for case_id, own in self.survey.case_days.items() if own & days]
            of_cases = f" They have events of case {', '.join(cases)}." if cases else ""
            return f"Recalculate {spans(days)}: input or rules have changed since the final run.{of_cases}"
        if all(plan.issued for plan in plans):
            return f"Settle the {run} run of {spans(days)} again: input or rules have changed."
        return f"The {run} run of {spans(days)} is due."

    def _list_close(self, run: str, period: Period) -> None:
        plan, latest = self.survey.closes.get((run, period.last)), self.survey.latest_closes.get(period.last)
        if plan is None or plan.state == State.LOCKED or (latest and RUNS.index(latest.run) > RUNS.index(run)):
            return
        if self._list_refused_close(plan):
            return
        unsettled = [day for day in plan.missing if (run, day) not in self._to_settle]
        no_data = [day for day in unsettled if day not in self.survey.latest_days and self._has_no_data(run, day)]
        counts_as_empty = latest is not None and "--partial" in options_of(self.survey.home, [latest]) and no_data
        changes = any((run, day) in self._to_settle for day in {*period.days, *(it.day for it in plan.sources)})
        if plan.state == State.NOT_DUE or not (changes or plan.state == State.WAITING or self._is_pending(plan)):
            return
        if no_data and not counts_as_empty:
            if run == PRELIMINARY or latest:
                subject = f"{period} cannot close, as there is no data for {spans(no_data)}. Add their files, or "
                self._add_close(f"{subject}count them as empty with --partial.", plan, period.first)
        elif len(unsettled) == len(no_data):
            self._will_close(run, period)
            # The run of a period's last day closes it, unless an option is needed or an earlier close comes first.
            by_itself = counts_as_empty or (run, period.previous.last) in self._to_close
            if by_itself or (run, period.last) not in self._to_settle:
                again = " again: its days, cases or amounts have changed" if plan.issued else ""
                self._add_close(f"Close the {run} run of {period}{again}.", plan)

    def _has_no_data(self, run: str, day: date) -> bool:
        return (plan := self.survey.days.get((run, day))) is None or plan.state == State.NO_DATA

    def _list_refused_close(self, plan: PeriodPlan) -> bool:
        faults = [fault for fault in plan.faults if fault not in self._asked]
        if faults:
            subject = f"The {plan.run} close of {plan.period} is refused. {faults[0]}"
            key = f"refused:{plan.run}:{plan.period}:{hash_of(str(faults[0]))[:12]}"
            self._add(TaskKind.REFUSED, subject, [plan], key)
            self.unsound.add(plan.period)
        return bool(faults)

    def _list_recalculated_close(self, period: Period) -> None:
        latest, plan = self.survey.latest_closes.get(period.last), self.survey.closes.get((RECALCULATED, period.last))
        closes_finally = (FINAL, period.last) in self._to_close
        if not closes_finally and (latest is None or latest.run == PRELIMINARY):
            return
        if plan and plan.issued and self._list_refused_close(plan):
            return
        late = self._late_cases(period)
        recalculated = {day for run, day in self._to_settle if run == RECALCULATED}
        if closes_finally:
            recalculated |= {day for day, version in self.survey.latest_days.items() if version.run == RECALCULATED}
        # The period after a recalculated close goes by that close's date, in telling which cases are taken.
        cases_moved = (RECALCULATED, period.previous.last) in self._to_close and bool(self.survey.cases)
        stale = recalculated & self._days_read_by(period) or (not closes_finally and self._left_behind(period))
        if not (late or stale or cases_moved or (plan and plan.issued and plan.needs_run)):
            return
        locked = (RECALCULATED, period.last) in locked_runs(self.survey.home.catalog.database, PERIOD)
        if locked or not self._refused.keys().isdisjoint(period.days):
            self.unsound.add(period)
            return
        self._will_close(RECALCULATED, period)
        why = f"its final close is too early for case {', '.join(late)}" if late else "what it rests on has changed"
        plan = plan or replace(self.survey.closes[FINAL, period.last], run=RECALCULATED, issued=None)
        self._add_close(f"Close {period} again, recalculated: {why}.", plan)

    def _days_read_by(self, period: Period) -> set[date]:
        cases = [case.case_id for case in self.survey.cases if case.determined_on and case.period == period]
        posted_for = days_posted_for(period, self.survey.request.rulebook, {}, ())
        return {*period.days, *posted_for, *(day for case_id in cases for day in self.survey.case_days[case_id])}

    def _left_behind(self, period: Period) -> bool:
        close = self.survey.latest_closes[period.last]
        return bool(changed_days(self.survey.home, close, self.survey.latest_days, close.summary.cases))

    def _late_cases(self, period: Period) -> list[str]:
        """The determined cases whose amount no close has seen or will see. The last period takes them, recalculated."""
        survey = self.survey
        if period != survey.months[-1]:
            return []
        closes = [plan for plan in survey.closes.values() if plan.issued or (plan.run, plan.day) in self._to_close]
        seen: dict[str, Decimal | None] = {}
        for plan in sorted(closes, key=lambda plan: (plan.day, RUNS.index(plan.run))):
            seen |= survey.determined_by.get((plan.run, plan.day), {})
        determined = [case for case in survey.cases if case.state(period.last) == "determined"]
        unseen = [case.case_id for case in determined if case.case_id not in seen]
        posted = periods_that_posted(survey.home, list(survey.latest_closes.values())) if unseen else {}
        revised = [case.case_id for case in determined if seen.get(case.case_id, case.amount) != case.amount]
        return [case_id for case_id in unseen if case_id not in posted] + revised

    def _list_closes_without_days(self) -> None:
        """A case may be determined long after the home's last day. Only an empty period can then post it."""
        survey, last = self.survey, max(self.survey.months, default=None)
        late = [case for case in survey.cases if case.state(survey.today) == "determined" and case.amount != 0]
        for period in sorted({case.period for case in late if last and case.period > last}):
            closes_on = survey.request.calendar.run_date(PRELIMINARY, period.last, survey.today)
            if last and (closes_on <= survey.today or period > last.next.next):  # Otherwise its days may yet come.
                cases = ", ".join(case.case_id for case in late if case.period == period)
                subject = f"Close {period}, which has no data, as an empty period, to post case {cases}."
                rules = rules_option(survey.home, period.last, period.last)
                given = settle_command(survey, period.last, period.last, RECALCULATED, rules, ["--partial"])
                task = Task(
                    None, TaskKind.CLOSE, subject, None, given, f"close:{RECALCULATED}:{period}:1", address("cases")
                )
                self._steps.append(_Step(task, period.last, period.last))
                self._will_close(RECALCULATED, period)

    def _list_closes_that_must_wait(self) -> None:
        """A preliminary close that final runs have left behind is made again by the final close, once that is due."""
        survey = self.survey
        for period in self.closed:
            final, latest = survey.closes.get((FINAL, period.last)), survey.latest_closes.get(period.last)
            if (FINAL, period.last) in self._to_close or not final or (latest and latest.run != PRELIMINARY):
                continue
            moved = any(self._final_differs(day) for day in self._days_read_by(period))
            kept = latest if period not in self.closing else None
            if moved or (kept and (kept.summary.passed_over or self._left_behind(period))):
                self.unsound.add(period)
                if final.state == State.NOT_DUE:
                    subject = f"Later runs leave the close of {period} behind. No invoice can carry it before its "
                    self._add_close(f"{subject}final close, which --as-of issues early.", final, period.first)

    def _final_differs(self, day: date) -> bool:
        """Whether the day's final run, issued or to come, sees other input than its preliminary run does."""
        before, final = (self.survey.days.get((run, day)) for run in SCHEDULED_RUNS)
        if not (before and final and (final.issued or (FINAL, day) in self._to_settle)):
            return False
        seen = (
            before.input_hash
            if (PRELIMINARY, day) in self._to_settle or not before.issued
            else before.issued.input_hash
        )
        return seen != final.input_hash or (RECALCULATED, day) in self._to_settle

    def _will_close(self, run: str, period: Period) -> None:
        self._to_close.add((run, period.last))
        self.closed.add(period)
        self.closing.add(period)

    def _add_close(self, subject: str, plan: PeriodPlan, first: date | None = None) -> None:
        self._add(TaskKind.CLOSE, subject, [plan], f"close:{plan.run}:{plan.period}:{_next_number(plan)}", first)

    def _add(self, kind: TaskKind, subject: str, plans: Sequence[Plan], key: str, first: date | None = None) -> None:
        survey, run, last = self.survey, plans[0].run, plans[-1].day
        first = first or plans[0].day
        if plans[0].kind == PERIOD:
            days = [version for day in Period.of(last).days if (version := survey.latest_days.get(day))]
            close = survey.latest_closes.get(last)
            amount, options = dollars_of([*days, close]), options_of(survey.home, [close]) if close else []
        else:
            days = [version for plan in plans if (version := survey.latest_days.get(plan.day))]
            manifests = (manifest_of(survey.home, number) for number in {version.publication for version in days})
            amount, options = dollars_of(days), ["--allow-gaps"] * any(it.allow_gaps for it in manifests)
        due = None if run == RECALCULATED else min(plan.as_of for plan in plans)
        rules = rules_option(survey.home, first, last)
        given = settle_command(survey, first, last, run, rules, options)
        if rules == ASK_FOR_RULES:
            subject += " These days had other rules than the home has now. As FILE, give the rules that are to hold."
        page = address("runs", period=Period.of(first))
        self._steps.append(_Step(Task(due, kind, subject, amount, given, key, page), first, last))


def settle_command(
    survey: Survey, first: date, last: date, run: str, rules: Sequence[str], options: Collection[str]
) -> str:
    """It repeats what the last `cmsc settle` was given, since without that it would fail, or move other amounts."""
    request, settings = survey.request, survey.home.settings
    words: list[object] = [request.input] if request.input and not settings.input else []
    words += ["--from", first, "--to", last, "--run", run, *rules]
    words += ["--date-order", request.date_order] if request.date_order != settings.date_order else []
    flags = {
        "--partial": request.partial and not settings.partial,
        "--allow-gaps": request.allow_gaps and not settings.allow_gaps,
        "--strict": request.strict and not settings.strict,
        "--own-data": request.own_data and not settings.own_data,
        "--whole-market": request.own_data is False and settings.own_data is None and "--own-data" not in options,
    }
    words += [flag for flag, remembered in flags.items() if remembered or flag in options]
    if run == RECALCULATED and survey.today != today():
        dates = (plan.as_of for plan in survey.days.values() if plan.run == run and plan.day <= last)
        words += ["--as-of", max([survey.today, *dates])]
    return command(survey.home, "settle", *words)


def question_key(question: Question) -> str:
    """It changes with anything that an answer would decide."""
    return hash_of(question.table, question.files, sorted(question.days), question.cause)[:16]


def _next_number(plan: Plan) -> int:
    return plan.issued.number + 1 if plan.issued else 1
