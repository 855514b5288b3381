"""A hash of just the rows that each day's run can see, made without reading the large tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from cmsc.deliveries.reading import without_rivals
from cmsc.engine import connect, literal, scalar, sql_beside
from cmsc.engine.connection import sql_list, unnested
from cmsc.ingest import digests
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.columns import InputTable
from cmsc.ingest.listing import is_format_1
from cmsc.ingest.load import as_read, locations
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import DamagedParse, read_notes, write_notes
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Rulebook, days_between
from cmsc.runs.hashing import hash_of
from cmsc.runs.stored import BatchInputs, made_from
from cmsc.store import Home, Version
from cmsc.store.integrity import manifest_of

TRADING = ("schedules", "meters")
STANDING = [table for table in TABLES.values() if table.span == "standing"]
NEXT_DOOR = "next door"
TRANSLATIONS_FILE = "fingerprints.json"
HALF = 28  # characters of an input hash


@dataclass(frozen=True)
class Fingerprint:
    sums: dict[str, str]  # by table, and for the rows `NEXT_DOOR`
    seen: frozenset[str]  # the daily tables that have a row for the day, by the run's date
    sums_once: dict[str, str]  # the same sums, with the rows that overlapping files repeat counted once

    @cached_property
    def input_hash(self) -> str:
        """The name of its method, then a hash of each kind of sum."""
        return digests.method() + "".join(hash_of(sorted(it.items()))[:HALF] for it in (self.sums, self.sums_once))

    def matches(self, input_hash: str) -> bool:
        """Whether that is a hash of the same rows. A split leaves `sums` alone, and an overlap `sums_once`."""
        ours, theirs = ({it[-2 * HALF : -HALF], it[-HALF:]} for it in (self.input_hash, input_hash))
        return not ours.isdisjoint(theirs)


def day_tables(own_data: bool) -> list[str]:
    """The tables that settle a day."""
    unused = {"telemetry"} if own_data else {"telemetry", "market_totals"}
    return [name for name, table in TABLES.items() if table.span != "period" and name not in unused]


def days_with(snapshot: Snapshot, tables: Sequence[str]) -> set[date]:
    """The days for which these tables have a row, good or bad, whenever it was received."""
    days = {day for stored in snapshot.of(*tables) if stored.part.rows and not stored.next_door for day in stored.days}
    for fault in snapshot.faults(*tables):
        if fault.first_day and fault.last_day:
            days |= set(days_between(fault.first_day, fault.last_day))
    return days


def fingerprints(
    snapshot: Snapshot, wanted: Sequence[tuple[date, date]], own_data: bool, rules: Rulebook
) -> dict[tuple[date, date], Fingerprint]:
    """For each trading day and as-of date."""
    found: dict[tuple[date, date], Fingerprint] = {}
    for own, days in snapshot.by_standing({day for day, _ in wanted}):
        also = {day: _read_by_charges(rules, day) for day in days}
        for words in set(also.values()):
            found |= _fingerprints(own, [pair for pair in wanted if also.get(pair[0]) == words], own_data, words)
    return found


def _read_by_charges(rules: Rulebook, day: date) -> frozenset[str]:
    """The tables and columns that settle nothing else, and that a desk's own charge may read on this day."""
    words = ("telemetry", "market_totals", *digests.DISPLAYED_ONLY, digests.LOCATION)
    return frozenset(word for charge in rules.charges_on(day) for word in words if charge.mentions(word))


