"""The tasks that close the books: invoices to issue and journals to post. No rule gives them a deadline."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from cmsc.billing.invoices import invoice_of
from cmsc.desk.addresses import address
from cmsc.desk.todo.runs import Settling
from cmsc.desk.todo.survey import Survey
from cmsc.desk.todo.task import Task, TaskKind, command, dollars_of
from cmsc.rulebook import Period
from cmsc.store.estimates import newest_days
from cmsc.store.invoices import issued_invoices
from cmsc.store.journals import booked_journals


def invoice_tasks(survey: Survey, settling: Settling) -> Iterator[Task]:
    """An invoice that would be refused is left out, since the list already has what holds it up."""
    home, issued = survey.home, issued_invoices(survey.home.catalog)
    invoiced = {Period.parse(invoice.period) for invoice in issued if not invoice.only_corrections}
    if invoiced & settling.unsound:
        return
    periods = sorted(settling.closed - invoiced - settling.unsound)
    for period in periods:
        subject, given = f"The invoice of {period} is not issued.", command(home, "invoice", period, "--issue")
        yield _task(survey, TaskKind.INVOICE, period, subject, given)
    if periods or not issued:
        return
    versions = (*survey.latest_days.values(), *survey.latest_closes.values())
    changed = {Period.of(it.day) for it in versions if it.publication > issued[-1].publication} & invoiced
    lines = invoice_of(home, None).lines if changed else []
    if corrected := sorted({Period.parse(line.for_period) for line in lines} | (settling.closing & invoiced)):
        amount = sum((line.amount for line in lines if line.amount > 0), Decimal("0.00")) or None
        subject = f"What has changed in {', '.join(map(str, corrected))} since it was invoiced is on no invoice."
        given, key = command(home, "invoice", "--corrections", "--issue"), f"invoice:corrections:{len(issued) + 1}"
        yield Task(None, TaskKind.INVOICE, subject, amount, given, key, address(corrected[0]))


def journal_tasks(survey: Survey, settling: Settling) -> Iterator[Task]:
    """Journals are posted in order, so a period that is not closed is listed too if a later one is."""
    if not settling.closed:
        return
    booked, estimated = booked_journals(survey.home), map(Period.of, newest_days(survey.home))
    period = max(booked).next if booked else min({*settling.closed, *estimated})
    while period <= max(settling.closed) and period not in settling.unsound:
        subject, given = f"The journal of {period} is not posted.", command(survey.home, "journal", period, "--post")
        yield _task(survey, TaskKind.JOURNAL, period, subject, given)
        if period not in settling.closed:
            break
        period = period.next


def _task(survey: Survey, kind: TaskKind, period: Period, subject: str, given: str) -> Task:
    """A period has no page until something of it is settled."""
    amount = dollars_of([*map(survey.latest_days.get, period.days), survey.latest_closes.get(period.last)])
    page = address() if amount is None else address(period)
    return Task(None, kind, subject, amount, given, f"{kind}:{period}", page)
