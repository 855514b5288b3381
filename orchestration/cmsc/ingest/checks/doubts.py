"""Input that settles, but may not be what was meant."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from cmsc.engine import Connection, scalar, sql_beside
from cmsc.engine.connection import sql_list
from cmsc.engine.findings import find
from cmsc.faults import Fault
from cmsc.ingest.snapshot import Snapshot


def day_warnings(con: Connection, snapshot: Snapshot) -> list[Fault]:
    """The doubts and warnings that the staged rows show, before anything is computed."""
    data_files = [stored.name for stored in snapshot.of("schedules") if stored.part.replaces]
    con.execute(f"set variable data_files = {sql_list(data_files, 'varchar')}")
    for name in ("lone_halves", "schedule_peaks", "odd_days"):
        con.execute(sql_beside(__file__, name))
    return [
        *_odd_readings(con),
        *(find(con, sql_beside(__file__, "lone_records"), doubt="lone-half") if data_files else []),
        *_other_tie_zones(con, snapshot),
        *find(con, sql_beside(__file__, "merged_curves"), doubt="two-curves"),
        *find(con, sql_beside(__file__, "unused_meters"), strict=True),
        *find(con, sql_beside(__file__, "old_factors")),
    ]


def _odd_readings(con: Connection) -> list[Fault]:
    if not scalar(con, "select count(*) from odd_days"):
        return []
    con.execute(sql_beside(__file__, "odd_channels"))
    rising = find(con, sql_beside(__file__, "rising_readings"), doubt="rising-readings")
    return rising + find(con, sql_beside(__file__, "reading_spikes"), doubt="reading-spike")


def _other_tie_zones(con: Connection, snapshot: Snapshot) -> Iterator[Fault]:
    """A resource is priced in its registered zone, whatever the operator's data file says."""
    if not (data_files := [stored for stored in snapshot.of("schedules") if stored.part.tie_zones]):
        return
    rows = con.execute("select coalesce(location_id, resource_id), trading_date, zone from stg_resources").fetchall()
    registered = {(resource, day): zone for resource, day, zone in rows}
    for stored in data_files:
        received = date.fromisoformat(stored.part.received)
        for line, tie_zone, resource in (entry.split("|", 2) for entry in stored.part.tie_zones):
            for day in stored.days:
                if (zone := registered.get((resource, day), tie_zone)) != tie_zone:
                    cause = f"the tie zone of {resource} is {tie_zone}, but it is priced in its registered zone, {zone}"
                    remedy = "Check its zone in resources"
                    yield Fault(cause, remedy, stored.name, int(line), "", day, day, received, doubt="tie-zone")
