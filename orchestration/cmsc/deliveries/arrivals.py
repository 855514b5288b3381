"""Which deliveries have come and which have left, since the last run read the folder.

The same rows under other names have not left: they go on with the history that they had.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from cmsc.deliveries.precedence import SAME_DATE, family, is_higher, names_of, without_endings
from cmsc.deliveries.records import LISTS, OUT_OF_FORCE, STILL, Days, Delivery, Fate, Kept, days_of_all, meetings
from cmsc.deliveries.shelf import Shelf, day_of, row_hash
from cmsc.engine import query_on
from cmsc.ingest import operator
from cmsc.ingest.cache import key_of
from cmsc.ingest.coverage import left_of
from cmsc.ingest.rows import of_part, ranked_rows
from cmsc.ingest.stored import UNDATED, StoredPart
from cmsc.ingest.tables import TABLES


def as_deliveries(
    shelf: Shelf, parts: Sequence[StoredPart], read_as: Mapping[str, str], now: int
) -> list[tuple[Delivery, StoredPart]]:
    """A folder's parts, as if each were new. `read_as` has each file's entry."""
    found = []
    ordinals: Counter[tuple[str, str, str]] = Counter()
    for stored in parts:
        name, table, sheet = place = stored.file, stored.part.table, stored.part.sheet
        entry, rows = key_of(read_as.get(name, ""))[:12], shelf.address(stored)
        delivery = Delivery(name, table, stored.sha256, entry, sheet, ordinals[place], rows, ((now, STILL),), now)
        found.append((delivery, stored))
        ordinals[place] += 1
    return found


def follow_folder(kept: Kept, shelf: Shelf, folder: Mapping[Delivery, Days], now: int) -> dict[Delivery, Days]:
    """Change `kept` to agree with the folder. Returns the records, as they were, of the rows that have left."""
    had = {delivery.name: delivery for delivery in kept.deliveries if delivery.in_folder}
    overwritten = {it.name for it in folder if it.name in had and not had[it.name].is_content_of(it)}
    departed: dict[Delivery, Days] = {}
    for table in TABLES:
        arriving = {delivery: days for delivery, days in folder.items() if delivery.table == table}
        changes = _Changes(kept, shelf, table, now, overwritten, Kept(arriving), Kept())
        back = changes.names_come_back()
        changes.match_names()
        changes.match_rows()
        departed |= changes.leaving.deliveries
        changes.match_periods()
        changes.match_pieces()
        changes.finish(back)
    return departed


@dataclass
class _Changes:
    """One table's changes. Each step takes what it can explain out of `arriving` and `leaving`."""

    kept: Kept
    shelf: Shelf
    table: str
    now: int
    overwritten: set[str]  # the names whose content is not what the last run found
    arriving: Kept
    leaving: Kept

    def names_come_back(self) -> dict[str, int]:
        """The names that are in the folder again, each with the time that its last delivery left."""
        last_left = {_name(old): old.left for old in sorted(self.kept.of(self.table), key=lambda old: old.left)}
        names = {_name(new) for new in self.arriving.deliveries}
        return {name: left for name, left in last_left.items() if left != STILL and name in names}

    def match_names(self) -> None:
        """A file that is still there, or is put back while its rows are kept, is the same delivery."""
        by_place = {(it.name, it.sheet, it.ordinal): it for it in self.arriving.deliveries}
        for old, days in sorted(self.kept.of(self.table).items(), key=lambda item: -item[0].left):
            new, same = by_place.get((old.name, old.sheet, old.ordinal)), frozenset[date]()
            if new and old.is_content_of(new) and (old.in_folder or self._can_come_back(old, new)):
                same = days & self.arriving.deliveries.get(new, same)
                if new.rows != old.rows and self._is_faulty(new):  # the same bytes, now read with a fault
                    same = frozenset()
                self.kept.change(old, self._continued(old, new), same)
                self.arriving.remove(new, same)
            if old.in_folder:
                self.leaving.add(old, days - same)

    def match_rows(self) -> None:
        """A file that has just the rows of another on a day is that one: renamed, packed, copied or grown."""
        known = self.shelf.readable(self.kept.of(self.table))
        new = {it: days for it, days in self.arriving.deliveries.items() if not self._is_faulty(it)}
        changed = days_of_all(new) | days_of_all(self.leaving.deliveries)
        crowded = [meeting for meeting in meetings(known | new, changed) if len(meeting[0]) > 1]
        if not crowded:
            return
        everyone = list({delivery: None for deliveries, _ in crowded for delivery in deliveries})
        sums = self.shelf.row_sums(everyone, frozenset().union(*(days for _, days in crowded)))
        twins: defaultdict[tuple[date, int], list[Delivery]] = defaultdict(list)
        for (delivery, day), total in sums.items():
            if day in known.get(delivery, ()):
                twins[day, total].append(delivery)
        matched: defaultdict[tuple[Delivery, Delivery], set[date]] = defaultdict(set)
        overwriting = self._overwriting()
        for (delivery, day), total in sums.items():
            if day in new.get(delivery, ()):
                alike = twins.get((day, total), [])
                if twin := self._twin(delivery, alike, day in overwriting.get(delivery.name, ())):
                    matched[twin, delivery].add(day)
        for (old, delivery), days in matched.items():
            renewed = self._continued(old, delivery)
            grown = old.name == delivery.name and old.in_folder
            self.kept.add(renewed._replace(stays=delivery.stays) if grown else renewed, days)
            self.arriving.remove(delivery, days)
            self._forget(
                old, frozenset(days) & self.leaving.deliveries.get(old, frozenset()) if old.in_folder else days
            )
        for (day, _), alike in twins.items():
            copies = [it for it in alike if it.in_folder and it.in_force and day in self.kept.deliveries.get(it, ())]
            going = [it for it in copies if day in self.leaving.deliveries.get(it, ())]
            for copy in going[len(going) == len(copies) :]:  # if all the copies leave, one stands for them
                self._forget(copy, {day})

    def match_periods(self) -> None:
        """Rows that were taken out of force stay out when their file is overwritten, if their period's are the same."""
        decided = [old for old in self.leaving.deliveries if old.fate in OUT_OF_FORCE]
        for new, days in list(self.arriving.deliveries.items()) if TABLES[self.table].span == "period" else ():
            olds = [old for old in decided if (old.name, old.sheet) == (new.name, new.sheet)]
            if olds and not self._is_faulty(new):
                sums = (f"select day, sum(digest) from {self._digests(it, days)} group by day" for it in (olds, [new]))
                same = f"{day_of(self.table)} in (select day from ({' intersect '.join(sums)}))"
                self.arriving.change(new, self._as_decided(new, olds, days, same), days)

    def match_pieces(self) -> None:
        """A file whose rows on a day are all rows of files that are leaving was split or merged from those."""
        overwriting = self._overwriting()
        new = {it: days - overwriting.get(it.name, frozenset()) for it, days in self.arriving.deliveries.items()}
        new = {it: days for it, days in new.items() if not self._is_faulty(it)}
        leaving = self.shelf.readable(self.leaving.deliveries)
        day = "trading_date" if TABLES[self.table].span == "day" else f"date '{UNDATED}'"
        for deliveries, days in meetings(leaving | new, days_of_all(leaving) & days_of_all(new)):
            olds, news = [it for it in deliveries if it in leaving], [it for it in deliveries if it in new]
            old_rows, new_rows = (self._digests(it, days, day) for it in (olds, news))
            pieces = self.shelf.query(query_on(__file__, "pieces", old_rows=old_rows, new_rows=new_rows))
            heirs: dict[Delivery, Days] = {}
            for rank, origins, own in pieces:
                first, *others = sorted((olds[it] for it in origins), key=lambda it: (not it.in_force, it.came))
                names = {name for it in (first, *others) for name in names_of(it) + it.former_names}
                heir = self._continued(first._replace(former_names=tuple(sorted(names))), news[rank])
                self.kept.add(self._as_decided(heir, [first, *others], frozenset(own)), own)
                self.arriving.remove(news[rank], own)
                heirs[news[rank]] = heirs.get(news[rank], frozenset()).union(own)
            self._hand_over(olds, heirs)

    def finish(self, back: Mapping[str, int]) -> None:
        for old, days in self.leaving.deliveries.items():
            self.kept.change(old, old._replace(stays=(*old.stays[:-1], (old.stays[-1][0], self.now))), days)
        if back or self.arriving.deliveries:
            self._compare_again(back)
        for new, days in self.arriving.deliveries.items():
            self.kept.add(new, days)

    def _digests(self, deliveries: Sequence[Delivery], days: Days, day: str = "") -> str:
        """SQL for a hash of each of their rows, in force or not."""
        table, parts = TABLES[self.table], (self.shelf.part(it.rows, it.name, days) for it in deliveries)
        rows = ranked_rows(table, enumerate(parts))
        return f"(select rank, {day or day_of(self.table)} as day, {row_hash(table)} as digest from ({rows}))"

    def _as_decided(self, new: Delivery, olds: Sequence[Delivery], days: Days, only: str = "true") -> Delivery:
        """The new file, less those of its rows that the old ones have out of force and that meet a SQL condition."""
        if not (decided := [old for old in olds if old.fate in OUT_OF_FORCE]):
            return new
        in_force = [old._replace(rows=old.in_force) for old in olds if old.in_force]
        out = " except ".join(f"select digest from {self._digests(it, days)}" for it in (decided, in_force) if it)
        part, taken = self.shelf.part(new.rows, new.name, days), f"{only} and {row_hash(TABLES[self.table])} in ({out})"
        if self.shelf.where([part], taken) == [None]:
            return new._replace(fate=Fate.OPEN, rest=None, answered=0)
        [rest] = self.shelf.where([part], f"not ({taken})")
        return new._replace(fate=decided[0].fate, rest=rest, answered=decided[0].answered)

    def _hand_over(self, olds: list[Delivery], heirs: Mapping[Delivery, Days]) -> None:
        """Only the rows that no heir has taken go on leaving."""
        table = TABLES[self.table]
        for own, days in meetings(heirs):
            taken = f"select {row_hash(table)} from ({ranked_rows(table, enumerate(self.shelf.parts(own, days)))})"
            rests = self.shelf.where(self.shelf.parts(olds, days), f"{row_hash(table)} not in ({taken})")
            for old, rest in zip(olds, rests, strict=True):
                self._forget(old, days)
                if rest:
                    piece = old._replace(rows=rest, whole=False, rest=old.rest and rest)
                    self.kept.add(piece, days)
                    self.leaving.add(piece, days)

    def _compare_again(self, back: Mapping[str, int]) -> None:
        """An archived file is compared with a new one that has its name or, in a list, is a higher `_vN` of it."""
        known, arriving = self.kept.of(self.table), self.arriving.deliveries
        days_of = {_name(new): days for new, days in arriving.items()}
        for old, days in known.items():
            is_last = old.left == back.get(_name(old))
            outdone = self.table in LISTS and any(is_higher(new, old) for new in arriving)
            if old.fate == Fate.NEXT_DOOR:
                self.kept.remove(old, days_of_all(arriving))
            elif old.fate == Fate.ARCHIVED and (is_last or outdone):
                self.kept.change(old, old._replace(fate=Fate.OPEN), days)
            elif old.fate == Fate.KEPT and is_last:
                self.kept.change(old, old._replace(fate=Fate.OPEN, rest=None, answered=0), days_of.get(_name(old), ()))

    def _twin(self, new: Delivery, alike: list[Delivery], overwrites: bool) -> Delivery | None:
        """Which of the deliveries with the same rows a new file goes on from."""
        if overwrites:
            return next((old for old in alike if old.in_folder and old.name == new.name), None)
        back = (it for it in alike if it.sha256 == new.sha256 or family(it.name) == family(new.name))
        back = (old for old in back if self._can_come_back(old, new) and not is_higher(new, old))
        found = [old for old in alike if old.in_folder] or list(back)
        return max(found, key=lambda old: (old in self.leaving.deliveries, old.came), default=None)

    def _can_come_back(self, old: Delivery, new: Delivery) -> bool:
        """A file that was taken out of force while it was in the folder comes back so. After it had left, it is new."""
        held = old.fate not in (*OUT_OF_FORCE, Fate.NEXT_DOOR) or 0 < old.answered < old.left
        return old.whole and held and new.name not in self.overwritten

    def _continued(self, old: Delivery, new: Delivery) -> Delivery:
        """The new file, with the old one's history."""
        if not old.in_folder:
            old = old if old.fate in OUT_OF_FORCE else old._replace(fate=Fate.OPEN, rest=None, answered=0)
            old = old._replace(stays=(*old.stays, (self.now, STILL)))
        former = tuple(name for name in dict.fromkeys(old.former_names + names_of(old)) if name not in names_of(new))
        history = {name: getattr(old, name) for name in ("stays", "since", "fate", "rest", "answered", "waived")}
        return new._replace(former_names=former, **history)

    def _overwriting(self) -> dict[str, Days]:
        """For each overwritten name, the days that its last content had."""
        found: defaultdict[str, Days] = defaultdict(frozenset)
        for old, days in self.leaving.deliveries.items():
            if old.name in self.overwritten:
                found[old.name] |= days
        return found

    def _is_faulty(self, new: Delivery) -> bool:
        return bool(self.shelf.part(new.rows, new.name).part.faults)

    def _forget(self, old: Delivery, days: set[date] | Days) -> None:
        self.kept.remove(old, days)
        self.leaving.remove(old, days)


