"""Stored estimates. They are published as a run is, but take no version and freeze nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.engine import connect, literal, parquet, values
from cmsc.engine.files import sha256_of
from cmsc.store.audit import Signature
from cmsc.store.catalog import list_publication
from cmsc.store.home import MANIFEST, Home
from cmsc.store.integrity import checked_file
from cmsc.store.publishing import write_publication
from cmsc.store.tables import (
    AMOUNT,
    CHARGE_TYPE,
    DATE,
    FLAG,
    MONEY,
    PARTICIPANT,
    TEXT,
    TRADING_DATE,
    OutputColumn,
    OutputTable,
    rows_query,
)

_FILE = "estimates.parquet"
_COLUMNS = (
    OutputColumn("made_on", DATE, "The date of the estimate."),
    PARTICIPANT,
    OutputColumn("resource_id", TEXT, "The resource. Uplift has none."),
    TRADING_DATE,
    CHARGE_TYPE,
    AMOUNT,
    OutputColumn("basis", TEXT, "What gave the actual quantity: meter, schedule, telemetry or dispatch."),
    OutputColumn("kind", TEXT, "recovery, or the name of the charge."),
    OutputColumn("section", TEXT, "A recovery's rule."),
    OutputColumn("tax", MONEY, "Tax on the amount."),
)
ESTIMATES = OutputTable(
    "estimates",
    "What days were expected to come to, before their data was complete. Sum only the rows that are `newest`.",
    "made_on, trading_date, participant_id, resource_id, charge_type, kind, section, basis",
    (*_COLUMNS, OutputColumn("newest", FLAG, "Whether it belongs to the last estimate that was made of its day.")),
)


class Estimate(NamedTuple):
    made_on: date
    participant_id: str
    resource_id: str | None
    trading_date: date
    charge_type: int
    amount: Decimal
    basis: str
    kind: str
    section: str | None
    tax: Decimal


class StoredDay(NamedTuple):
    day: date
    publication: int
    made_on: date
    digest: str  # of its rows


def stored_days(home: Home, first: date = date.min, last: date = date.max) -> list[StoredDay]:
    """Oldest first. A day's estimate may have no rows."""
    with home.catalog.database.transaction() as transaction:
        query = "select * from cmsc_estimates where day between ? and ? order by publication, day"
        rows = transaction.execute(query, (str(first), str(last)))
    return [StoredDay(date.fromisoformat(day), p, date.fromisoformat(made_on), d) for day, p, made_on, d in rows]


def newest_days(home: Home, first: date = date.min, last: date = date.max) -> dict[date, StoredDay]:
    return {stored.day: stored for stored in stored_days(home, first, last)}


def estimates_between(home: Home, first: date, last: date) -> list[Estimate]:
    """The newest estimate of each of these trading days."""
    if not (newest := list(newest_days(home, first, last).values())):
        return []
    for publication in {stored.publication for stored in newest}:
        checked_file(home, publication, _FILE)
    with connect() as con:
        rows = con.execute(f"from ({_rows(home, newest)}) order by trading_date, {ESTIMATES.order}").fetchall()
    return [Estimate(*row[:-1]) for row in rows]


def estimates_query(home: Home) -> str:
    """For the warehouse: each day's last estimate of each date."""
    of_each_date = {(stored.day, stored.made_on): stored for stored in stored_days(home)}
    return _rows(home, sorted(of_each_date.values(), key=lambda stored: stored.publication))


def store_estimates(
    home: Home, made_on: date, digests: Mapping[date, str], rows: Sequence[Estimate], signature: Signature
) -> None:
    """Store the estimates of the days in `digests`, all at once."""
    made_from = {"estimate": str(made_on), "signature": astuple(signature)}
    typed = rows_query(OutputTable("", "", "", _COLUMNS), [row for row in rows if row.trading_date in digests])
    with connect() as con, write_publication(home, made_from) as (publication, folder):
        con.execute(f"copy (select {publication} as publication, * from ({typed})) to {literal(folder / _FILE)}")
    manifest_sha256 = sha256_of(home.publication(publication) / MANIFEST)
    with home.catalog.database.transaction(write=True) as transaction:
        list_publication(transaction, publication, manifest_sha256)
        for day, digest in digests.items():
            row = (str(day), publication, str(made_on), digest)
            transaction.execute("insert into cmsc_estimates values (?, ?, ?, ?)", row)


def _rows(home: Home, wanted: Sequence[StoredDay]) -> str:
    """`wanted` is oldest first."""
    if not wanted:
        return rows_query(ESTIMATES)
    newest = {stored.day: stored for stored in wanted}
    listed = values((stored.publication, stored.day, stored == newest[stored.day]) for stored in wanted)
    files = sorted({home.publication(stored.publication) / _FILE for stored in wanted})
    return f"""select * exclude (publication) from {parquet(files)} as kept
        inner join (values {listed}) as wanted (publication, trading_date, newest) using (publication, trading_date)"""
