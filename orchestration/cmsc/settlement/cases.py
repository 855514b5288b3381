"""3.5.6E: a case goes from notice, through representations or their deadline, to determination."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from cmsc.engine import Connection, records
from cmsc.faults import Fault
from cmsc.rulebook import Calendar, Period


@dataclass(frozen=True)
class Case:
    case_id: str
    notice_received: date
    response_due: date
    responded_on: date | None
    information_requested_on: date | None
    determined_on: date | None
    amount: Decimal | None
    earliest_deadline: date
    file_line: int
    file: str
    line: int

    @cached_property
    def period(self) -> Period:
        """Where it is posted or, until it is determined, where it began."""
        return Period.of(self.determined_on or self.notice_received)

    def state(self, on: date) -> str:
        if self.determined_on and self.determined_on <= on:
            return "determined"
        if self.information_requested_on and self.information_requested_on <= on:
            return "information requested"
        if self.responded_on and self.responded_on <= on:
            return "responded"
        return "awaiting response" if on <= self.response_due else "deadline passed"

    def next_deadline(self, on: date) -> date | None:
        return self.response_due if self.state(on) == "awaiting response" else None

    def faults(self) -> list[Fault]:
        found = []

        def fault(column: str, cause: str, remedy: str) -> None:
            found.append(Fault(f"case {self.case_id} {cause} (3.5.6E)", remedy, self.file, self.line, column))

        if self.response_due < self.earliest_deadline:
            cause = f"has its deadline on {self.response_due}, too few business days after the notice"
            fault("response_due", cause, f"Give {self.earliest_deadline} or later, or leave it blank")
        for column in ("responded_on", "information_requested_on"):
            if (step := getattr(self, column)) and step < self.notice_received:
                fault(column, f"has {column} before its notice of {self.notice_received}", "Correct the dates")
        if determined := self.determined_on:
            heard = self.responded_on is not None and self.responded_on <= determined
            if not heard and determined <= self.response_due:
                cause = f"was determined on {determined}, before a response or the end of {self.response_due}"
                fault("determined_on", cause, "Date it on or after the response, or after the deadline")
            elif determined < (self.information_requested_on or determined):
                cause = f"was determined on {determined}, before its request for information"
                fault("determined_on", cause, "Correct the dates")
        return found

    def warnings(self) -> list[Fault]:
        asked = self.information_requested_on
        if asked is None or asked > self.response_due or (self.responded_on and self.responded_on <= asked):
            return []
        cause = (
            f"case {self.case_id} asks for information on {asked}, "
            f"before a response or the end of {self.response_due} (3.5.6E)"
        )
        return [Fault(cause, "Check the case's dates", self.file, self.line, "information_requested_on")]


@dataclass(frozen=True)
class CaseChanges:
    """The cases that a period posts: it takes what `now` determines, and gives back what `before` did."""

    before: list[Case]
    now: list[Case]

    @property
    def ids(self) -> set[str]:
        return {case.case_id for case in (*self.before, *self.now)}

    def concerning(self, cases: Sequence[Case], period: Period) -> list[Case]:
        """Those of these cases that belong to the period, or that it takes."""
        taken = {case.file_line for case in self.now}
        return [case for case in cases if case.period == period or case.file_line in taken]


def determinations(cases: Sequence[Case], period: Period) -> dict[tuple[str, Period, Decimal | None], Case]:
    """The cases determined in this period or an earlier one, by all that decides what they take."""
    last = period.last
    determined = (case for case in cases if case.determined_on and case.determined_on <= last)
    return {(case.case_id, case.period, case.amount): case for case in determined}


def case_changes(seen_before: Sequence[Case], seen_now: Sequence[Case], period: Period) -> CaseChanges:
    """From the rows that the period before saw, and those that this one sees. So each case is taken once."""
    before, now = determinations(seen_before, period.previous), determinations(seen_now, period)
    return CaseChanges(
        [before[key] for key in before if key not in now], [now[key] for key in now if key not in before]
    )


def visible_cases(con: Connection, calendar: Calendar) -> dict[date, list[Case]]:
    """The cases that each day in scope can see."""
    cases: dict[date, list[Case]] = {}
    query = """select *, file_name(file_line) as file, line_of(file_line) as line
        from (select * exclude (trading_date), list(trading_date) as seen_on from stg_cases group by all)
        order by case_id"""
    for row in records(con, query):
        earliest, seen_on = calendar.earliest_deadline(row["notice_received"]), row.pop("seen_on")
        row["response_due"] = row["response_due"] or earliest
        case = Case(**row, earliest_deadline=earliest)
        for day in seen_on:
            cases.setdefault(day, []).append(case)
    return cases
