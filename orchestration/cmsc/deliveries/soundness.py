"""A delivery is not kept for a day on which it has a fault, so that deleting it mends the day.

Finding faults costs nearly as much as settling. So every delivery is recorded when it comes, and those that no version
has used are examined only when a file of their table and day leaves.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date

from cmsc.deliveries.in_force import snapshot_of
from cmsc.deliveries.precedence import SAME_DATE, Precedence
from cmsc.deliveries.records import STANDING, Days, Delivery, Fate, Kept, days_of_all, meetings
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf, day_of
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
    suspects: dict[str, dict[Delivery, Days]] = {}
    for table in {delivery.table for delivery in departed}:
        days = days_of_all({it: days for it, days in departed.items() if it.table == table})
        present = shelf.readable({it: own & days for it, own in kept.of(table).items() if it.in_folder and it.in_force})
        if unused := _unused(shelf, settled, {it: own for it, own in present.items() if own}):
            suspects[table] = unused
    if not suspects:
        return False
    days = frozenset().union(*(days_of_all(own) for table, own in suspects.items() if table not in STANDING))
    if suspects.keys() & STANDING:  # its faults show on any day, and the last is the likeliest to need it
        days |= set(sorted(days_of_all(kept.of("schedules", "meters")))[-1:])
    faults = examine(snapshot_of(kept, shelf), days)
    faulty = Kept()
    for table, unused in suspects.items():
        known = shelf.readable({it: own for it, own in kept.of(table).items() if it.in_force})
        for deliveries, own in meetings(known, days_of_all(unused)):
            for delivery, day in _blamed(shelf, deliveries, own, faults):
                faulty.add(delivery, unused.get(delivery, frozenset()) & {day})
    for delivery, own in faulty.deliveries.items():
        kept.remove(delivery, own)
        # What was decided when it came may have rested on its rows.
        for other in kept.of(delivery.table):
            if other.left == delivery.since and other.fate in (Fate.ARCHIVED, Fate.DROPPED):
                kept.change(other, other._replace(fate=Fate.OPEN, rest=None), own)
    return bool(faulty.deliveries)


def _unused(shelf: Shelf, settled: Settled, present: Mapping[Delivery, Days]) -> dict[Delivery, Days]:
    """The deliveries, with the days on which no version has seen any of their rows."""
    if not present:
        return {}
    table, deliveries = next(iter(present)).table, list(present)
    parts = [shelf.parts([delivery], days)[0] for delivery, days in present.items()]
    rows = ranked_rows(TABLES[table], enumerate(parts))
    unused = Kept(dict(present))
    firsts = f"select rank, {day_of(table)}, min({SINCE.format('given')}) from ({rows}) as given group by all"
    for rank, day, received in shelf.query(firsts):
        if any(it.read_at >= deliveries[rank].since and it.as_of >= received for it in settled.reading(table, day)):
            unused.remove(deliveries[rank], {day, UNDATED})
    return unused.deliveries


def _blamed(
    shelf: Shelf, deliveries: list[Delivery], days: Days, faults: Sequence[Fault]
) -> set[tuple[Delivery, date]]:
    """A fault cites one file. Where two files give the same keys and neither wins, it is the later one's fault."""
    parts, blamed, cited = shelf.parts(deliveries, days), set(), {}
    for rank, stored in enumerate(parts):
        blamed |= {(deliveries[rank], day) for day in _touched(stored.part.faults, days)}
        if own := _touched([fault for fault in faults if fault.file == stored.name], days):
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