def _fingerprints(
    snapshot: Snapshot, wanted: Sequence[tuple[date, date]], own_data: bool, also: frozenset[str]
) -> dict[tuple[date, date], Fingerprint]:
    near = snapshot.within(min(wanted)[0] - timedelta(1), max(wanted)[0] + timedelta(1))
    days, as_ofs = (unnested(column, "date") for column in zip(*set(wanted), strict=True))
    with connect() as con:
        con.execute(
            f"""create table wanted as select {days} as trading_date, {as_ofs} as as_of;
            create table resources as {as_read(near, TABLES["resources"])};
            create table loads as select unnest([resource_id, location_id]) as resource_id
                from resources where kind = 'load';
            create table stored_digests as {digests.digests_of(con, near.of(*day_tables(own_data), *also))};
            create table standing as {" union all ".join(_revisions(near, table, also) for table in STANDING)}"""
        )
        if scalar(con, "select count(location_id) from resources"):
            con.execute(
                f"""create view locations as {locations(near, {day for day, _ in wanted})};
                set variable data_file_days = {sql_list(sorted(near.data_file_days), "date")};
                {sql_beside(__file__, "location_digests")}"""
            )
        rows = rows_once = con.execute(sql_beside(__file__, "fingerprints")).fetchall()
        repeated = "select rowid from stored_digests qualify row_number() over (partition by digest) > 1"
        if scalar(con, f"delete from stored_digests where rowid in ({repeated})"):
            rows_once = con.execute(sql_beside(__file__, "fingerprints")).fetchall()
    once = {(day, as_of): dict(sums) for day, as_of, sums, _ in rows_once}
    return {(day, as_of): Fingerprint(dict(sums), frozenset(seen), once[day, as_of]) for day, as_of, sums, seen in rows}


def issued_hashes(home: Home, versions: Iterable[Version]) -> dict[tuple[str, date], str]:
    """The input hash that today's method gives each day's version, by run and day.

    A version that was hashed in another way is hashed again from its stored rows, once. So an upgrade outdates nothing.
    """
    hashes, others = {}, defaultdict(list)
    for version in versions:
        hashes[version.run, version.day] = version.input_hash
        if not version.input_hash.startswith(digests.method()):
            others[version.publication].append(version)
    if not others:
        return hashes
    path = home.parsed / TRANSLATIONS_FILE
    known = read_notes(path).get(digests.method(), {})
    before = len(known)
    for publication, own in others.items():
        names = {version: f"{publication} {version.day}" for version in own}
        if unknown := [version for version in own if names[version] not in known]:
            with suppress(DamagedParse):  # what cannot be compared counts as changed
                prints = fingerprints_of(hashed_input(home, unknown))
                known |= {names[version]: prints[version.day, version.as_of].input_hash for version in unknown}
        hashes |= {(version.run, version.day): known.get(names[version], version.input_hash) for version in own}
    if len(known) > before:
        write_notes(path, {digests.method(): known})
    return hashes


def hashed_input(home: Home, versions: Sequence[Version]) -> BatchInputs:
    """The inputs of one publication's versions, as today's method hashes them."""
    inputs = made_from(home, versions)
    if any(map(is_format_1, manifest_of(home, versions[0].publication).inputs)):  # it kept equal rows of two `_vN`
        with closing(ParsedFiles(home.parsed)) as files:
            parts = without_rivals(files, inputs.snapshot.parts)
        return replace(inputs, snapshot=replace(inputs.snapshot, parts=parts))
    return inputs


def fingerprints_of(inputs: BatchInputs) -> dict[tuple[date, date], Fingerprint]:
    wanted = [(day.trading_date, day.as_of) for day in inputs.days]
    return fingerprints(inputs.snapshot, wanted, inputs.own_data, inputs.rules)


def _revisions(snapshot: Snapshot, table: InputTable, also: frozenset[str]) -> str:
    """Each standing row, with the dates on which it is its key's latest."""
    # Ending a row's validity must not change the days that it still covers.
    left_out = ("valid_to", "received", digests.LOCATION)
    content = ", ".join(name for name in digests.hashed_columns(table) if name.strip('"') not in left_out)
    content += "".join(f", {column.name}" for column in table.columns if column.name in also)
    return f"""select {literal(table.name)} as table_name, valid_from, valid_to, void, hash({content}) as digest,
            coalesce(received, date '0001-01-01') as since,
            min(since) over (
                partition by {", ".join(table.key)} order by since
                range between current row and unbounded following exclude group
            ) as superseded
        from ({as_read(snapshot, table)})"""
