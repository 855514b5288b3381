"""What the desk must not forget: notices that are due, and days that nobody has checked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from cmsc.disputes.coverage import not_checked, recorded_coverage
from cmsc.rulebook import Calendar, days_between
from cmsc.rulebook.calendar import spans
from cmsc.rulebook.deadlines import DUE_SOON, OVERDUE, deadline, notice_due
from cmsc.store import DAY, Home
from cmsc.store.differences import Difference, differences_between
from cmsc.store.reading import current_rules
from cmsc.store.register import WAITING, ZERO
from cmsc.store.register_statements import ParticipantDay, recorded_statements

IDS_SHOWN = 12


def status_lines(home: Home, on: date, first: date | None = None, last: date | None = None) -> list[str]:
    """What `cmsc status` says of the register: nothing, in a home that does not use it."""
    if not (recorded_statements(home) or home.settings.operator_statements):
        return []
    from cmsc.disputes.review import review_if_possible

    warnings = review_if_possible(home)
    differences = differences_between(home, first or date.min, last or date.max)
    told = summary(differences, differences_between(home))
    return [*warnings, told, *reminders(home, differences, on, first, last)]


def after_settling(home: Home) -> list[str]:
    """Compare the recorded statements with the runs that were just settled, and say what that has changed."""
    if not recorded_statements(home):
        return []
    from cmsc.disputes.review import review_if_possible

    before = differences_between(home)
    warnings = review_if_possible(home)
    after = differences_between(home)
    return warnings + ([] if after == before else [f"{summary(after)} `cmsc differences` shows what has changed."])


def summary(differences: Sequence[Difference], register: Sequence[Difference] = ()) -> str:
    """What waits among these differences, and in the rest of the `register` if they are only a part of it."""
    shown = {difference.id for difference in differences}
    here, elsewhere = _waiting(differences), _waiting([one for one in register if one.id not in shown])
    recovered = sum((difference.recovered for difference in differences), ZERO)
    since = f" Recovered: {recovered:,f}." if recovered else ""
    if elsewhere:
        return f"Differences: {here or 'nothing waits here'}.{since} Elsewhere in the register: {elsewhere}."
    return f"Differences: {here or 'none is open or disputed'}.{since}"


def _waiting(differences: Sequence[Difference]) -> str:
    return "; ".join(
        f"{len(alike):,} {state}, net {sum((difference.difference for difference in alike), ZERO):,f}"
        for state in WAITING
        if (alike := [difference for difference in differences if difference.state == state])
    )


def reminders(
    home: Home, differences: Sequence[Difference], on: date, first: date | None, last: date | None
) -> list[str]:
    calendar = Calendar(current_rules(home, None))
    lines = []
    for urgency, heading in ((OVERDUE, "Overdue, since"), (DUE_SOON, "Due soon, from")):
        if waiting := [difference for difference in differences if difference.deadline(on, calendar) == urgency]:
            ids = ", ".join(str(difference.id) for difference in waiting[:IDS_SHOWN])
            more = f" and {len(waiting) - IDS_SHOWN:,} more" if waiting[IDS_SHOWN:] else ""
            earliest = min(difference.due for difference in waiting)
            lines.append(f"{heading} {earliest}: a notice for difference{'s' if waiting[1:] else ''} {ids}{more}.")
    for whose, days in _never_checked(home, first, last):
        # The first of these days whose notice is not late yet.
        due = next((due for day in days if deadline(due := notice_due(day, calendar), on, calendar) != OVERDUE), None)
        lines.append(f"Never checked{whose}: {spans(days)}." + (f" The next notice is due on {due}." if due else ""))
    if left := not_checked(recorded_coverage(home, first or date.min, last or date.max)):
        lines.append(left)
    return lines


def missing_statements(
    given: Collection[ParticipantDay], held: Iterable[ParticipantDay], first: date | None, last: date | None
) -> list[str]:
    """Name the days on which a given participant has no statement. The range defaults to that of the given days."""
    participants, days = zip(*given, strict=True)
    lacking = _lacking(set(participants), days_between(first or min(days), last or max(days)), held)
    return [f"there is no statement of {whose} for {spans(days)}." for whose, days in lacking]


def _never_checked(home: Home, first: date | None, last: date | None) -> list[tuple[str, Sequence[date]]]:
    """Settled days without a statement, for each participant that has any."""
    settled = sorted({day for _, day in home.catalog.current(DAY, first or date.min, last or date.max)})
    held = {(statement.participant_id, statement.day) for statement in recorded_statements(home)}
    if not held:
        return [("", settled)] if settled else []
    return [(f" for {whose}", days) for whose, days in _lacking({name for name, _ in held}, settled, held)]


def _lacking(
    participants: Iterable[str], days: Sequence[date], held: Iterable[ParticipantDay]
) -> list[tuple[str, Sequence[date]]]:
    """Participants that lack the same days are named together."""
    present, alike = set(held), defaultdict(list)
    for participant in sorted(participants):
        alike[tuple(day for day in days if (participant, day) not in present)].append(participant)
    return [(", ".join(names), lacked) for lacked, names in alike.items() if lacked]
