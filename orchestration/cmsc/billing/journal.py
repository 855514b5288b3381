"""A period's double entries: what its invoice carries, accruals and their reversal, and write-offs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from cmsc.billing.accounts import Accounts
from cmsc.billing.books import Books
from cmsc.billing.journal_amounts import ZERO, Movement, accrued_amounts, settled_amounts, write_offs
from cmsc.billing.journal_scope import JournalScope
from cmsc.billing.journal_store import JournalLine, booked_lines, commit_journal
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import spans
from cmsc.runs.questions import open_questions
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.audit import Signature
from cmsc.store.estimates import newest_days
from cmsc.store.journals import BookedJournal

CURRENT, PRIOR_PERIOD, ACCRUAL, REVERSAL, WRITE_OFF = "current", "prior-period", "accrual", "reversal", "write-off"
REFERENCES = {
    CURRENT: "settlement of {}",
    PRIOR_PERIOD: "prior-period settlement of {}",
    ACCRUAL: "accrual for {}",
    REVERSAL: "reversal of the accrual for {}",
    WRITE_OFF: "accepted differences of {}",
}


@dataclass(frozen=True)
class Journal:
    lines: list[JournalLine]
    posted: bool
    warnings: list[str]


def draw_journal(
    home: Home, period: Period, accounts: Accounts, *, redraw: bool = False, post_as: Signature | None = None
) -> Journal:
    """A booked journal comes back as it was. Any other is a draft, which is stored only if it is posted."""
    scope = JournalScope(home, period if redraw else None)
    written_off = []
    if booked := scope.booked.get(period):
        lines = booked_lines(home, booked)
        if booked.posted:
            return Journal(lines, True, [])
    else:
        written_off = write_offs(scope, period)
        lines = [*_draft(scope, period, accounts), *_entries(written_off, period, accounts, WRITE_OFF)]
    warnings = [*_held_back(scope, period), *_unposted(scope, period, lines), *_warnings(scope, period)]
    if post_as:
        _check_order(scope, period)
        if questions := open_questions(home):
            raise CmscError("\n".join(["The journal was not posted.", *questions]))
        lines = [line._replace(posted=True) for line in lines]
        if not commit_journal(scope, period, lines, written_off, post_as):
            return draw_journal(home, period, accounts, redraw=redraw, post_as=post_as)  # another was posted meanwhile
    return Journal(lines, bool(post_as), warnings)


def _check_order(scope: JournalScope, period: Period) -> None:
    if period in scope.booked:
        return
    if (last := scope.before(period)) and period != last.period.next:
        raise CmscError(
            f"Journals are posted in order, and the next is that of {last.period.next}. Nothing was posted."
        )
    if not scope.booked and accrued_amounts(scope, period.previous):
        raise CmscError(f"{period.previous} has accruals, for {period} to reverse. Post that journal first.")


def _draft(scope: JournalScope, period: Period, accounts: Accounts) -> list[JournalLine]:
    if not (scope.booked_through(period) or newest_days(scope.home, last=period.last) or scope.booked):
        raise CmscError(
            f"No day up to the end of {period} is settled or estimated. Run `cmsc settle` or `cmsc estimate`."
        )
    last = scope.before(period)
    settled = settled_amounts(scope, last.period if last else period.previous, period)
    if any(later > period for later in scope.booked):
        # Nothing but the next journal could reverse an accrual, and that is booked already.
        accruals = _opposites(scope, scope.booked.get(period.next), REVERSAL, ACCRUAL, period.last)
    else:
        accruals = _entries(accrued_amounts(scope, period), period, accounts, ACCRUAL)
    return [
        *_opposites(scope, last, ACCRUAL, REVERSAL, period.first),
        *_entries(settled, period, accounts),
        *accruals,
    ]


def _opposites(
    scope: JournalScope, journal: BookedJournal | None, of_kind: str, kind: str, dated: date
) -> Iterator[JournalLine]:
    """A booked journal's lines with their sides exchanged, on the same accounts, though those may have changed."""
    for line in booked_lines(scope.home, journal) if journal else []:
        if line.kind == of_kind:
            reference = REFERENCES[kind].format(line.for_period)
            yield line._replace(
                date=dated, debit=line.credit, credit=line.debit, reference=reference, kind=kind, posted=False
            )


