"""A delivery is not kept for a day on which it has a fault, so that deleting it mends the day.

Finding faults costs nearly as much as settling. So every delivery is recorded when it comes, and those that no version
has used are examined only when a file of their table and day leaves.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

from cmsc.deliveries.in_force import snapshot_of
from cmsc.deliveries.precedence import SAME_DATE, Precedence
from cmsc.deliveries.records import STANDING, Days, Delivery, Fate, Kept, Rows, days_of_all, meetings
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf, day_of
from cmsc.engine.connection import sql_list
from cmsc.faults import Fault
from cmsc.ingest.coverage import SINCE, marked
from cmsc.ingest.rows import of_part, ranked_rows
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import UNDATED
from cmsc.ingest.tables import TABLES

# Gives the conflicts, other faults across rows and unwaived doubts of these days, whatever the rows' dates.
# With `UNDATED` among the days, it also gives those of the cases and period amounts.
Examine = Callable[[Snapshot, Collection[date]], list[Fault]]


def forget_faulty(
    kept: Kept, shelf: Shelf, settled: Settled, departed: Mapping[Delivery, Days], examine: Examine
) -> bool:
    """Forget the faulty deliveries that meet the departed ones, in `kept` as the last run left it. True if any is."""
    suspects: dict[Delivery, Days] = {}
    for table in {delivery.table for delivery in departed}:
        days = days_of_all({it: days for it, days in departed.items() if it.table == table})
        present = shelf.readable({it: own & days for it, own in kept.of(table).items() if it.in_folder and it.in_force})
        suspects |= _unused(shelf, settled, {it: own for it, own in present.items() if own})
    faulty, faults = _faulty(kept, shelf, suspects, examine)
    # A delivery that was sound when it came has been kept, whatever fault a later one has brought to its day.
    for since in {delivery.since for delivery in faulty}:
        then = {it: days for it, days in kept.deliveries.items() if it.since <= since or it.table in STANDING}
        if then != kept.deliveries:
            own = {delivery: faulty.pop(delivery) for delivery in list(faulty) if delivery.since == since}
            faulty |= _faulty(replace(kept, deliveries=then), shelf, own, examine)[0]
    for delivery, days in faulty.items():
        kept.remove(delivery, days)
        if TABLES[delivery.table].span == "period" and (rows := _sound_periods(shelf, settled, delivery, faults)):
            kept.add(delivery._replace(rows=rows, rest=delivery.rest and rows, whole=False), days)
        # What was decided when it came may have rested on its rows.
        for other in kept.of(delivery.table):
            if other.left == delivery.since and other.fate in (Fate.ARCHIVED, Fate.DROPPED):
                kept.change(other, other._replace(fate=Fate.OPEN, rest=None), days)
    return bool(faulty)


def _faulty(
    kept: Kept, shelf: Shelf, suspects: Mapping[Delivery, Days], examine: Examine
) -> tuple[dict[Delivery, Days], list[Fault]]:
    """The suspects that are to blame for a fault, with the days; and all the faults of the suspects' days."""
    if not suspects:
        return {}, []
    tables = {delivery.table for delivery in suspects}
    days = days_of_all({it: own for it, own in suspects.items() if it.table not in STANDING})
    if tables.intersection(STANDING):  # its faults show on any day, and the last is the likeliest to need it
        days |= set(sorted(days_of_all(kept.of("schedules", "meters")))[-1:])
    faults, faulty = examine(snapshot_of(kept, shelf), days), Kept()
    for table in tables:
        known = shelf.readable({it: own for it, own in kept.of(table).items() if it.in_force})
        unused = {it: own for it, own in suspects.items() if it.table == table}
        for deliveries, own in meetings(known, days_of_all(unused)):
            for delivery, day in _blamed(shelf, deliveries, own, faults):
                faulty.add(delivery, unused.get(delivery, frozenset()) & {day})
    return faulty.deliveries, faults


