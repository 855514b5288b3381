"""Which delivery wins where two give the same key with the same `received` date.

What is left of a loser is stored once, as a part of its own. So whatever reads a snapshot meets no rivals.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import permutations
from pathlib import Path

from cmsc.deliveries.data_files import dropped_keys
from cmsc.deliveries.records import Days, Delivery, meetings
from cmsc.deliveries.shelf import Shelf, silent
from cmsc.engine import Connection, install_macros
from cmsc.engine.connection import sql_list
from cmsc.ingest.coverage import left_of, marked
from cmsc.ingest.operator import report_version
from cmsc.ingest.parts import Part
from cmsc.ingest.rows import of_part, ranked_rows, write_parts
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES

_ENDINGS = re.compile(r"(\.(csv|tsv|psv|txt|xml|parquet|xls[xm]?|gz|zip))+$|\.xls[xm]?/.*", re.IGNORECASE)
_VERSIONED = re.compile(r"(.*)_v(\d{1,9})((?![a-z0-9]).*)", re.IGNORECASE | re.DOTALL)
SAME_DATE = "winner.received is not distinct from loser.received"


@lru_cache(2**16)
def without_endings(name: str) -> str:
    return _ENDINGS.sub("", name)


@lru_cache(2**16)
def family(name: str) -> tuple[str, int]:
    """A file's name without its folder, `_vN` and endings; and N, which is 1 if there is none."""
    plain = without_endings(name).casefold()
    found = _VERSIONED.fullmatch(plain)
    plain, version = (found[1] + found[3], int(found[2])) if found else (plain, 1)
    return plain.rpartition("/")[2], version


def names_of(delivery: Delivery) -> tuple[str, ...]:
    return _names(delivery.name, delivery.sheet)


def _names(file: str, sheet: str) -> tuple[str, ...]:
    """A member of a zip goes by its own name too, which comes last."""
    return (file, sheet) if file.casefold().endswith(".zip") else (file,)


def versions_of(names: Iterable[str]) -> dict[str, int]:
    """The highest `_vN` of each family among these names."""
    return dict(sorted(map(family, names)))


def is_higher(one: Delivery, other: Delivery) -> bool:
    """Whether one is a higher `_vN` of the other. Former names decide where the present ones do not."""
    for former in (False, True):
        ours, theirs = (versions_of(names_of(it) + it.former_names * former) for it in (one, other))
        if differing := [name for name in ours if theirs.get(name, ours[name]) != ours[name]]:
            return ours[differing[0]] > theirs[differing[0]]
    return False


def _were_together(one: Delivery, other: Delivery) -> bool:
    return any(max(ours[0], theirs[0]) < min(ours[1], theirs[1]) for ours in one.stays for theirs in other.stays)


def _had_left(stays: Sequence[tuple[int, int]], time: int) -> bool:
    return stays[0][0] < time and not any(came <= time < left for came, left in stays)


class Precedence:
    """Of deliveries that were in the folder together, the higher `_vN` wins. Else one wins over those that had left."""

    def __init__(self, deliveries: Sequence[Delivery]) -> None:
        families: defaultdict[str, list[int]] = defaultdict(list)
        versioned = set()
        for rank, delivery in enumerate(deliveries):
            for name, version in versions_of(names_of(delivery) + delivery.former_names).items():
                families[name].append(rank)
                versioned |= {name} if version != 1 else set()
        self.by_version = sorted(
            (winner, loser)
            for name in versioned
            for winner, loser in permutations(families[name], 2)
            if is_higher(deliveries[winner], deliveries[loser])
            and _were_together(deliveries[winner], deliveries[loser])
        )
        # Thousands of files come and leave at once, so it is their few histories that are compared.
        histories = {stays: number for number, stays in enumerate(sorted({it.stays for it in deliveries}))}
        self.histories = [histories[delivery.stays] for delivery in deliveries]
        self.by_time = [
            (histories[winner], histories[loser])
            for winner, loser in permutations(histories, 2)
            if _had_left(loser, winner[0][0])
        ]
        names = {name: number for number, name in enumerate(sorted({family(it.name)[0] for it in deliveries}))}
        self.families = [names[family(delivery.name)[0]] for delivery in deliveries]

    @property
    def rivals(self) -> list[int]:
        """The positions of those that win or lose against any other."""
        by_version, by_time = ({it for pair in pairs for it in pair} for pairs in (self.by_version, self.by_time))
        return [rank for rank, history in enumerate(self.histories) if rank in by_version or history in by_time]

    def wins(self, winner: str = "winner", loser: str = "loser") -> str:
        """A SQL condition on two relations whose `rank` is a delivery's position."""
        one, other = f"{winner}.rank", f"{loser}.rank"
        later = _among(self.by_time, of_part(self.histories, one), of_part(self.histories, other))
        return f"({_among(self.by_version, one, other)} or ({later} and not {_among(self.by_version, other, one)}))"

    @property
    def channels_join(self) -> str:
        """A meter's channel in one file leaves the other channel alone, unless that is in a version of the file."""
        return f"{of_part(self.families, 'winner.rank')} != {of_part(self.families, 'loser.rank')}"


