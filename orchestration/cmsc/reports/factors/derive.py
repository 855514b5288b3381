"""New factors, as rows that can join the input folder as they are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from cmsc.engine import connect, records, sql_beside
from cmsc.faults import CmscError, nearest
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.reports.factors.observed import Observed, observe
from cmsc.reports.metering import meter_days, some_of
from cmsc.store import Home, Version

ONE_DAY = timedelta(1)
MEASURES = ("days", "coverage_pct", "spread_pct")
FILE_COLUMNS = ("resource_id", "method", "value", "valid_from", "valid_to", "received", *MEASURES)


def derive(
    home: Home, days: Sequence[Version], telemetry: Snapshot, least_days: int, only: Sequence[str] = ()
) -> tuple[list[Observed], list[str]]:
    """The resources that have a factor, and why each of the others has none."""
    with meter_days(home, days, telemetry) as con:
        observed = observe(con, {})
    for name in only:
        if name not in observed:
            raise CmscError(f"{name} is not a generator or load in that range.{nearest(name, observed)}")
    derived = []
    left_out: defaultdict[str, list[str]] = defaultdict(list)
    for name in sorted(set(only or observed)):
        meters = observed[name]
        if meters.obstacle:
            left_out[meters.obstacle].append(name)
        elif meters.days < least_days:
            short = f"a factor needs {least_days} days with both meters; --min-days accepts fewer"
            left_out[short].append(f"{name} ({meters.days} of {least_days} days)")
        else:
            derived.append(meters)
    return derived, [f"No factor for {some_of(names)}: {why}." for why, names in left_out.items()]


def factor_rows(derived: Sequence[Observed], current: Snapshot, valid_from: date) -> list[list[object]]:
    """Each new factor, after a revision that ends the one it replaces: two may not be valid at once."""
    standing = _standing_factors(current)
    rows = []
    for meters in derived:
        own = standing[meters.resource_id]
        # A revision counts only if it was received after the row that it revises.
        received = max([valid_from, *(row["received"] + ONE_DAY for row in own if row["received"])])
        starts = [(row["valid_from"] or date.min, row) for row in own if not row["void"]]
        rows += [
            row | {"valid_to": valid_from - ONE_DAY, "received": received}
            for start, row in starts
            if start < valid_from <= (row["valid_to"] or date.max)
        ]
        rows.append(
            {
                "resource_id": meters.resource_id,
                "method": "correlation",
                "value": meters.factor,
                "valid_from": valid_from,
                "valid_to": min((start - ONE_DAY for start, _ in starts if start > valid_from), default=None),
                "received": received,
            }
            | {measure: getattr(meters, measure) for measure in MEASURES}
        )
    return [[row.get(column) for column in FILE_COLUMNS] for row in rows]


def _standing_factors(snapshot: Snapshot) -> defaultdict[str, list[dict[str, Any]]]:
    by_resource = defaultdict(list)
    with connect() as con:
        load_inputs(con, snapshot, tables=["dmp_factors"])
        for row in records(con, sql_beside(__file__, "standing")):
            by_resource[row["resource_id"]].append(row | {"value": row["value"] and row["value"].normalize()})
    return by_resource
