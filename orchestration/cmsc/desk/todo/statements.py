"""The tasks about the operator's statements: checking them, deciding their differences, and giving notice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import count

from cmsc.desk.addresses import address
from cmsc.desk.todo.survey import Survey
from cmsc.desk.todo.task import Task, TaskKind, command, dollars_of
from cmsc.disputes.review import review_if_possible
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import spans
from cmsc.rulebook.deadlines import notice_due, statement_date
from cmsc.store.differences import Difference, differences_between
from cmsc.store.register import ACCEPTED, DENIED, DISPUTED, OPEN
from cmsc.store.register_statements import recorded_statements


def statement_tasks(survey: Survey) -> Iterator[Task]:
    """A home that settles the whole market, and has recorded no statement, is taken to receive none."""
    calendar, own_data = survey.request.calendar, survey.request.own_data_rule()
    checked: defaultdict[str, set[date]] = defaultdict(set)
    for statement in recorded_statements(survey.home):
        checked[statement.participant_id].add(statement.day)
    stated = {day: it for day, it in survey.latest_days.items() if statement_date(day, calendar) <= survey.today}
    if not checked:
        if days := [day for day, it in stated.items() if survey.home.settings.operator_statements or own_data.of(it)]:
            yield from _never_checked(survey, "", days, date.max)
        return
    for participant, days_checked in sorted(checked.items()):
        days = [day for day in stated if day not in days_checked]
        yield from _never_checked(survey, participant, days, min(days_checked))


def _never_checked(survey: Survey, participant: str, days: Sequence[date], since: date) -> Iterator[Task]:
    """A day whose notice is late counts as overdue only if it comes after the first statement that was recorded."""
    home, calendar = survey.home, survey.request.calendar
    groups: defaultdict[str, list[date]] = defaultdict(list)
    for day in days:
        late = notice_due(day, calendar) < survey.today
        groups["in time" if not late else "late" if day > since else "before"].append(day)
    for when, own in groups.items():
        subject = (
            f"The operator's statement{f' for {participant}' * bool(participant)} of {spans(own)} was never checked."
        )
        if folder := home.settings.operator_statements:
            given = command(home, "reconcile", folder, "--record")
        else:
            subject += " Record it with `cmsc reconcile FILE --record`."
            given = command(home, "differences", "--from", own[0], "--to", own[-1])
        versions = [survey.latest_days[day] for day in own]
        amount = dollars_of(versions) if all(map(survey.request.own_data_rule().of, versions)) else None
        due = None if when == "before" else notice_due(own[0], calendar)
        page = address(Period.of(own[0]), participant=participant)
        yield Task(due, TaskKind.STATEMENT, subject, amount, given, f"statement:{participant}:{own[0]}", page)


def difference_tasks(survey: Survey) -> Iterator[Task]:
    """One for each statement's open differences, one for its denied ones, and one for each step of its notice."""
    home = survey.home
    if not recorded_statements(home):
        return
    for warning in review_if_possible(home):
        given, page = command(home, "differences"), address("differences")
        yield Task(survey.today, TaskKind.REFUSED, warning, None, given, "register", page)
    statements: defaultdict[tuple[date, str], list[Difference]] = defaultdict(list)
    for difference in differences_between(home):
        statements[difference.trading_date, difference.participant_id].append(difference)
    for (day, participant), differences in sorted(statements.items()):
        due, page = differences[0].due, address("differences", participant=participant, day=day)
        if undecided := [it for it in differences if it.state == OPEN]:
            ids, note = [it.id for it in undecided], "The statement differs from our run."
            subject = f"Dispute or accept {_named(undecided)} of {participant} on {day}: {undecided[0].cause}."
            given = command(home, "differences", "set", *ids, "--state", DISPUTED, "--note", note)
            yield Task(due, TaskKind.DIFFERENCE, subject, _net(undecided), given, f"difference:{ids[-1]}", page)
        if denied := [it for it in differences if it.state == DENIED]:
            ids, note = [it.id for it in denied], "The operator denied it."
            subject = f"The operator denied {_named(denied)} of {participant} on {day}. Accept that, or dispute again."
            given = command(home, "differences", "set", *ids, "--state", ACCEPTED, "--note", note)
            yield Task(None, TaskKind.DIFFERENCE, subject, _net(denied), given, f"denied:{ids[-1]}", page)
        unsent = [it for it in differences if it.state == DISPUTED and not (it.sent or it.answered)]
        if written := [it for it in unsent if it.notice_written]:
            subject = (
                f"Send the notice of disagreement for {_named(written)} of {participant} on {day}, and record that."
            )
            given = command(home, "differences", "sent", *(it.id for it in written))
            yield Task(due, TaskKind.NOTICE, subject, _net(written), given, f"send:{written[-1].id}", page)
        if disputed := [it for it in unsent if not it.notice_written]:
            subject = f"Write the notice of disagreement for {_named(disputed)} of {participant} on {day}."
            name = f"{day}-{'-'.join(str(it.id) for it in disputed[:8])}"
            folders = (home.path / "notices" / (f"{name}_v{number}" if number > 1 else name) for number in count(1))
            folder = next(it for it in folders if not it.exists())
            given = command(home, "dispute", participant, day, "--out", folder)
            yield Task(due, TaskKind.NOTICE, subject, _net(disputed), given, f"notice:{disputed[-1].id}", page)


def _named(differences: Sequence[Difference]) -> str:
    return f"{len(differences):,} differences" if differences[1:] else f"difference {differences[0].id}"


def _net(differences: Sequence[Difference]) -> Decimal:
    return sum((difference.difference for difference in differences), Decimal("0.00"))
