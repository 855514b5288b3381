"""3.5.6E: a case goes from notice, through representations or their deadline, to determination."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from cmsc.engine import Connection, records
from cmsc.faults import Fault
from cmsc.rulebook import Calendar, Period

OWN_PERIOD = "last_day(coalesce(determined_on, notice_received)) = trading_date"
UNDETERMINED = "determined_on is null or determined_on > trading_date"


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
    file: str
    line: int

    @property
    def period(self) -> Period:
        """Where it is posted or, until it is determined, where it began."""
        return Period.of(self.determined_on or self.notice_received)

    def state(self, on: date) -> str:
        def reached(step: date | None) -> bool:
            return step is not None and step <= on

        if reached(self.determined_on):
            return "determined"
        if reached(self.information_requested_on):
            return "information requested"
        if reached(self.responded_on):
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


def visible_cases(con: Connection, calendar: Calendar, where: str = "true") -> dict[date, list[Case]]:
    """The cases that each day in scope can see, narrowed by a SQL condition such as `OWN_PERIOD`."""
    cases: dict[date, list[Case]] = {}
    query = "select * exclude (place), file_name(place) as file, line_of(place) as line from stg_cases"
    for row in records(con, f"{query} where {where} order by case_id"):
        earliest = calendar.earliest_deadline(row["notice_received"])
        row["response_due"] = row["response_due"] or earliest
        cases.setdefault(row.pop("trading_date"), []).append(Case(**row, earliest_deadline=earliest))
    return cases
