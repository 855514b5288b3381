"""A period's double entries: what its invoice carries, accruals for days not yet settled, and their reversal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cmsc.engine.files import lock, unless_read_only
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.runs.request import hash_of
from cmsc.runs.wording import spans
from cmsc.statements.accounts import Accounts
from cmsc.statements.books import Books
from cmsc.statements.journal_amounts import ZERO, Movement, accrued_amounts, settled_amounts
from cmsc.statements.journal_drafts import Draft, forget_draft, keep_draft
from cmsc.statements.journal_scope import JournalScope, publications_by_period
from cmsc.statements.journal_store import JournalLine, commit_journal, posted_lines
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.audit import Signature
from cmsc.store.estimates import newest_days

CURRENT, PRIOR_PERIOD, ACCRUAL, REVERSAL = "current", "prior-period", "accrual", "reversal"
REFERENCES = {
    CURRENT: "settlement of {}",
    PRIOR_PERIOD: "prior-period settlement of {}",
    ACCRUAL: "accrual for {}",
    REVERSAL: "reversal of the accrual for {}",
}


@dataclass(frozen=True)
class Journal:
    lines: list[JournalLine]
    posted: bool
    warnings: list[str]


def draw_journal(
    home: Home, period: Period, accounts: Accounts, *, redraw: bool = False, post_as: Signature | None = None
) -> Journal:
    """As it was posted, else a draft, which is kept. With a signature, the draft is posted."""
    scope = JournalScope(home)
    if period in scope.posted:
        return Journal(posted_lines(home, scope.posted[period]), True, [])
    follower = _follower(scope, period, redraw)
    draft = _draft(scope, period, accounts, as_drawn=follower is not None)
    warnings = _warnings(scope, period)
    if follower and scope.as_drawn(period) != scope.booked_through(period):
        remedy = "" if follower in scope.posted else " If you have booked neither, --redraw brings that here."
        warnings = [f"{period} stays as it was last drawn: what came since is booked by {follower} or later.{remedy}"]
    if post_as:
        _check_order(scope, period)
        if not commit_journal(home, period, draft.lines, draft.booked, scope.posted, post_as):
            return draw_journal(home, period, accounts, redraw=redraw, post_as=post_as)  # another was posted meanwhile
    with unless_read_only(), lock(home.work / "journal.lock"):  # a read-only home still gives a draft
        if not post_as:
            keep_draft(home, period, draft)
        warnings += _forget_outdated(home, period)
    return Journal([line._replace(posted=bool(post_as)) for line in draft.lines], bool(post_as), warnings)


def _follower(scope: JournalScope, period: Period, redraw: bool) -> Period | None:
    """The later journal that holds this draft still: a change to it would be booked twice, or never."""
    if period not in scope.drafts:
        return None
    corrections = (
        later
        for later, draft in scope.drafts.items()
        if not redraw and any(line.kind == PRIOR_PERIOD and line.for_period <= str(period) for line in draft.lines)
    )
    return min((later for later in (*scope.posted, *corrections) if later > period), default=None)


def _check_order(scope: JournalScope, period: Period) -> None:
    if scope.posted and period != (due := max(scope.posted).next):
        raise CmscError(f"Journals are posted in order, and the next is that of {due}. Nothing was posted.")
    before = period.previous
    if not scope.posted and (
        scope.drafts[before].accrued if before in scope.drafts else accrued_amounts(scope, before)
    ):
        raise CmscError(f"{period} reverses the accruals of {before}. Post that journal first.")


def _draft(scope: JournalScope, period: Period, accounts: Accounts, *, as_drawn: bool) -> Draft:
    if as_drawn:
        booked, accrued = scope.as_drawn(period), [Movement.from_text(row) for row in scope.drafts[period].accrued]
    else:
        booked, accrued = scope.booked_through(period), accrued_amounts(scope, period)
    if not (booked or newest_days(scope.home, last=period.last)):
        raise CmscError(
            f"No day up to the end of {period} is settled or estimated. Run `cmsc settle` or `cmsc estimate`."
        )
    before, settled = period.previous, settled_amounts(scope, period, booked)
    if (earlier := _lines_of(scope, before)) is None:
        earlier = list(_entries(accrued_amounts(scope, before), before, accounts, accrual=True))
    lines = [
        *_reversals(earlier, period),
        *_entries(settled, period, accounts, accrual=False),
        *_entries(accrued, period, accounts, accrual=True),
    ]
    return Draft(lines, publications_by_period(booked), [list(map(str, row)) for row in accrued], hash_of(settled))


def _lines_of(scope: JournalScope, period: Period) -> list[JournalLine] | None:
    if period in scope.posted:
        return posted_lines(scope.home, scope.posted[period])
    return scope.drafts[period].lines if period in scope.drafts else None


def _forget_outdated(home: Home, drawn: Period) -> list[str]:
    """Later drafts that no longer go on from this one. So the journals that are kept always add up."""
    scope, outdated = JournalScope(home), False
    warnings = []
    for period, draft in scope.drafts.items():
        if period > drawn and (outdated := outdated or not _goes_on(scope, period, draft)):
            forget_draft(home, period)
            warnings.append(f"the draft of {period} no longer follows from this one. Draw it again.")
    return warnings


def _goes_on(scope: JournalScope, period: Period, draft: Draft) -> bool:
    earlier, reversals = _lines_of(scope, period.previous), [line for line in draft.lines if line.kind == REVERSAL]
    if earlier is not None and reversals != _reversals(earlier, period):
        return False
    return draft.settled == hash_of(settled_amounts(scope, period, scope.as_drawn(period)))


def _reversals(earlier: Sequence[JournalLine], period: Period) -> list[JournalLine]:
    return [_reversed(line, period) for line in earlier if line.kind == ACCRUAL]


def _reversed(line: JournalLine, period: Period) -> JournalLine:
    """On the accounts that the accrual used, though the accounts may have changed since."""
    reference = REFERENCES[REVERSAL].format(line.for_period)
    return line._replace(
        date=period.first, debit=line.credit, credit=line.debit, reference=reference, kind=REVERSAL, posted=False
    )


def _entries(
    movements: Sequence[Movement], period: Period, accounts: Accounts, *, accrual: bool
) -> Iterator[JournalLine]:
    """What is owed to the participant is a debit, against its income and its tax."""
    of_type = accounts.of_charge_types(movement.charge_type for movement in movements)
    for for_period, participant, resource, charge_type, amount, tax in movements:
        kind = ACCRUAL if accrual else CURRENT if for_period == str(period) else PRIOR_PERIOD
        subject, told = (participant, resource or None, charge_type), (REFERENCES[kind].format(for_period), kind)
        owed = accounts.accrued if accrual else accounts.settled
        for account, debit in ((owed, amount + tax), (of_type[charge_type], -amount), (accounts.tax, -tax)):
            if debit:
                sides = (debit, ZERO) if debit > 0 else (ZERO, -debit)
                yield JournalLine(period.last, account, *subject, *sides, *told, for_period)


def _warnings(scope: JournalScope, period: Period) -> list[str]:
    booked, estimated = scope.booked_through(period), set(newest_days(scope.home, last=period.last))
    settled, closed = ({version.day for version in booked if version.kind == kind} for kind in (DAY, PERIOD))
    found = []
    if period.last not in closed and (own := (settled | estimated) & set(period.days)):
        found.append(f"{period} is not closed, so its postings and its shares of 4.8 are not in this journal.")
        if lacking := set(period.days) - own:
            found.append(f"nothing is booked for {spans(lacking)}: neither a run nor an estimate.")
    if earlier := {day for day in estimated - settled if Period.of(day) == period.previous}:
        found.append(f"the accrual for {spans(earlier)} is reversed here, and those days are still not settled.")
    if period not in scope.invoiced:
        review = Books(scope.home).review(period)
        found += [f"an invoice of these amounts would be refused. {refusal}" for refusal in review.refusals]
        found += review.warnings
    return found