def _unused(shelf: Shelf, settled: Settled, present: Mapping[Delivery, Days]) -> dict[Delivery, Days]:
    """The deliveries, with the days on which no version has seen any of their rows."""
    unused = Kept(dict(present))
    for delivery, day in _used(shelf, settled, present):
        unused.remove(delivery, {day})
    return unused.deliveries


def _used(shelf: Shelf, settled: Settled, present: Mapping[Delivery, Days]) -> list[tuple[Delivery, date]]:
    """One table's deliveries, with each day or billing period whose versions have seen some of their rows."""
    if not present:
        return []
    table, deliveries = next(iter(present)).table, list(present)
    parts = [shelf.parts([delivery], days)[0] for delivery, days in present.items()]
    rows = ranked_rows(TABLES[table], enumerate(parts))
    firsts = f"select rank, {day_of(table)}, min({SINCE.format('given')}) from ({rows}) as given group by all"
    return [
        (deliveries[rank], day)
        for rank, day, received in shelf.query(firsts)
        if any(it.read_at >= deliveries[rank].since and it.as_of >= received for it in settled.reading(table, day))
    ]


def _sound_periods(shelf: Shelf, settled: Settled, delivery: Delivery, faults: Sequence[Fault]) -> Rows | None:
    """A faulty delivery's rows of the billing periods that its faults do not touch, or whose close has used it."""
    whole = frozenset([UNDATED])
    [stored], period = shelf.parts([delivery], whole), day_of(delivery.table)
    own = [*stored.part.faults, *(fault for fault in faults if fault.file == stored.name)] or faults
    ends = shelf.query(f"select distinct {period} from ({ranked_rows(TABLES[delivery.table], [(0, stored)])})")
    sound = {end for (end,) in ends if not any(it.touches(end.replace(day=1), end, date.max) for it in own)}
    sound |= {end for _, end in _used(shelf, settled, {delivery: whole})}
    return shelf.where([stored], f"list_contains({sql_list(sorted(sound), 'date')}, {period})")[0]


def _blamed(
    shelf: Shelf, deliveries: list[Delivery], days: Days, faults: Sequence[Fault]
) -> set[tuple[Delivery, date]]:
    """A fault cites one file. Where two files give the same keys and neither wins, it is the later one's fault."""
    parts, blamed, cited = shelf.parts(deliveries, days), set(), {}
    for rank, stored in enumerate(parts):
        blamed |= {(deliveries[rank], day) for day in _touched(stored.part.faults, days)}
        waived = deliveries[rank].waived
        if own := _touched([it for it in faults if it.file == stored.name and it.doubt not in waived], days):
            cited[rank] = own
    table, precedence = TABLES[deliveries[0].table], Precedence(deliveries)
    tied = f"{SAME_DATE} and winner.rank != loser.rank and not {precedence.wins()}"
    tied += f" and not {precedence.wins('loser', 'winner')}"
    one, other = (of_part([it.came for it in deliveries], f"{side}.rank") for side in ("winner", "loser"))

    def meeting(losers: Collection[int], winners: Collection[int], day: date, order: str) -> set[int]:
        sides = (ranked_rows(table, ((it, parts[it].on({day})) for it in ranks)) for ranks in (losers, winners))
        rows = marked(table, next(sides), next(sides), f"{tied} and {order}")
        return {rank for (rank,) in shelf.query(f"select distinct rank from ({rows}) where kept != cells")}

    for day in frozenset().union(*cited.values()):
        named, everyone = [rank for rank in cited if day in cited[rank]], range(len(parts))
        earlier, later = (
            meeting(named, everyone, day, f"{one} > {other}"),
            meeting(everyone, named, day, f"{one} <= {other}"),
        )
        blamed |= {(deliveries[rank], day) for rank in (set(named) - earlier) | later}
    return blamed


def _touched(faults: Sequence[Fault], days: Days) -> Days:
    return frozenset(day for day in days for fault in faults if day == UNDATED or fault.touches(day, day, date.max))
