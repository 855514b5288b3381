"""The operator's names for our resources, which stand in field 8 of a statement.

No amount of a statement depends on a name. So the names are those that the home was given last, and a desk can add
them to days that are settled, locked or frozen.
"""

from __future__ import annotations

from collections.abc import Collection
from datetime import date

from cmsc.deliveries.reading import last_kept
from cmsc.engine import Connection, connect, sql_beside
from cmsc.engine.connection import unnested
from cmsc.faults import CmscError
from cmsc.ingest.load import locations
from cmsc.ingest.snapshot import Snapshot
from cmsc.store import Home

Locations = dict[date, dict[str, str]]  # by day and resource, for the resources that have a `location_id`


def locations_of(home: Home, days: Collection[date]) -> Locations:
    """A resource that has left the table keeps the name that it had when the day was settled."""
    found: Locations = {day: {} for day in days}
    if not days:
        return found
    kept = last_kept(home, "resources")
    with connect() as con:
        con.execute(f"create view settled as {locations(kept, days)}")
        con.execute(f"create view newest as {locations(Snapshot(kept.parts), days)}")
        rows = con.execute(sql_beside(__file__, "locations")).fetchall()
    for day, location, (resource, *others) in rows:
        if others:
            raise CmscError(
                f"On {day}, location {location} stands for {' and '.join([resource, *others])}. "
                "Give each resource a location_id of its own in resources, and settle again."
            )
        found[day][resource] = location
    return found


def load_locations(con: Connection, named: Locations) -> None:
    """Create table `locations`."""
    rows = [(day, *names) for day, own in named.items() for names in own.items()]
    days, resources, names = zip(*rows, strict=True) if rows else ((), (), ())
    con.execute(
        f"""create temp table locations as select {unnested(days, "date")} as trading_date,
            {unnested(resources, "varchar")} as resource_id, {unnested(names, "varchar")} as location_id"""
    )
