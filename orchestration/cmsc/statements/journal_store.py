"""The journal's table, and posted journals. Each is a publication."""

from __future__ import annotations

import shutil
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cmsc.engine import connect, literal, parquet
from cmsc.engine.files import sha256_of
from cmsc.rulebook import Period
from cmsc.store import Home
from cmsc.store.audit import Action, Signature, log_action
from cmsc.store.catalog import list_publication
from cmsc.store.database import Transaction
from cmsc.store.home import MANIFEST
from cmsc.store.integrity import checked_file
from cmsc.store.publishing import write_publication
from cmsc.store.tables import CHARGE_TYPE, DATE, FLAG, MONEY, PARTICIPANT, TEXT, OutputColumn, OutputTable, rows_query

FILE = "journal.parquet"
JOURNAL = OutputTable(
    "journal",
    "Double entries for the ledger: each period's journal as it was posted, else as `cmsc journal` last drew it.",
    "date, participant_id, resource_id, charge_type, reference, account",
    (
        OutputColumn("date", DATE, "The period's last day, or its first for a reversal."),
        OutputColumn("account", TEXT, "The account."),
        PARTICIPANT,
        OutputColumn("resource_id", TEXT, "The resource. A share has none."),
        CHARGE_TYPE,
        OutputColumn("debit", MONEY, "Dollars, or 0.00."),
        OutputColumn("credit", MONEY, "Dollars, or 0.00."),
        OutputColumn("reference", TEXT, "The entry's kind and the period that it is for, in words."),
        OutputColumn("kind", TEXT, "current, prior-period, accrual or reversal."),
        OutputColumn("for_period", TEXT, "The billing period that it is for."),
        OutputColumn("posted", FLAG, "False for a draft, which may still change."),
    ),
)


class JournalLine(NamedTuple):
    date: date
    account: str
    participant_id: str
    resource_id: str | None
    charge_type: int
    debit: Decimal
    credit: Decimal
    reference: str
    kind: str
    for_period: str
    posted: bool = False


def posted_journals(home: Home) -> dict[Period, int]:
    """Each one's publication, earliest period first."""
    with home.catalog.database.transaction() as transaction:
        return _posted(transaction)


def posted_lines(home: Home, publication: int) -> list[JournalLine]:
    path = checked_file(home, publication, FILE)
    with connect() as con:
        return [JournalLine(*row) for row in con.execute(f"from {parquet([path])}").fetchall()]


def commit_journal(
    home: Home,
    period: Period,
    lines: Sequence[JournalLine],
    booked: Mapping[str, Sequence[int]],
    posted_before: Mapping[Period, int],
    signature: Signature,
) -> bool:
    """False if another journal was posted meanwhile. `booked` has each period's publications that are now booked."""
    with write_publication(home, {"journal": str(period), "booked": booked}) as (publication, folder):
        _write(folder / FILE, [line._replace(posted=True) for line in lines])
    manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
    with home.catalog.database.transaction(write=True) as transaction:
        if _posted(transaction) == posted_before:
            list_publication(transaction, publication, manifest_sha256)
            transaction.execute("insert into cmsc_journals values (?, ?)", (str(period), publication))
            log_action(transaction, Action("journal", period.first, period.last, signature, detail=str(period)))
            return True
    shutil.rmtree(home.publication(publication))
    return False


def _posted(transaction: Transaction) -> dict[Period, int]:
    rows = transaction.execute("select period, publication from cmsc_journals order by period")
    return {Period.parse(period): publication for period, publication in rows}


def _write(path: Path, lines: Sequence[JournalLine]) -> None:
    with connect() as con:
        con.execute(f"copy ({rows_query(JOURNAL, lines)}) to {literal(path)} (format parquet)")
