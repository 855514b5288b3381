"""The amounts that a journal books, before they are given accounts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from cmsc.billing.journal_scope import JournalScope
from cmsc.billing.lines import open_lines
from cmsc.billing.statement_days import StatementDay, latest_statements
from cmsc.rulebook import Period
from cmsc.store import DAY, Home
from cmsc.store.estimates import estimates_between
from cmsc.store.integrity import manifest_of
from cmsc.store.register import ACCEPTED, entries_in

ZERO = Decimal("0.00")


class Movement(NamedTuple):
    """Positive is paid to the participant."""

    for_period: str
    participant_id: str
    resource_id: str  # blank for a share
    charge_type: int
    amount: Decimal
    tax: Decimal


def settled_amounts(scope: JournalScope, since: Period, period: Period) -> list[Movement]:
    """The step from the books at the end of `since` to those at the end of `period`."""
    then, now = (latest_statements(scope.booked_through(end)) for end in (since, period))
    added = [statement for day, statement in now.items() if statement != then.get(day)]
    replaced = [statement for day, statement in then.items() if statement != now.get(day)]
    return _netted([*stated_amounts(scope.home, added), *stated_amounts(scope.home, replaced, -1)])


def accrued_amounts(scope: JournalScope, period: Period) -> list[Movement]:
    settled = {version.day for version in scope.booked_through(period) if version.kind == DAY}
    return _netted(
        Movement(str(period), row.participant_id, row.resource_id or "", row.charge_type, row.amount, row.tax)
        for row in estimates_between(scope.home, period.first, period.last)
        if row.trading_date not in settled
    )


def write_offs(scope: JournalScope, period: Period) -> list[Movement]:
    """The accepted differences of the books' days, less what the booked journals have written off for those days.

    So a difference that is opened again, or is paid after all, is written back.
    """
    opening = min([period, *scope.booked])
    with scope.home.catalog.database.transaction() as transaction:
        entries = entries_in(transaction, opening.first, period.last)
    accepted = [
        Movement(str(Period.of(it.day)), it.participant_id, it.resource_id, it.charge_type, *it.totals[1:3])
        for it in entries
        if it.state == ACCEPTED
    ]
    booked = [
        Movement(of, participant, resource, int(charge_type), -Decimal(amount), -Decimal(tax))
        for journal in scope.booked.values()
        if journal.publication
        for of, participant, resource, charge_type, amount, tax in manifest_of(
            scope.home, journal.publication
        ).written_off
        if of <= str(period)
    ]
    return _netted([*accepted, *booked])


def stated_amounts(home: Home, statements: Sequence[StatementDay], sign: int = 1) -> list[Movement]:
    """The sums of our statements' own lines, which an invoice adds up too, so that even the tax agrees to the cent."""
    if not statements:
        return []
    with open_lines(home, statements) as con:
        totals = con.execute(
            f"""select strftime(trading_date, '%Y-%m'), participant_id, resource_id, charge_type,
                {sign} * sum(amount), {sign} * sum(tax)
            from statement_lines group by all"""
        )
        return [Movement(*row) for row in totals.fetchall()]


def _netted(movements: Iterable[Movement]) -> list[Movement]:
    totals: defaultdict[tuple[str, str, str, int], tuple[Decimal, Decimal]] = defaultdict(lambda: (ZERO, ZERO))
    for movement in movements:
        amount, tax = totals[movement[:4]]
        totals[movement[:4]] = amount + movement.amount, tax + movement.tax
    return [Movement(*key, *sums) for key, sums in sorted(totals.items()) if any(sums)]