def _entries(
    movements: Sequence[Movement], period: Period, accounts: Accounts, of_kind: str | None = None
) -> Iterator[JournalLine]:
    """What is owed to the participant is a debit, against its income and its tax."""
    types = {movement.charge_type for movement in movements}
    of_type = (
        {it: accounts.of_write_off(it) for it in types} if of_kind == WRITE_OFF else accounts.of_charge_types(types)
    )
    for for_period, participant, resource, charge_type, amount, tax in movements:
        kind = of_kind or (CURRENT if for_period == str(period) else PRIOR_PERIOD)
        subject, told = (participant, resource or None, charge_type), (REFERENCES[kind].format(for_period), kind)
        owed = accounts.accrued if kind == ACCRUAL else accounts.settled
        for account, debit in ((owed, amount + tax), (of_type[charge_type], -amount), (accounts.tax, -tax)):
            if debit:
                sides = (debit, ZERO) if debit > 0 else (ZERO, -debit)
                yield JournalLine(period.last, account, *subject, *sides, *told, for_period)


def _held_back(scope: JournalScope, period: Period) -> list[str]:
    """Why a journal lacks what has come since it, or a later one, was booked."""
    if not (onward := [journal for of, journal in scope.booked.items() if of >= period]):
        return []
    after = onward[-1].period.next
    if posted := [journal.period for journal in onward if journal.posted]:
        return [f"{posted[0]} is posted, so what has come since is left to the journal of {after}."]
    return [
        f"an earlier release kept a draft of {onward[0].period}, which counts as booked. What has come since is left "
        f"to the journal of {after}. If you have booked no draft of {period} or later, add --redraw."
    ]


def _unposted(scope: JournalScope, period: Period, lines: Sequence[JournalLine]) -> list[str]:
    """The earlier periods that have amounts and no booked journal."""
    days = [version.day for version in scope.versions if version.summary.totals]
    earlier = {of for of in map(Period.of, [*days, *newest_days(scope.home)]) if of < period} - scope.booked.keys()
    found, last = [], None if period in scope.booked else scope.before(period)
    if left_out := sorted(of for of in earlier if not last or of < last.period):
        found.append(f"no journal is posted for {', '.join(map(str, left_out))}, and this one does not stand for it.")
    carries = len(earlier) > len(left_out) or any(line.for_period != str(period) for line in lines)
    if last and last.period != period.previous and carries:
        found.append(
            f"no journal is posted for {last.period.next}, so this draft has all that has come since that of "
            f"{last.period}. Post {last.period.next} first, or it would be booked twice."
        )
    return found


def _warnings(scope: JournalScope, period: Period) -> list[str]:
    booked, estimated = scope.booked_through(period), set(newest_days(scope.home, last=period.last))
    settled, closed = ({version.day for version in booked if version.kind == kind} for kind in (DAY, PERIOD))
    found = []
    if period.last not in closed and (own := (settled | estimated) & set(period.days)):
        found.append(f"{period} is not closed, so its postings and its shares of 4.8 are not in this journal.")
        if lacking := set(period.days) - own:
            found.append(f"nothing is booked for {spans(lacking)}: neither a run nor an estimate.")
    if period.previous in scope.booked and (earlier := (estimated - settled) & set(period.previous.days)):
        found.append(f"the accrual for {spans(earlier)} is reversed here, and those days are still not settled.")
    if period not in scope.invoiced:
        review = Books(scope.home).review(period)
        found += [f"an invoice of these amounts would be refused. {refusal}" for refusal in review.refusals]
        found += review.warnings
    return found
