"""One thing that needs a person."""

from __future__ import annotations

import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from cmsc.engine.text import dollars
from cmsc.store import Home, Version


class TaskKind(StrEnum):
    QUESTION = "question"
    REFUSED = "refused"
    RUN = "run"
    CLOSE = "close"
    STATEMENT = "statement"
    DIFFERENCE = "difference"
    NOTICE = "notice"
    CASE = "case"
    INVOICE = "invoice"
    JOURNAL = "journal"
    FINDING = "finding"


@dataclass(frozen=True)
class Task:
    """The first five fields are a row of table `todo`."""

    due: date | None  # None where no rule sets a deadline
    kind: TaskKind
    subject: str
    amount: Decimal | None  # None until something has been computed
    command: str
    key: str  # the same for as long as the task is, whatever becomes of its dollars, words or deadline
    page: str  # the path of its page, from /desk/ on

    @property
    def row(self) -> tuple[date | None, str, str, Decimal | None, str]:
        return self.due, str(self.kind), self.subject, self.amount, self.command

    def heading(self, on: date) -> str:
        """Its kind, its deadline and its dollars, on one line."""
        when = f"{'overdue since' if self.is_overdue(on) else 'due'} {self.due}" if self.due else "no deadline"
        return ", ".join([f"{self.kind}: {when}", *([] if self.amount is None else [dollars(self.amount)])])

    def is_overdue(self, on: date) -> bool:
        return self.due is not None and self.due < on

    def is_urgent(self, on: date) -> bool:
        """Whether it makes `cmsc todo` exit 1."""
        return self.kind in (TaskKind.QUESTION, TaskKind.REFUSED) or self.is_overdue(on)


def command(home: Home, *words: object) -> str:
    """It names its home, so that it works from any folder, and from a message."""
    return shlex.join(["cmsc", *map(str, words), "--home", str(home.path)])


def dollars_of(versions: Iterable[Version | None]) -> Decimal | None:
    """What these versions pay: net for own data, and gross for the whole market, where the net is zero."""
    known = [version for version in versions if version]
    totals = ((total, version) for version in known for total in version.summary.totals.values())
    paid = (total for total, version in totals if total > 0 or version.summary.own_data)
    return sum(paid, Decimal("0.00")) if known else None
