"""Issued invoices. Each is published as a run is: a folder that never changes, then one commit to the catalog."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from cmsc.rulebook import Period
from cmsc.store.audit import Action, Signature, log_action, now
from cmsc.store.catalog import Catalog, list_publication
from cmsc.store.home import Home
from cmsc.store.integrity import checked_file
from cmsc.store.tables import AMOUNT, CHARGE_TYPE, MONEY, TEXT, OutputColumn, OutputTable

LINES_FILE = "invoice_lines.parquet"
CORRECTIONS = "corrections-"  # with its number, the name of an invoice of prior-period lines alone
TAX = OutputColumn("tax", MONEY, "Tax, rounded on each statement line.")
INVOICES = OutputTable(
    "invoices",
    "The lines of every invoice that was issued.",
    "billing_period, participant_id, kind, for_period, charge_type",
    (
        OutputColumn("billing_period", TEXT, "The invoice's month, as 2012-10, or a name such as corrections-1."),
        OutputColumn("participant_id", TEXT, "The participant."),
        OutputColumn("kind", TEXT, "`current`, or `prior-period` for a change to a month already invoiced."),
        OutputColumn("for_period", TEXT, "The month that the amount belongs to."),
        CHARGE_TYPE,
        AMOUNT,
        TAX,
        OutputColumn("total", MONEY, "The amount with its tax."),
    ),
)


@dataclass(frozen=True)
class Issued:
    period: str  # as 2012-10, or as corrections-3
    number: int  # the order of issue, from 1
    publication: int
    issued_at: str

    @property
    def only_corrections(self) -> bool:
        return self.period.startswith(CORRECTIONS)


def issued_invoices(catalog: Catalog) -> list[Issued]:
    with catalog.database.transaction() as transaction:
        rows = transaction.execute("select period, number, publication, issued_at from cmsc_invoices order by number")
    return [Issued(*row) for row in rows]


def lines_file(home: Home, invoice: Issued) -> Path:
    return checked_file(home, invoice.publication, LINES_FILE)


def commit_invoice(
    catalog: Catalog, invoice: Issued, manifest_sha256: str, periods: list[Period], signature: Signature
) -> bool:
    """False if another invoice has taken the number: it may carry the same corrections, so this one is void."""
    with catalog.database.transaction(write=True) as transaction:
        if transaction.execute("select 1 from cmsc_invoices where number = ?", (invoice.number,)):
            return False
        list_publication(transaction, invoice.publication, manifest_sha256)
        row = (invoice.period, invoice.number, invoice.publication, now())
        transaction.execute("insert into cmsc_invoices values (?, ?, ?, ?)", row)
        for period in periods:
            log_action(transaction, Action("invoice", period.first, period.last, signature, detail=invoice.period))
    return True
