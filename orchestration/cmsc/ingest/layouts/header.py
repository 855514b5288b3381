"""Match a header's names to a table's columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

from cmsc.faults import Fault
from cmsc.ingest.columns import TEXT, InputColumn, InputTable
from cmsc.ingest.layouts.recognise import recognise
from cmsc.ingest.layouts.units import words
from cmsc.ingest.parts import HALVES
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import Unreadable, shown
from cmsc.ingest.tables import HOUR, TABLES

TIMESTAMP = InputColumn(
    "timestamp", TEXT, "When the interval ends.", aliases=("Interval Ending", "Interval End", "Date Time")
)
STAMPED = ("trading_date", "hour", "interval")  # what a timestamp stands in for
# With these words, a heading that has one of our names means something else: "kWh Received", "Price Zone".
# A "Location" is as likely to be a town, and a `location_id` that is not read changes no amount unseen.
_OTHER_MEANINGS = {"received": r"wh?\b|\b(by|from)\b", "price": r"\bzone\b", "location_id": "."}


@dataclass(frozen=True)
class Header:
    table: InputTable
    names: tuple[str, ...]
    places: dict[str, int]  # where each column stands that goes by one of its usual names
    repeated: tuple[str, ...]
    supplied: frozenset[str]  # the columns that a layout takes from the places in `taken`
    taken: frozenset[int]
    spare_folders: tuple[str, ...]
    unread: frozenset[int]  # the places that the entry ignores, or leaves to another entry
    constants: frozenset[str] = frozenset()
    has_entry: bool = False
    line: int | None = None

    @property
    def stamped(self) -> bool:
        return TIMESTAMP.name in (*self.places, *self.supplied)

    @property
    def width(self) -> int:
        """How many cells a row needs: a trailing separator adds none."""
        return max((place + 1 for place, name in enumerate(self.names) if name.strip()), default=0)

    @property
    def spare(self) -> dict[int, str]:
        used = {*self.places.values(), *self.taken, *self.unread}
        return {at: name for at, name in enumerate(self.names) if at not in used and name.strip()}

    @property
    def given(self) -> list[InputColumn]:
        names = {*self.places, *self.supplied, *self.constants} - set(STAMPED if self.stamped else ())
        return [column for column in (*self.table.stored, TIMESTAMP) if column.name in names]

    @property
    def half(self) -> str | None:
        """The one schedule or channel that the file holds, unless a spare column could be the other."""
        halves = HALVES.get(self.table.name, {})
        given = [half for half, name in halves.items() if name in (*self.places, *self.supplied)]
        if len(given) != 1 or self.constants & set(halves.values()):
            return None
        # A day that lacks a schedule is refused later. A channel that is lacking is zero, so it takes an entry.
        doubtful = any(map(self.lookalike, halves.values()))
        doubtful |= self.table.name == "meters" and bool(self.spare or not self.has_entry)
        return None if doubtful and halves[given[0]] not in self.supplied else given[0]

    @property
    def missing(self) -> list[InputColumn]:
        given = {column.name for column in self.given} | set(STAMPED if self.stamped else ())
        given |= set(HALVES[self.table.name].values() if self.half else ())
        return [column for column in self.table.columns if column.required and column.name not in given]

    def faults(self) -> list[Fault]:
        found = [("The header names this column twice", "Remove or rename one", name) for name in self.repeated]
        layout = recognise(self.table, list(self.spare.values()), {column.name for column in self.missing})
        for column in self.missing[: 1 if layout else None]:
            cause, near = f"The header has no column {column.name}", self.lookalike(column.name)
            remedy = "Add it" + ", even if its cells stay blank" * column.blank
            remedy += f", or rename {shown(near)} if that holds the same thing in the same unit" if near else ""
            draft = f"cmsc map FILE --table {self.table.name} to draft its entry for sources.toml"
            if layout:
                cause, remedy = f"{cause}: the file has {layout}", f"Run {draft}"
                remedy += f", which can name {shown(near)} and its unit" if near and "unit" in layout else ""
            elif self.table.name in TABLES:
                remedy += f". If the file has a layout of its own, run {draft}"
            found.append((cause, remedy, column.name))
        return [Fault(cause, remedy, line=self.line, column=name) for cause, remedy, name in found]

    def misspelt(self, heeded: Collection[int]) -> dict[str, str]:
        """By our optional column, the heading that passes for an extra one although it nearly matches."""
        given, others = self.given, replace(self, unread=self.unread | set(heeded))
        return {
            column.name: name
            for column in self.table.stored
            if not column.required and column not in given and (name := others.lookalike(column.name))
        }

    def warnings(self) -> list[str]:
        if not self.half or not self.spare or self.supplied:
            return []
        unread = ", ".join(map(shown, self.spare.values()))
        return [f"The file is read as the {self.half} schedule alone. Its other columns are {unread}."]

    def lookalike(self, column: str) -> str | None:
        """A heading that is the column's name misspelt, cut short, or with more words."""
        spare, wanted = {plain(name): name for name in (*self.spare.values(), *self.spare_folders)}, plain(column)
        if other := _OTHER_MEANINGS.get(column):
            spare = {key: name for key, name in spare.items() if not re.search(other, words(name))}
        close = get_close_matches(wanted, spare, n=1, cutoff=0.75)
        stem = re.sub("^(loss|mlp|predispatch)_.*", r"\1", column).replace("_", " ?")
        close += [
            key
            for key, name in spare.items()
            if len(key) > 3 and (wanted.startswith(key) or re.search(rf"\b{stem}(e?[sd])?\b", words(name)))
        ]
        return spare[close[0]] if close else None


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def check_width(cells: Sequence[str], line: int | None) -> None:
    if len(cells) > limits.COLUMNS:
        cause = f"There are {len(cells):,} columns, and the limit is {limits.COLUMNS}"
        raise Unreadable(cause, "Remove the columns that are not needed", line)


def match_header(
    table: InputTable,
    names: Sequence[str],
    supplied: Collection[str] = (),
    taken: Collection[int] = (),
    folders: Sequence[str] = (),
    ignored: Collection[str] = (),
) -> Header:
    """`folders` are more names, placed after the file's own, for the columns that it lacks."""

    letters = set(map(plain, ignored))
    unread = frozenset(at for at, name in enumerate((*names, *folders)) if plain(name) in letters)

    def places_of(column: InputColumn, among: Sequence[str], start: int = 0) -> list[int]:
        free = {at: plain(name) for at, name in enumerate(among, start) if at not in taken and at not in unread}
        # A column's own name outranks its other names, which may then be extra columns.
        wanted = {plain(column.name)} & set(free.values()) or set(map(plain, column.aliases))
        return [at for at, name in free.items() if name in wanted]

    unnamed = [column for column in table.stored if column.name not in supplied]
    found = {c.name: places for c in unnamed if (places := places_of(c, names) or places_of(c, folders, len(names)))}
    if "interval" in table.key and not {"hour", TIMESTAMP.name} & {*supplied} and not places_of(HOUR, names):
        found |= {TIMESTAMP.name: places} if (places := places_of(TIMESTAMP, names)) else {}
    if TIMESTAMP.name in (*found, *supplied):
        found = {name: places for name, places in found.items() if name not in STAMPED}
    repeated = tuple(name for name, places in found.items() if len(places) > 1)
    first = {name: places[0] for name, places in found.items()}
    spare = tuple(name for at, name in enumerate(folders, len(names)) if at not in (*first.values(), *taken, *unread))
    return Header(table, tuple(names), first, repeated, frozenset(supplied), frozenset(taken), spare, unread)
