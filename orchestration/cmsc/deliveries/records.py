"""The records that the home keeps of its input."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple, TypeVar

from cmsc.ingest.snapshot import Question
from cmsc.ingest.tables import TABLES

STANDING = tuple(name for name, table in TABLES.items() if table.span == "standing")
LISTS = ("events", "adjustments", "cases", "period_amounts")
# A time is the nanosecond at which a run read the folder. This one is later than any.
STILL = 2**62

Days = frozenset[date]  # a table without trading days has the one day `UNDATED`
Thing = TypeVar("Thing", bound=Hashable)


class Answer(StrEnum):
    ACCEPT = "accept"
    KEEP = "keep"


class Fate(StrEnum):
    """What was decided about a delivery's rows on a day."""

    OPEN = "open"  # nothing: the file is in the folder, or the home is asking about it
    ARCHIVED = "archived"  # the file left, and there was nothing to ask
    KEPT = "kept"  # rows had gone, and the answer was `keep`
    ACCEPTED = "accepted"  # rows had gone, and the answer was `accept`
    DROPPED = "dropped"  # rows had gone where the home does not ask, as on a day that is not settled
    WITHDRAWN = "withdrawn"  # by `cmsc files withdraw`
    SET_ASIDE = "set aside"  # it came after the version that a day went back to, and the answer was `keep`
    RESTORED = "restored"  # it is that version's input, which later deliveries had replaced
    NEXT_DOOR = "next door"  # format 2 held it only for the settled day beside its own


OUT_OF_FORCE = (Fate.ACCEPTED, Fate.DROPPED, Fate.WITHDRAWN, Fate.SET_ASIDE)


class Rows(NamedTuple):
    """Where some rows are stored: one part of a parse, in the home's folder `parsed`."""

    folder: str
    sha256: str
    number: int


class Delivery(NamedTuple):
    """One content of one file, for one table."""

    name: str
    table: str
    sha256: str
    entry: str  # a hash of its entry in `sources.toml`, which an upgraded home does not know
    sheet: str
    ordinal: int  # tells apart the parts of one sheet and table
    rows: Rows
    stays: tuple[tuple[int, int], ...]  # each time that it came into the folder, with the time that it left
    since: int  # when these rows first came, under any name
    former_names: tuple[str, ...] = ()
    whole: bool = True  # false once some of its rows were replaced for good
    fate: Fate = Fate.OPEN
    rest: Rows | None = None  # the rows that its fate does not concern
    answered: int = 0  # when a person decided its fate
    waived: tuple[str, ...] = ()  # the doubts that a run allowed while it was in the folder

    @property
    def came(self) -> int:
        return self.stays[0][0]

    @property
    def left(self) -> int:
        return self.stays[-1][1]

    @property
    def in_folder(self) -> bool:
        return self.left == STILL

    @property
    def in_force(self) -> Rows | None:
        return self.rest if self.fate in OUT_OF_FORCE else self.rows

    def is_content_of(self, other: Delivery) -> bool:
        return self.sha256 == other.sha256 and self.entry in (other.entry, "")


class Source(NamedTuple):
    """Rows of standing data, under the name of the file that gave them."""

    name: str
    rows: Rows


class Decision(NamedTuple):
    answer: Answer
    names: tuple[str, ...]  # the files that were asked about
    answered: int


class Basis(NamedTuple):
    """The table of standing data on which a settled day rests."""

    sources: tuple[Source, ...]
    compared: str = ""  # a hash of the input that last raised no question, so that it is not compared again
    decision: Decision | None = None
    declined: tuple[Source, ...] = ()  # the side that the decision did not choose


@dataclass
class Kept:
    """All that the home remembers of its input folder."""

    deliveries: dict[Delivery, Days] = field(default_factory=dict)
    bases: dict[tuple[str, date], Basis] = field(default_factory=dict)  # by table and day
    reverts: dict[int, Decision] = field(default_factory=dict)  # by the publication of the revert
    folder: str = ""  # the last run's, relative to the home if it is inside
    read_at: int = field(default=0, compare=False)  # when this was stored

    def copy(self) -> Kept:
        return Kept(dict(self.deliveries), dict(self.bases), dict(self.reverts), self.folder, self.read_at)

    def of(self, *tables: str) -> dict[Delivery, Days]:
        return {delivery: days for delivery, days in self.deliveries.items() if delivery.table in tables}

    def add(self, delivery: Delivery, days: Iterable[date]) -> None:
        if both := self.deliveries.get(delivery, frozenset()).union(days):
            self.deliveries[delivery] = both

    def remove(self, delivery: Delivery, days: Iterable[date]) -> None:
        others = self.deliveries.pop(delivery, frozenset()).difference(days)
        self.add(delivery, others)

    def change(self, old: Delivery, new: Delivery, days: Iterable[date]) -> None:
        """Put one record in another's place, on those of these days that the old one has."""
        if old != new and (own := self.deliveries.get(old, frozenset()).intersection(days)):
            self.remove(old, own)
            self.add(new, own)


class Asked(NamedTuple):
    """A question, with the function that changes what is kept as an answer says."""

    question: Question
    settle: Callable[[Answer], None]


def meetings(days_of: Mapping[Thing, Days], only: Days | None = None) -> list[tuple[list[Thing], Days]]:
    """The things that meet on a day, with the days on which just those meet.

    Those days are of one week, which bounds the memory that comparing their rows takes.
    """
    alike: defaultdict[Days, list[Thing]] = defaultdict(list)
    for thing, days in days_of.items():
        alike[days if only is None else days & only].append(thing)
    spans_on: defaultdict[date, list[Days]] = defaultdict(list)
    for span in alike:
        for day in span:
            spans_on[day].append(span)
    together: defaultdict[tuple[tuple[Days, ...], int], set[date]] = defaultdict(set)
    for day in sorted(spans_on):
        together[tuple(spans_on[day]), day.toordinal() // 7].add(day)
    return [([it for span in own for it in alike[span]], frozenset(days)) for (own, _), days in together.items()]


def days_of_all(days_of: Mapping[Thing, Days]) -> Days:
    return frozenset().union(*set(days_of.values()))
