"""The question "rows have gone": kept rows have left a folder that goes on giving their day."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from cmsc.deliveries import wording
from cmsc.deliveries.precedence import SAME_DATE, Precedence, edition_of, edition_rank, is_higher
from cmsc.deliveries.records import LISTS, STANDING, Answer, Asked, Days, Delivery, Fate, Kept, days_of_all, meetings
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf, day_of
from cmsc.engine import literal
from cmsc.ingest.coverage import SINCE, marked
from cmsc.ingest.layouts.patterns import matches
from cmsc.ingest.rows import LINE_BITS, of_part, ranked_rows
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period


@dataclass
class Gone:
    """One delivery's rows that have gone, on days that were compared together."""

    delivery: Delivery
    rank: int
    parts: list[StoredPart]
    rows: str  # a query for the rows of all those parts, each marked as `gone` or not
    days: set[date] = field(default_factory=set)  # the trading days or billing periods of the gone rows
    count: int = 0
    line: int = 2**LINE_BITS


@dataclass
class GoneRows:
    kept: Kept
    shelf: Shelf
    settled: Settled
    folder: Sequence[StoredPart]
    read_as: Mapping[str, str]
    now: int

    def asked(self) -> list[Asked]:
        """Archive or drop what has left where there is nothing to ask, and ask about the rest."""
        by_name: defaultdict[tuple[str, str], list[Gone]] = defaultdict(list)
        for table in (name for name in TABLES if name not in STANDING):
            known = self.kept.of(table)
            present = [delivery for delivery in known if delivery.in_folder and delivery.in_force]
            suspects = {it: days for it, days in known.items() if _may_have_gone(it, present)}
            # A file that cannot be read in full may well give the rows. Its fault refuses the day meanwhile.
            faults = [fault for it in self.folder if it.part.table == table for fault in it.part.faults]
            days = days_of_all(suspects)
            days -= {day for day in days for it in faults if day == date.min or it.touches(day, day, date.max)}
            known = self.shelf.readable({it: own for it, own in known.items() if it.in_force and own & days})
            for deliveries, own in meetings(known, days):
                found = self._find(deliveries, [it for it in deliveries if it in suspects], own, present)
                for gone in self._decide(found, [it for it in deliveries if it in suspects], own):
                    by_name[table, gone.delivery.name].append(gone)
        return [self._question(table, name, own) for (table, name), own in sorted(by_name.items())]

    def _decide(self, found: list[Gone], suspects: list[Delivery], days: Days) -> list[Gone]:
        """Returns the gone rows that need an answer."""
        asked = []
        for gone in found:
            if gone.delivery.table not in LISTS:
                self._settle(gone, gone.days - self.settled.days.keys(), Fate.DROPPED, 0)
                gone.days &= self.settled.days.keys() if gone.delivery.table != "telemetry" else set()
            asked += [gone] if gone.days else []
        waiting = {gone.delivery: self._days(gone, gone.days) for gone in asked}
        for delivery in suspects:
            if not delivery.in_folder and delivery.fate == Fate.OPEN:
                self.kept.change(delivery, delivery._replace(fate=Fate.ARCHIVED), days - waiting.get(delivery, set()))
        return asked

    def _find(
        self, meeting: list[Delivery], suspects: list[Delivery], days: Days, present: list[Delivery]
    ) -> list[Gone]:
        table = TABLES[meeting[0].table]
        if table.name not in LISTS and not any(delivery.in_folder for delivery in meeting):
            return []
        parts, precedence = self.shelf.parts(meeting, days), Precedence(meeting)
        numbered, asked_about = list(enumerate(parts)), set(suspects)
        editions = [stored for stored in parts if edition_of(stored)]
        lost = [(at, it) for at, it in numbered if meeting[at] in asked_about and not _has_successor(it, editions)]
        givers = [(at, it) for at, it in numbered if meeting[at].in_folder or meeting[at] not in asked_about]
        here, other = (
            of_part([it.in_folder for it in meeting], f"{side}.rank", "bool") for side in ("winner", "loser")
        )
        # A row that is dated earlier does not give the key, since the gone row would still win over it.
        gives = f"""{SINCE.format("winner")} >= {SINCE.format("loser")}
            and ({precedence.wins()} or ({here} and not {other} and not {precedence.wins("loser", "winner")}))"""
        compared = marked(
            table,
            ranked_rows(table, lost),
            ranked_rows(table, givers),
            gives,
            f"{SAME_DATE} and {precedence.channels_join}",
        )
        if table.name in LISTS:
            goes_on = self._list_goes_on(meeting, present)
        else:
            in_folder = ranked_rows(table, (it for it in numbered if meeting[it[0]].in_folder))
            goes_on = f"""{SINCE.format("given")} >= (
                select min({SINCE.format("staying")}) from ({in_folder}) as staying
                where staying.trading_date = given.trading_date)"""
        rows = f"""select * exclude (cells, kept),
                coalesce(kept != 0 and {goes_on} and not {self._rolled_off(meeting, suspects)}, false) as gone
            from ({compared}) as given"""
        found: dict[int, Gone] = {}
        counts = f"select rank, {day_of(table.name)}, count(*), min(file_line) from ({rows}) where gone group by all"
        for rank, day, count, file_line in self.shelf.query(counts):
            gone = found.setdefault(rank, Gone(meeting[rank], rank, parts, rows))
            gone.days.add(day)
            if table.name in LISTS or day in self.settled.days:
                gone.count, gone.line = gone.count + count, min(gone.line, file_line % 2**LINE_BITS)
        return list(found.values())

    def _list_goes_on(self, meeting: list[Delivery], present: list[Delivery]) -> str:
        """SQL for whether the folder gives a row's day's schedules, or a new delivery of its list."""
        table, in_force = meeting[0].table, [it for it in self.kept.of(meeting[0].table) if it.in_force]

        def is_followed(old: Delivery) -> bool:
            # A successor that has left too still counts, or both rows would be paid without a word.
            successors = (new for new in in_force if new.name == old.name or is_higher(new, old))
            later = any(new.came >= old.left or (is_higher(new, old) and new.left >= old.left) for new in successors)
            shortened = not old.whole and any(old.name in new.former_names for new in present)
            return old.in_folder or later or shortened or any(new.came >= old.left for new in present)

        days = {day for stored in self.folder if stored.part.table == "schedules" for day in stored.days}
        days = days if TABLES[table].span == "day" else {Period.of(day).last for day in days}
        followed = of_part([is_followed(delivery) for delivery in meeting], "rank", "bool")
        return f"({followed} or list_contains({literal(sorted(days))}::date[], {day_of(table)}))"

    def _rolled_off(self, meeting: list[Delivery], suspects: list[Delivery]) -> str:
        """SQL for whether a row is dated before the first of the `rolling` file that has taken its file's place."""
        table = TABLES[meeting[0].table]
        entries = {name: json.loads(text) for name, text in self.read_as.items() if '"rolling": true' in text}
        rolling = [it for it in self.folder if it.part.table == table.name and it.part.rows and it.file in entries]
        if not rolling:
            return "false"
        moment = f"({day_of(table.name)} - date '1900-01-01') * 1000"
        moment += " + hour::int * 20" if "hour" in table.key else ""
        moment += ' + coalesce("interval", 1)' if "interval" in table.key else ""
        rows = ranked_rows(table, enumerate(rolling))
        firsts = dict(self.shelf.query(f"select rank, min({moment}) from ({rows}) group by all"))

        def first(old: Delivery) -> int | None:
            same = [rank for rank in firsts if rolling[rank].file == old.name]
            same = same or [rank for rank in firsts if matches(entries[rolling[rank].file]["files"], old.name)]
            return min((firsts[rank] for rank in same), default=None)

        return (
            f"coalesce({moment} < {of_part([first(it) if it in suspects else None for it in meeting], 'rank')}, false)"
        )

    def _question(self, table: str, name: str, own: list[Gone]) -> Asked:
        days = {day for gone in own for day in gone.days}
        question = wording.gone(table, name, days, sum(gone.count for gone in own), min(gone.line for gone in own))
        return Asked(question, partial(self._answer, own))

    def _answer(self, own: list[Gone], answer: Answer) -> None:
        for gone in own:
            self._settle(gone, gone.days, Fate.KEPT if answer == Answer.KEEP else Fate.ACCEPTED, self.now)

    def _settle(self, gone: Gone, days: set[date], fate: Fate, answered: int) -> None:
        if days:
            rest = self.shelf.cut(gone.parts, f"from ({gone.rows}) where not gone")[gone.rank]
            if (gone.delivery.fate, fate) == (Fate.ACCEPTED, Fate.KEPT):  # The rows that were withdrawn before stay so.
                fate, rest = Fate.ACCEPTED, gone.delivery.rest
            settled = gone.delivery._replace(fate=fate, rest=rest, answered=answered)
            self.kept.change(gone.delivery, settled, self._days(gone, days))

    def _days(self, gone: Gone, days: set[date]) -> set[date]:
        """A table without trading days is kept as a whole, whichever billing periods its rows are of."""
        return days if TABLES[gone.delivery.table].span == "day" else {date.min}


def _may_have_gone(delivery: Delivery, present: Sequence[Delivery]) -> bool:
    """In a list, the keys that a higher `_vN` lacks count as gone, although their file is still there."""
    higher = (it for it in present if delivery.table in LISTS and is_higher(it, delivery))
    if delivery.fate == Fate.ACCEPTED:  # What an answer left of it may be missing from a version that came later.
        return any(it.came > delivery.answered for it in higher)
    return delivery.fate == Fate.OPEN and (not delivery.in_folder or any(higher))


def _has_successor(stored: StoredPart, editions: Sequence[StoredPart]) -> bool:
    """Whether a later file of the operator's replaces this one by the operator's own rules."""
    return bool(edition := edition_of(stored)) and any(
        (edition_of(other) == edition and edition_rank(other) > edition_rank(stored))
        or (other.part.replaces == stored.part.replaces and other.part.received > stored.part.received)
        for other in editions
    )
