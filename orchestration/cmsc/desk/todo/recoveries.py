"""The tasks about money that may be taken back: cases under way, and new findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from cmsc.desk.addresses import address
from cmsc.desk.todo.survey import Survey
from cmsc.desk.todo.task import Task, TaskKind, command
from cmsc.reports.screens import screened
from cmsc.runs.cases import Matter, matters


def case_tasks(survey: Survey) -> Iterator[Task]:
    home, cases = survey.home, {case.case_id: case for case in survey.cases}
    parts: defaultdict[str, list[Matter]] = defaultdict(list)
    for matter in matters(survey.request, survey.cases, None):
        if matter.state != "determined":
            parts[matter.case_id or f"{matter.resource_id} on {matter.first_day}"].append(matter)
    for name, own in parts.items():
        amount = sum((matter.at_stake for matter in own if matter.at_stake), Decimal("0.00"))
        state, case = own[0].state, cases.get(name)
        due = case.response_due if case and state in ("awaiting response", "deadline passed") else None
        given = command(home, "cases", "notice", name) if own[0].case_id else command(home, "cases")
        page = address("cases", case=own[0].case_id)
        yield Task(due, TaskKind.CASE, f"Case {name}: {state}.", amount, given, f"case:{name}:{state}", page)


def finding_tasks(survey: Survey) -> Iterator[Task]:
    for it in screened(survey.home).findings if survey.latest_days else []:
        key = f"finding:{it.screen}:{it.resource_id}:{it.trading_date}:{it.from_hour}"
        given = command(survey.home, "screen", "--from", it.trading_date, "--to", it.trading_date)
        subject = f"{it.resource_id} on {it.trading_date}: {it.evidence}"
        yield Task(None, TaskKind.FINDING, subject, it.at_risk, given, key, address("findings"))