def _among(pairs: Sequence[tuple[int, int]], one: str, other: str) -> str:
    numbers = sql_list([(first << 32) + second for first, second in pairs], "bigint")
    return f"list_contains({numbers}, ({one}::bigint << 32) + {other})"


def edition_of(stored: StoredPart) -> Hashable:
    """Of the versions of an operator's report or data file, only one counts on a day. Other files give None."""
    if stored.part.replaces:
        return stored.part.table, stored.part.replaces, stored.part.received
    report = report_version(stored.file)
    return report and report[0]


def edition_rank(stored: StoredPart) -> tuple[bool, int]:
    report = report_version(stored.file)
    return report[1] if report else (False, family(_names(stored.file, stored.part.sheet)[-1])[1])


def resolved(shelf: Shelf, given: Sequence[tuple[Delivery, StoredPart]]) -> list[StoredPart]:
    """The parts, each less the days that it loses, and after them what is left of the losers."""
    deliveries, parts = [delivery for delivery, _ in given], [stored for _, stored in given]
    copy_ranks = [(it.in_folder, family(it.name)[1], it.came) for it in deliveries]
    _drop_repeated(parts, lambda stored: stored.content, [(*it, -position) for position, it in enumerate(copy_ranks)])
    _drop_repeated(parts, edition_of, list(map(edition_rank, parts)))
    tables: defaultdict[tuple[str, bool], dict[int, Days]] = defaultdict(dict)
    for position, stored in enumerate(parts):
        if stored.part.rows:
            tables[stored.part.table, stored.part.hourly_report][position] = frozenset(stored.counted_days)
    remainders = []
    for positions, days in (meeting for days_of in tables.values() for meeting in meetings(days_of)):
        if rivals := [positions[rank] for rank in Precedence([deliveries[it] for it in positions]).rivals]:
            precedence = Precedence([deliveries[position] for position in rivals])
            for remainder in _remainders(shelf, [parts[position].on(days) for position in rivals], precedence):
                position = rivals[remainder.part.member]
                parts[position] = _outranked(parts[position], days)
                remainders += [remainder] if remainder.part.rows else []
    # A file in the folder that has lost every row stays, since its faults still count.
    parts = [stored for stored in parts if stored.counted_days or not stored.archived] + remainders
    return parts + dropped_keys(shelf, parts)


def _drop_repeated(
    parts: list[StoredPart], same: Callable[[StoredPart], Hashable], ranks: Sequence[tuple[int, ...]]
) -> None:
    """Of the parts that are the `same`, those with the highest rank have each day to themselves."""
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, stored in enumerate(parts):
        if name := same(stored):
            alike[name].append(position)
    for positions in (positions for positions in alike.values() if len(positions) > 1):
        best: dict[date, tuple[int, ...]] = {}
        for position in sorted(positions, key=ranks.__getitem__, reverse=True):
            stored = parts[position]
            best = dict.fromkeys(stored.counted_days, ranks[position]) | best
            lost = [day for day in stored.counted_days if best[day] != ranks[position]]
            if lost and len(lost) == len(stored.counted_days):  # nothing of it is read, so its faults do not count
                stored = replace(stored, part=silent(stored.part))
            parts[position] = _outranked(stored, lost)


def _outranked(stored: StoredPart, lost: Iterable[date]) -> StoredPart:
    outranked = {*stored.outranked, *lost}
    days = tuple(day for day in stored.days if day not in outranked)
    return replace(stored, days=days, outranked=tuple(sorted(outranked)))


def _remainders(shelf: Shelf, rivals: list[StoredPart], precedence: Precedence) -> list[StoredPart]:
    """What is left of each rival that loses any row."""
    table, rule = TABLES[rivals[0].part.table], (f"{SAME_DATE} and {precedence.wins()}", precedence.channels_join)

    def make(con: Connection, folder: Path) -> list[tuple[Part, str, str]]:
        rows = ranked_rows(table, enumerate(rivals))
        beaten = con.execute(f"select distinct rank from ({marked(table, rows, rows, *rule)}) where kept != cells")
        losers = {rank: rivals[rank] for (rank,) in sorted(beaten.fetchall())}
        if not losers:
            return []
        install_macros(con)
        left = left_of(table, ranked_rows(table, losers.items()), rows, *rule)
        return write_parts(con, folder, left, {rank: (silent(it.part), it.sha256) for rank, it in losers.items()})

    return shelf.derived(rule, rivals, make)
