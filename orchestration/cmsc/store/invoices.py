"""Issued invoices. Each is published as a run is: a folder that never changes, then one commit to the catalog."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime

from cmsc.store.catalog import Catalog


@dataclass(frozen=True)
class Issued:
    period: str
    number: int  # the order of issue, from 1
    publication: int
    issued_at: str


def issued_invoices(catalog: Catalog) -> list[Issued]:
    with catalog.database.transaction() as transaction:
        rows = transaction.execute("select period, number, publication, issued_at from cmsc_invoices order by number")
    return [Issued(*row) for row in rows]


def commit_invoice(catalog: Catalog, period: str, number: int, publication: int, manifest_sha256: str) -> bool:
    """False if another invoice has taken the number: it may carry the same corrections, so this one is void."""
    with catalog.database.transaction(write=True) as transaction:
        if transaction.execute("select 1 from cmsc_invoices where number = ?", (number,)):
            return False
        stamp = datetime.now(UTC).isoformat(timespec="seconds")
        transaction.execute("insert into cmsc_publications values (?, ?)", (publication, manifest_sha256))
        transaction.execute("insert into cmsc_invoices values (?, ?, ?, ?)", (period, number, publication, stamp))
    return True