def _name(delivery: Delivery) -> str:
    """A name that is packed or unpacked is the same, and the operator's file is the same in any folder."""
    name = without_endings(delivery.name)
    return name.rpartition("/")[2] if operator.holds(delivery.name) else name


def replace_for_good(kept: Kept, shelf: Shelf, departed: Mapping[Delivery, Days]) -> None:
    """Forget the rows that these deliveries had overwritten, which must not count again if these are withdrawn.

    It is not done when they come, because a delivery that proves to have a fault is forgotten instead.
    """
    for table in {delivery.table for delivery in departed}:
        own = shelf.readable({it: days for it, days in departed.items() if it.table == table and it.in_force})
        came, every_day = {it.name: it.came for it in own}, days_of_all(own)
        for old in kept.of(table):
            if old.fate == Fate.DROPPED:
                kept.remove(old, days := kept.deliveries[old] & every_day)
                if old.rest:
                    kept.add(old._replace(rows=old.rest, rest=None, whole=False, fate=Fate.ARCHIVED), days)
        earlier = {it: days for it, days in kept.of(table).items() if it.left <= came.get(it.name, 0)}
        earlier = shelf.readable({it: days for it, days in earlier.items() if it.in_force})
        for deliveries, days in meetings(earlier | own, every_day & days_of_all(earlier)):
            olds, names = [it for it in deliveries if it in earlier], {it.name: 0 for it in deliveries if it in earlier}
            both = olds + [it for it in deliveries if it in own and it.name in names]
            parts, numbers = list(enumerate(shelf.parts(both, days))), {name: at for at, name in enumerate(names)}
            same_name = " = ".join(of_part([numbers[it.name] for it in both], f"{s}.rank") for s in ("winner", "loser"))
            losers, winners = (ranked_rows(TABLES[table], it) for it in (parts[: len(olds)], parts[len(olds) :]))
            left = left_of(TABLES[table], losers, winners, f"{SAME_DATE} and {same_name}", joins="false")
            for old, rows in zip(olds, shelf.cut([stored for _, stored in parts], left), strict=False):
                kept.remove(old, days)
                if rows:
                    piece = old._replace(rest=rows) if old.fate in OUT_OF_FORCE else old._replace(rows=rows)
                    kept.add(piece._replace(whole=False), days)
