"""Invoices: a period's totals, and whatever has changed in the periods already invoiced.

Amounts and tax are the sums of the latest statements' lines, so the two always agree.
"""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from cmsc.billing.books import Books
from cmsc.engine import connect, literal, parquet
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.rulebook import Period, Rulebook
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.home import MANIFEST
from cmsc.store.integrity import manifest_of
from cmsc.store.invoices import INVOICES, LINES_FILE, Issued, commit_invoice, lines_file
from cmsc.store.publishing import write_publication
from cmsc.store.reading import settle_advice
from cmsc.store.tables import rows_query


class InvoiceLine(NamedTuple):
    billing_period: str  # the invoice's name
    participant_id: str
    kind: str  # current or prior-period
    for_period: str
    charge_type: int
    amount: Decimal
    tax: Decimal
    total: Decimal


@dataclass(frozen=True)
class Invoice:
    name: str  # as 2012-10, or as corrections-3
    lines: list[InvoiceLine]
    issued: Issued | None  # None for a draft
    warnings: list[str]

    @property
    def past_the_close(self) -> list[str]:
        """Its periods that lie after the two-schedule market ended."""
        periods = sorted({line.for_period for line in self.lines})
        return [period for period in periods if not Rulebook.load().value("market_open", Period.parse(period).last)]


def issued_lines(home: Home, invoice: Issued) -> list[InvoiceLine]:
    with connect() as con:
        rows = con.execute(f"select * from {parquet([lines_file(home, invoice)])}").fetchall()
    return sorted(map(InvoiceLine._make, rows))


def invoice_of(home: Home, period: Period | str | None) -> Invoice:
    """An invoice as it was issued, else as it would be now. Without a period, a draft of the corrections alone."""
    books = Books(home)
    if issued := books.issued.get(name := books.name_of(period)):
        kept = manifest_of(home, issued.publication).warnings
        return Invoice(name, issued_lines(home, issued), issued, [*books.notes(name), *kept])
    if isinstance(period, str):
        raise CmscError(f"No invoice {period} has been issued. Those issued are: {', '.join(books.issued) or 'none'}.")
    if period and name not in books.latest:
        raise CmscError(f"No day of {period} is settled. {_how_to_close(home, period)}")
    lines, review = sorted(map(InvoiceLine._make, books.draft(period))), books.review(period)
    blocked = [f"it cannot be issued yet. {refusal}" for refusal in review.refusals]
    return Invoice(name, lines, None, books.notes(name) + blocked + review.warnings)


def issue_invoice(home: Home, period: Period | None, signature: Signature | None = None) -> str | None:
    """Returns its name, or None if it was issued already or there is nothing to correct.

    Of two issued at once, the slower is drafted again.
    """
    while (name := (books := Books(home)).name_of(period)) not in books.issued:
        if period and not books.is_closed(name):
            raise CmscError(f"{period} is not closed, so its invoice cannot be issued. {_how_to_close(home, period)}")
        if (review := books.review(period)).refusals:
            raise CmscError("\n".join(["The invoice was not issued.", *review.refusals]))
        lines = sorted(map(InvoiceLine._make, books.draft(period)))
        if not lines and not period:
            break
        made_from = {"invoice": name, "runs": books.runs_hashes(books.carried(period)), "warnings": review.warnings}
        with connect() as con, write_publication(home, made_from) as (publication, folder):
            con.execute(f"copy ({rows_query(INVOICES, lines)}) to {literal(folder / LINES_FILE)}")
        manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
        invoice = Issued(name, len(books.issued) + 1, publication, "")
        periods = sorted({Period.parse(line.for_period) for line in lines} | ({period} if period else set()))
        if commit_invoice(home.catalog, invoice, manifest_sha256, periods, signature or Signature.here()):
            return name
        shutil.rmtree(home.publication(publication))
    return None


def _how_to_close(home: Home, period: Period) -> str:
    return f"Settle it with {settle_advice(home, period.first, period.last)}."
