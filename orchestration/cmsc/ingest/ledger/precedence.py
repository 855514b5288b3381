"""Which file wins where two give the same key on the same `received` date.

The folder wins over archived rows, rows archived later over those archived earlier, and a higher `_vN` over a lower.
What is left of a loser is stored once, as a part of its own. So whatever reads a snapshot meets no rivals.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from cmsc.engine import Connection, install_macros
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.coverage import left_of, marked
from cmsc.ingest.ledger.data_files import dropped_keys
from cmsc.ingest.ledger.derived import derived, meetings, silent
from cmsc.ingest.operator import report_version
from cmsc.ingest.parts import Part
from cmsc.ingest.rows import of_part, ranked_rows, write_parts
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES

IN_FOLDER = 2**62  # later than any time at which rows were archived
_VERSIONED = re.compile(r"(.*)_v(\d{1,9})((?![a-z0-9]).*)", re.IGNORECASE | re.DOTALL)


def resolved(files: ParsedFiles, parts: Sequence[StoredPart]) -> tuple[StoredPart, ...]:
    """The parts, each less the days that it loses, and after them what is left of the losers."""
    kept = list(parts)
    _drop_repeated(kept, lambda stored: stored.content, lambda stored: (_age(stored), family(stored.file)[1]))
    _drop_repeated(kept, _edition_of, _edition_rank, keep_equals=True)
    for positions, days in _rivals(kept):
        kept += _remainders(files, kept, positions, days)
    return (*kept, *dropped_keys(files, kept))


@lru_cache(2**16)
def family(name: str) -> tuple[str, int]:
    """A file's name without its `_vN`, and N."""
    found = _VERSIONED.fullmatch(name)
    return (found[1] + found[3], int(found[2])) if found else (name, 1)


def _age(stored: StoredPart) -> int:
    return stored.archived_at or IN_FOLDER


def _edition_of(stored: StoredPart) -> Hashable:
    """Of the versions of an operator's report or data file, only one counts on a day."""
    if stored.part.replaces:
        return stored.part.table, stored.part.replaces, stored.part.received
    report = report_version(stored.file)
    return report and report[0]


def _edition_rank(stored: StoredPart) -> tuple[object, ...]:
    report = report_version(stored.file)
    return report[1] if report else family(stored.file)[1], _age(stored)


def _drop_repeated(
    parts: list[StoredPart],
    same: Callable[[StoredPart], Hashable],
    rank: Callable[[StoredPart], tuple[object, ...]],
    keep_equals: bool = False,
) -> None:
    """Of the parts that are the `same`, the one with the highest rank has each day to itself."""
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, stored in enumerate(parts):
        if name := same(stored):
            alike[name].append(position)
    for positions in (positions for positions in alike.values() if len(positions) > 1):
        best: dict[date, tuple[object, ...]] = {}
        for position in sorted(positions, key=lambda position: rank(parts[position]), reverse=True):
            stored = parts[position]
            lost = [day for day in stored.counted_days if day in best]
            lost = [day for day in lost if not (keep_equals and best[day] == rank(stored))]
            best = dict.fromkeys(stored.counted_days, rank(stored)) | best
            if best and len(lost) == len(stored.counted_days):  # nothing of it is read, so its faults do not count
                stored = replace(stored, part=silent(stored.part))
            parts[position] = _outranked(stored, lost)


def _outranked(stored: StoredPart, lost: Iterable[date]) -> StoredPart:
    outranked = {*stored.outranked, *lost}
    days = tuple(day for day in stored.days if day not in outranked)
    return replace(stored, days=days, outranked=tuple(sorted(outranked)))


def _rivals(parts: Sequence[StoredPart]) -> list[tuple[list[int], list[date]]]:
    def rivals(positions: list[int]) -> list[int]:
        positions = [position for position in positions if parts[position].part.rows]
        if len({_age(parts[position]) for position in positions}) > 1:
            return positions
        versions: defaultdict[str, set[int]] = defaultdict(set)
        for name, version in (family(parts[position].file) for position in positions):
            versions[name].add(version)
        return [position for position in positions if len(versions[family(parts[position].file)[0]]) > 1]

    return meetings(parts, rivals)


def _remainders(
    files: ParsedFiles, parts: list[StoredPart], positions: list[int], days: list[date]
) -> list[StoredPart]:
    """What is left of those rivals that lose any row. They are marked as outranked in `parts`."""
    rivals = [parts[position].on(days) for position in positions]
    table = TABLES[rivals[0].part.table]
    ages = sorted({_age(stored) for stored in rivals})
    names = sorted({family(stored.file)[0] for stored in rivals})
    ranks = [(ages.index(_age(s)), names.index(family(s.file)[0]), family(s.file)[1]) for s in rivals]

    def make(con: Connection, folder: Path) -> list[tuple[Part, str, str]]:
        (age, other_age), (name, other_name), (version, other_version) = (
            (of_part(column, "winner.rank"), of_part(column, "loser.rank")) for column in zip(*ranks, strict=True)
        )
        wins = f"{age} > {other_age} or ({age} = {other_age} and {name} = {other_name} and {version} > {other_version})"
        rule = f"winner.received is not distinct from loser.received and ({wins})", f"{name} != {other_name}"
        rows = ranked_rows(table, enumerate(rivals))
        beaten = con.execute(f"select distinct rank from ({marked(table, rows, rows, *rule)}) where kept != cells")
        losers = {rank: rivals[rank] for (rank,) in sorted(beaten.fetchall())}
        if not losers:
            return []
        install_macros(con)
        left = left_of(table, ranked_rows(table, losers.items()), rows, *rule)
        return write_parts(con, folder, left, {rank: (silent(s.part), s.sha256) for rank, s in losers.items()})

    remainders = derived(files, ("remainders", ranks), rivals, make)
    for remainder in remainders:
        position = positions[remainder.part.member]
        parts[position] = _outranked(parts[position], days)
    return [remainder for remainder in remainders if remainder.part.rows]
