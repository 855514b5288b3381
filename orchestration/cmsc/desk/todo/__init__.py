"""What needs a person, as one list by deadline. Given in that order, its commands work."""

from __future__ import annotations

from datetime import date

from cmsc.desk.todo.books import invoice_tasks, journal_tasks
from cmsc.desk.todo.recoveries import case_tasks, finding_tasks
from cmsc.desk.todo.runs import Settling
from cmsc.desk.todo.statements import difference_tasks, statement_tasks
from cmsc.desk.todo.survey import Survey, survey_of
from cmsc.desk.todo.task import Task, TaskKind
from cmsc.store import Home

__all__ = ["Task", "TaskKind", "tasks_of", "todo"]


def todo(home: Home, as_of: date | None = None) -> list[Task]:
    """As it stands on `as_of`, which is today by default. Tasks without a deadline come last."""
    return tasks_of(survey_of(home, as_of))


def tasks_of(survey: Survey) -> list[Task]:
    settling = Settling(survey)
    tasks = [
        *settling.tasks(),
        *statement_tasks(survey),
        *difference_tasks(survey),
        *case_tasks(survey, settling),
        *invoice_tasks(survey, settling),
        *journal_tasks(survey, settling),
        *finding_tasks(survey),
    ]
    return sorted(tasks, key=lambda task: task.due or date.max)
