"""Which files made the difference between two versions of a day or period."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta

from cmsc.deliveries.shelf import day_of, row_hash
from cmsc.engine import connect, literal, scalar
from cmsc.ingest.digests import digests_of
from cmsc.ingest.load import LINE_BITS, as_read
from cmsc.ingest.snapshot import READ_NEXT_DOOR, Snapshot
from cmsc.ingest.stored import DamagedParse, StoredPart
from cmsc.ingest.tables import TABLES
from cmsc.runs.fingerprints import NEXT_DOOR, Fingerprint, day_tables, fingerprints_of, hashed_input
from cmsc.runs.period_inputs import PERIOD_TABLES
from cmsc.store import DAY, Home, Version


def changed_files(home: Home, pairs: Sequence[tuple[Version, Version]]) -> list[list[str]]:
    """For each old and new version, phrases such as "meters.csv changed", of the tables whose rows differ."""
    together: defaultdict[tuple[int, int], list[tuple[Version, Version]]] = defaultdict(list)
    for old, new in pairs:
        if old.input_hash != new.input_hash:
            together[old.publication, new.publication].append((old, new))
    found: dict[tuple[Version, Version], list[str]] = {}
    for own in together.values():
        with suppress(DamagedParse):  # `verify` tells of damage
            found |= zip(own, _between_publications(home, own), strict=True)
    return [found.get(pair, []) for pair in pairs]


def _between_publications(home: Home, pairs: list[tuple[Version, Version]]) -> list[list[str]]:
    olds, news = zip(*pairs, strict=True)
    was_read, is_read = hashed_input(home, olds), hashed_input(home, news)
    before, after = was_read.snapshot, is_read.snapshot
    if news[0].kind == DAY:
        old_prints, new_prints = fingerprints_of(was_read), fingerprints_of(is_read)
        read = {*day_tables(was_read.own_data and is_read.own_data), "telemetry"}  # a desk's own charge may read it
        differing = [
            _differing(old_prints[old.day, old.as_of], new_prints[new.day, new.as_of], read, new.day)
            for old, new in pairs
        ]
    else:
        differing = [_differing_in_period(before, after, old, new) for old, new in pairs]
    later = [(old.as_of, where) for (old, new), where in zip(pairs, differing, strict=True) if old.as_of < new.as_of]
    late = _received_after(after, {table for _, where in later for table, _ in where}, min(later)[0]) if later else []
    sums = [_row_sums(side, {table for where in differing for table, _ in where}) for side in (before, after)]
    phrases = []
    for (old, new), where in zip(pairs, differing, strict=True):
        was, now = _files(before, where), _files(after, where)
        unchanged = _same_rows(sums, where)
        archived = {stored.file for stored in after.parts if stored.archived}
        named = {
            name: "came into force" if what == "was added" and name in archived else what
            for name, what in _compared(was, now).items()
            if name not in unchanged
        }
        for stored, day, received in late:
            if old.as_of < received <= new.as_of and (stored.part.table, day or new.day) in where:
                named.setdefault(stored.file, f"has rows received after {old.as_of}")
        # With nothing else to name, the same bytes must have given other rows.
        reread = {name: "is read differently" for name, it in now.items() if was.get(name) != it}
        phrases.append(
            [f"{name} {what}" for name, what in sorted((named or (reread if new.kind == DAY else {})).items())]
        )
    return phrases


def _differing(old: Fingerprint, new: Fingerprint, read: set[str], day: date) -> list[tuple[str, date]]:
    """The tables and days whose rows differ."""
    names = {name for name in old.sums.keys() | new.sums.keys() if _sums(old, name).isdisjoint(_sums(new, name))}
    beside = [(table, day + timedelta(step)) for table in READ_NEXT_DOOR for step in (-1, 1)]
    return [(name, day) for name in sorted(names & read)] + (beside if NEXT_DOOR in names else [])


def _differing_in_period(before: Snapshot, after: Snapshot, old: Version, new: Version) -> list[tuple[str, date]]:
    """Those of the cases and period amounts in which the two closes saw other rows."""

    def seen(snapshot: Snapshot, close: Version, name: str) -> str:
        own = f"{day_of(name)} {'<=' if name == 'cases' else '='} {literal(close.day)}"
        return f"""(select sum(distinct {row_hash(TABLES[name])}) from ({as_read(snapshot, TABLES[name])})
            where {own} and coalesce(received <= {literal(close.as_of)}, true))"""

    with connect() as con:
        return [
            (name, new.day)
            for name in PERIOD_TABLES
            if scalar(con, f"select {seen(before, old, name)} is distinct from {seen(after, new, name)}")
        ]


def _row_sums(snapshot: Snapshot, tables: set[str]) -> Mapping[tuple[str, date], Mapping[str, int]]:
    """By table and day, the sum of each file's row hashes."""
    parts = snapshot.of(*tables)
    found: defaultdict[tuple[str, date], Counter[str]] = defaultdict(Counter)
    with connect() as con:
        sums = f"select rank, trading_date, sum(digest)::hugeint from ({digests_of(con, parts)}) group by all"
        for rank, day, total in con.execute(sums).fetchall():
            found[parts[rank].part.table, day][parts[rank].file] += total
    return dict(found)


def _same_rows(
    sides: Sequence[Mapping[tuple[str, date], Mapping[str, int]]], where: list[tuple[str, date]]
) -> set[str]:
    """The files whose rows there are those of a file on the other side: they were only renamed, packed or grown."""
    same: set[str] = set()
    other: set[str] = set()
    for place in where:
        old, new = (side.get(place, {}) for side in sides)
        both = set(old.values()) & set(new.values())
        for name, total in (*old.items(), *new.items()):
            (same if total in both else other).add(name)
    return same - other


def _sums(fingerprint: Fingerprint, table: str) -> set[str | None]:
    return {fingerprint.sums.get(table), fingerprint.sums_once.get(table)}


def _files(snapshot: Snapshot, where: list[tuple[str, date]]) -> dict[str, set[tuple[str, str]]]:
    """By name, the hash of each file that is in force there and of its parse. An archived one may share its name."""
    found: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
    for table, day in where:
        for stored in snapshot.of(table):
            if stored.covers(day, day):
                found[stored.file].add((stored.sha256, stored.parse.parts[stored.number].file_key))
    return found


def _compared(before: dict[str, set[tuple[str, str]]], after: dict[str, set[tuple[str, str]]]) -> dict[str, str]:
    old, new = ({name: {sha256 for sha256, _ in own} for name, own in files.items()} for files in (before, after))
    return (
        dict.fromkeys(old.keys() - new.keys(), "no longer counts" if new.keys() - old.keys() else "was withdrawn")
        | dict.fromkeys(new.keys() - old.keys(), "was added")
        | {name: "changed" for name in old.keys() & new.keys() if old[name] != new[name]}
    )


def _received_after(snapshot: Snapshot, tables: set[str], since: date) -> list[tuple[StoredPart, date | None, date]]:
    """Each part, trading day and `received` date of the rows that came after a date."""
    queries = [
        f"""select distinct file_line >> {LINE_BITS}, {"trading_date" if TABLES[name].span == "day" else "null::date"},
            received from ({as_read(snapshot, TABLES[name])}) where received > {literal(since)}"""
        for name in sorted(tables)
    ]
    if not queries:
        return []
    with connect() as con:
        rows = con.execute(" union all ".join(queries)).fetchall()
    return [(snapshot.parts[number], day, received) for number, day, received in rows]
