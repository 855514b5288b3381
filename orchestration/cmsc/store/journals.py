"""Which journals are booked: those that were posted, and the drafts that a home of format 2 had kept."""

from __future__ import annotations

import glob
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb

from cmsc.engine import connect, literal, parquet, scalar
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.store.catalog import list_publication
from cmsc.store.database import Transaction
from cmsc.store.home import MANIFEST, Home
from cmsc.store.integrity import checked_file, manifest_of
from cmsc.store.publishing import write_publication

FILE = "journal.parquet"
Seen = dict[str, list[int]]  # the publications that are in the books, by the period of their days


@dataclass(frozen=True)
class BookedJournal:
    period: Period
    posted: bool  # False for a kept draft
    publication: int | None  # None for a kept draft in a home that cannot be upgraded

    def file(self, home: Home) -> Path:
        return checked_file(home, self.publication, FILE) if self.publication else _draft_files(home)[self.period]

    def seen(self, home: Home) -> Seen:
        if self.publication:
            return dict(manifest_of(home, self.publication).booked)
        return _seen_by_draft(self.file(home))


def booked_journals(home: Home) -> dict[Period, BookedJournal]:
    """Earliest period first."""
    with home.catalog.database.transaction() as transaction:
        booked = listed_journals(transaction)
    if home.outdated:
        booked = {period: BookedJournal(period, False, None) for period in _draft_files(home)} | booked
    return dict(sorted(booked.items()))


def listed_journals(transaction: Transaction) -> dict[Period, BookedJournal]:
    """A posted journal takes the place of its period's kept draft."""
    kept = transaction.execute("select period, publication from cmsc_kept_drafts where discarded = 0")
    posted = transaction.execute("select period, publication from cmsc_journals")
    journals = (
        BookedJournal(Period.parse(period), rows is posted, publication)
        for rows in (kept, posted)
        for period, publication in rows
    )
    return {journal.period: journal for journal in journals}


def publish_kept_drafts(home: Home) -> None:
    """Format 2 kept each draft in `journals/`, and its manual said to book them. This may be done many times."""
    for period, path in _draft_files(home).items():
        with write_publication(home, {"journal": str(period), "booked": _seen_by_draft(path)}) as (publication, folder):
            shutil.copyfile(path, folder / FILE)
        manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
        with home.catalog.database.transaction(write=True) as transaction:
            if not transaction.execute("select 1 from cmsc_kept_drafts where period = ?", (str(period),)):
                list_publication(transaction, publication, manifest_sha256)
                transaction.execute("insert into cmsc_kept_drafts values (?, ?, 0)", (str(period), publication))
                continue
        shutil.rmtree(home.publication(publication))


def _draft_files(home: Home) -> dict[Period, Path]:
    files = (home.path / "journals").glob("[0-9][0-9][0-9][0-9]-[01][0-9].parquet")
    return {Period.parse(path.stem): path for path in sorted(files)}


def _seen_by_draft(path: Path) -> Seen:
    metadata = f"parquet_kv_metadata({literal(glob.escape(str(path)))})"
    try:
        with connect() as con:
            con.execute(f"from {parquet([path])}").fetchall()  # so that damaged lines are not published
            return dict(json.loads(scalar(con, f"select decode(value) from {metadata} where key = 'saw'"))["booked"])
    except (duckdb.Error, LookupError, ValueError):
        raise CmscError(
            f"{path} is damaged. It is a draft of a journal, which the next one goes on from. Restore it from a "
            "backup, or delete it if that draft was not booked."
        ) from None
