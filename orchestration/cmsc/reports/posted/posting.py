"""A report's days, published to the home whole or not at all."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Batch
from cmsc.runs.fingerprints import days_with
from cmsc.runs.hashing import hash_of
from cmsc.runs.request import Request
from cmsc.store import Home, Version
from cmsc.store.publishing import publish
from cmsc.store.reports import REVISED_SCHEDULES
from cmsc.store.summaries import Summary
from cmsc.store.tables import OutputTable
from cmsc.warehouse import refresh_warehouse


def unposted_days(home: Home, snapshot: Snapshot, today: date) -> list[date]:
    """The latest past day with schedules and, once posting has begun, every day that was missed since."""
    past = sorted(day for day in days_with(snapshot, ["schedules"]) if day < today)
    posted = {version.day for version in home.catalog.history(REVISED_SCHEDULES.name)}
    return [day for day in past if day >= min(posted, default=past[-1]) and day not in posted]


def post(request: Request, table: OutputTable, batch: Batch) -> dict[date, int]:
    """Publish a built report. A day whose rows are as last posted gets no new version. Returns each day's rows."""
    query = f"select trading_date, count(*), sum(hash(*columns(*))) from {table.name} group by trading_date"
    found = {day: (rows, digest) for day, rows, digest in batch.con.execute(query).fetchall()}
    blank = Version(table.name, request.run, date.min, date.min, False, "", "", batch.snapshot.read_at, Summary())
    counts, drafts = {}, []
    for day in batch.days:
        rows, digest = found.get(day.trading_date, (0, 0))
        counts[day.trading_date] = rows
        summary = Summary(rows={table.name: rows})
        drafts.append(
            replace(blank, day=day.trading_date, as_of=day.as_of, input_hash=hash_of(digest), summary=summary)
        )
    publish(request.home, batch.con, drafts, replace(request.manifest(batch.snapshot), rules=batch.rules.to_toml()))
    refresh_warehouse(request.home)
    return counts
