"""What events claim, known before a run has seen them: their resources are settled again with the events in force."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from cmsc.deliveries.entries import ENTERED
from cmsc.engine import Connection, install_macros, literal, parquet
from cmsc.faults import CmscError, Fault, listed
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook.calendar import spans
from cmsc.runs.batch_inputs import scratch
from cmsc.runs.cases.events import Event
from cmsc.runs.replay import replaying
from cmsc.runs.stored import by_publication
from cmsc.settlement.step import Check
from cmsc.settlement.steps import event_steps
from cmsc.store import DAY, Home
from cmsc.store.reading import reading

TABLES = ("case_events", "recoveries", "cmsc_lines")


@contextmanager
def tried(home: Home, snapshot: Snapshot, events: Collection[Event]) -> Iterator[Connection]:
    """A connection with `TABLES` for these events' resources and days, on each day's latest run."""
    days = {event.trading_date for event in events}
    versions = [version for version in home.catalog.select(DAY, None, min(days), max(days)) if version.day in days]
    if unsettled := days - {version.day for version in versions}:
        raise CmscError(f"The events of {spans(unsettled)} are on no settled day. Settle those days first.")
    with scratch() as folder, reading(home, [], []) as con:
        for number, own in enumerate(by_publication(versions)):
            with replaying(home, own, []) as replay:
                others = tuple(stored for stored in replay.snapshot.parts if stored.part.table != "events")
                replay.snapshot = replace(replay.snapshot, parts=others).overlaid(snapshot.only("events"))
                replay.settle_resources({event.resource_id for event in events})
                replay.make("case_events")
                checks = (step for step in event_steps() if isinstance(step, Check))
                refuse([fault for check in checks for fault in check.find(replay.con)])
                for table in TABLES:
                    rows = f"select *, {literal(own[0].run)} as run from {table}"
                    replay.con.execute(f"copy ({rows}) to {literal(folder / f'{table}-{number}.parquet')}")
        install_macros(con)
        for table in TABLES:
            con.execute(f"create temp table {table} as from {parquet(sorted(folder.glob(f'{table}-*')))}")
        yield con


def refuse(faults: Collection[Fault]) -> None:
    """Stop on these faults. An entry is no file that anyone could open, so its faults cite no place."""
    if faults:
        placed = (Fault(it.cause, it.remedy) if it.file.startswith(ENTERED) else it for it in faults)
        raise CmscError("\n".join(listed(placed)))
