"""`cmsc journal`."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, XlsxOption, open_home
from cmsc.cli.output import emit, print_table, tell, warn

if TYPE_CHECKING:
    from cmsc.billing.journal_store import JournalLine
    from cmsc.store import Home

app = typer.Typer()


@app.command()
def journal(
    period: Annotated[str, typer.Argument(help="The billing period, as 2012-10.")],
    accounts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: accounts.toml in the home, else the shipped ones.")
    ] = None,
    post: Annotated[
        bool, typer.Option("--post", help="Book it, for every participant. What changes later goes to the next period.")
    ] = False,
    redraw: Annotated[
        bool, typer.Option("--redraw", help="Pass over the drafts that an earlier release kept, from this period on.")
    ] = False,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Show only this participant's part.")] = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Write a billing period's double entries, with accruals for the days that are not settled yet."""
    from cmsc.billing.accounts import Accounts
    from cmsc.billing.journal import draw_journal
    from cmsc.billing.journal_store import JournalLine
    from cmsc.billing.owners import require_participant
    from cmsc.disputes.review import review, review_if_possible
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook import Period
    from cmsc.store.audit import Signature
    from cmsc.store.journals import booked_journals
    from cmsc.warehouse import refresh_warehouse

    billing_period, opened = Period.parse(period), open_home(home)
    chart = Accounts.load(opened, accounts)
    if participant is not None and not _is_estimated(opened, participant):
        require_participant(opened, participant)
    if post:
        review(opened)  # what is written off must rest on our latest runs
    else:
        warn(review_if_possible(opened))
    before = booked_journals(opened).get(billing_period)
    found = draw_journal(opened, billing_period, chart, redraw=redraw, post_as=Signature.here() if post else None)
    lines = [line for line in found.lines if participant in (None, line.participant_id)]
    warn(found.warnings)
    if before and before.posted:
        if post or accounts or redraw:
            tell(f"The journal of {period} was posted before, and never changes.")
    elif post:
        if participant is not None:
            tell(f"The journal is posted for every participant. Only the part of {participant} is shown.")
        refresh_warehouse(opened)
    heading = f"Journal of {period}: {'posted' if found.posted else 'a draft, not posted'}."
    if format == "table":
        print(heading)
        _print_by_account(lines)
    else:
        tell(heading)
        emit(JournalLine._fields, lines, format)
    if xlsx:
        write_workbook(xlsx, {f"{'Journal' if found.posted else 'Draft'} {period}": (JournalLine._fields, lines)})


def _is_estimated(home: "Home", participant: str) -> bool:
    """A home may have estimates before it has any run."""
    from cmsc.store.estimates import estimates_between

    return any(row.participant_id == participant for row in estimates_between(home, date.min, date.max))


def _print_by_account(lines: "list[JournalLine]") -> None:
    """A screen has room for the totals. CSV, JSON and the workbook have each resource and charge type."""
    if not lines:
        print("There is nothing to book.")
        return
    groups = defaultdict(list)
    for line in lines:
        groups[line.date, line.reference, line.account].append(line)
    rows = [(*key, *_sums(groups[key])) for key in sorted(groups)]
    print_table(("Date", "Reference", "Account", "Debit", "Credit"), [*rows, ("total", None, None, *_sums(lines))])


def _sums(lines: "list[JournalLine]") -> tuple[Decimal, Decimal]:
    return sum((line.debit for line in lines), Decimal(0)), sum((line.credit for line in lines), Decimal(0))
