"""The journal's table: reading a booked journal, and posting one."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.billing.journal_amounts import Movement
from cmsc.billing.journal_scope import JournalScope, publications_by_period
from cmsc.engine import connect, literal, parquet
from cmsc.engine.files import sha256_of
from cmsc.rulebook import Period
from cmsc.store import Home
from cmsc.store.audit import Action, Signature, log_action
from cmsc.store.catalog import list_publication
from cmsc.store.home import MANIFEST
from cmsc.store.journals import FILE, BookedJournal, booked_journals, listed_journals
from cmsc.store.publishing import write_publication
from cmsc.store.tables import CHARGE_TYPE, DATE, FLAG, MONEY, PARTICIPANT, TEXT, OutputColumn, OutputTable, rows_query

JOURNAL = OutputTable(
    "journal",
    "Double entries for the ledger: every journal that was posted.",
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
        OutputColumn("kind", TEXT, "current, prior-period, accrual, reversal or write-off."),
        OutputColumn("for_period", TEXT, "The billing period that it is for."),
        OutputColumn("posted", FLAG, "False for a draft that an earlier release kept, which counts as booked."),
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


def booked_lines(home: Home, journal: BookedJournal) -> list[JournalLine]:
    with connect() as con:
        return [JournalLine(*row) for row in con.execute(f"from {parquet([journal.file(home)])}").fetchall()]


def journal_query(home: Home) -> str:
    files = [journal.file(home) for journal in booked_journals(home).values()]
    return f"select * from {parquet(files)}" if files else rows_query(JOURNAL)


def commit_journal(
    scope: JournalScope,
    period: Period,
    lines: Sequence[JournalLine],
    written_off: Sequence[Movement],
    signature: Signature,
) -> bool:
    """Returns False, and stores nothing, if another journal was posted meanwhile."""
    home, seen = scope.home, publications_by_period(scope.booked_through(period))
    made_from = {"journal": str(period), "booked": seen, "written_off": [list(map(str, it)) for it in written_off]}
    with connect() as con, write_publication(home, made_from) as (publication, folder):
        con.execute(f"copy ({rows_query(JOURNAL, lines)}) to {literal(folder / FILE)} (format parquet)")
    manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
    with home.catalog.database.transaction(write=True) as transaction:
        if listed_journals(transaction) == scope.listed:
            list_publication(transaction, publication, manifest_sha256)
            transaction.execute("insert into cmsc_journals values (?, ?)", (str(period), publication))
            for discarded in scope.discarded:
                transaction.execute("update cmsc_kept_drafts set discarded = 1 where period = ?", (str(discarded),))
            log_action(transaction, Action("journal", period.first, period.last, signature, detail=str(period)))
            return True
    shutil.rmtree(home.publication(publication))
    return False
