"""Invoices: a period's totals, and whatever has changed in the periods already invoiced.

Amounts and tax are the sums of the latest statements' lines, so the two always agree.
"""

from __future__ import annotations

import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cmsc.engine import Connection, connect, literal, parquet, sql_beside
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.runs.request import hash_of
from cmsc.statements.editions import Edition, editions
from cmsc.statements.lines import open_lines
from cmsc.store import PERIOD, Home
from cmsc.store.home import MANIFEST
from cmsc.store.invoices import Issued, commit_invoice, issued_invoices
from cmsc.store.publishing import write_publication
from cmsc.store.reading import manifest_of

_LINES = "invoice_lines.parquet"


class InvoiceLine(NamedTuple):
    billing_period: str
    participant_id: str
    kind: str  # current or prior-period
    for_period: str
    charge_type: int
    amount: Decimal
    tax: Decimal
    total: Decimal


@dataclass(frozen=True)
class Invoice:
    lines: list[InvoiceLine]
    issued: Issued | None  # None for a draft
    warnings: list[str]


def invoice_of(home: Home, period: Period) -> Invoice:
    """The invoice as it was issued, else as it would be now."""
    ledger = _Ledger(home)
    if issued := ledger.issued.get(str(period)):
        with connect() as con:
            lines = con.execute(f"select * from {parquet([_lines_file(home, issued)])}").fetchall()
    else:
        with ledger.drafting(period) as con:
            lines = con.execute("select * from invoice_lines").fetchall()
    return Invoice(sorted(map(InvoiceLine._make, lines)), issued, ledger.warnings(period))


def issue_invoice(home: Home, period: Period) -> bool:
    """False if it was issued already. Of two issued at once, the slower is drafted again."""
    while str(period) not in (ledger := _Ledger(home)).issued:
        if not ledger.is_closed(period):
            raise CmscError(f"{period} is not closed, so its invoice cannot be issued. {_how_to_close(period)}")
        made_from = {"invoice": str(period), "runs": ledger.runs_hashes([*ledger.issued, str(period)])}
        with ledger.drafting(period) as con, write_publication(home, made_from) as (publication, folder):
            con.execute(f"copy invoice_lines to {literal(folder / _LINES)}")
        manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
        if commit_invoice(home.catalog, str(period), len(ledger.issued) + 1, publication, manifest_sha256):
            return True
        shutil.rmtree(home.publication(publication))
    return False


class _Ledger:
    """What has been invoiced and what has been settled, at one moment."""

    def __init__(self, home: Home) -> None:
        self.home = home
        # Invoices are read first, so that the runs are never older than those that an invoice saw.
        self.issued = {invoice.period: invoice for invoice in issued_invoices(home.catalog)}
        self.latest: defaultdict[str, list[Edition]] = defaultdict(list)
        for day, runs in editions(home).items():
            self.latest[str(Period.of(day))].append(runs[-1])

    def is_closed(self, period: Period) -> bool:
        return any(v.kind == PERIOD for edition in self.latest.get(str(period), []) for v in edition.versions)

    def runs_hashes(self, periods: Sequence[str]) -> dict[str, str]:
        return {period: hash_of([edition.made_of for edition in self.latest[period]]) for period in periods}

    def changed_periods(self) -> list[str]:
        """Those with a run or version since the last invoice, which brought every invoiced period up to date."""
        if not self.issued:
            return []
        invoiced = manifest_of(self.home, list(self.issued.values())[-1].publication)["runs"]
        return [period for period, runs in self.runs_hashes(list(self.issued)).items() if runs != invoiced[period]]

    @contextmanager
    def drafting(self, period: Period) -> Iterator[Connection]:
        """A connection with table `invoice_lines`."""
        if str(period) not in self.latest:
            raise CmscError(f"No day of {period} is settled. {_how_to_close(period)}")
        periods = [str(period), *self.changed_periods()]
        with open_lines(self.home, [edition for name in periods for edition in self.latest[name]]) as con:
            con.execute(f"set variable billing_period = '{period}'; set variable periods = {literal(periods)}")
            con.execute(sql_beside(__file__, "invoiced"))
            if files := [_lines_file(self.home, invoice) for invoice in self.issued.values()]:
                columns = "participant_id, for_period, charge_type, amount, tax"
                con.execute(f"insert into invoiced select {columns} from {parquet(files)}")
            con.execute(sql_beside(__file__, "invoice_lines"))
            yield con

    def warnings(self, period: Period) -> list[str]:
        found = []
        if not self.is_closed(period):
            found.append(f"{period} is not closed, so this has the days settled so far, and no postings or shares.")
        if str(period) in self.changed_periods():
            found.append(f"{period} has had later runs. What they changed goes on the next invoice.")
        earlier = [name for name in sorted(self.latest) if name < str(period) and name not in self.issued]
        if earlier:
            found.append(f"no invoice has been issued for {', '.join(earlier)}, and this one does not stand for it.")
        return found


def _lines_file(home: Home, invoice: Issued) -> Path:
    path = home.publication(invoice.publication) / _LINES
    if not path.is_file() or sha256_of(path) != manifest_of(home, invoice.publication)["files"][_LINES]:
        raise CmscError(f"{path}, the invoice of {invoice.period}, is not as it was issued. Restore it from a backup.")
    return path


def _how_to_close(period: Period) -> str:
    return f"Settle it with `cmsc settle INPUT --from {period.first} --to {period.last}`."
