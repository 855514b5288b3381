"""What words say about a column's numbers: their unit, which end of the hour, and whether they add up.

The words may stand in the column's heading, in a row of units under it, in a title, or in a cell of another column.
Only a column's own heading and unit are certain enough to convert by. Any other words that contradict the layout
refuse the file, with the key that mends it. The reader and `cmsc map` both ask this module.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from cmsc.ingest.columns import HOURS, InputColumn
from cmsc.ingest.layouts import units
from cmsc.ingest.layouts.header import plain
from cmsc.ingest.layouts.layout import MINUTES, MULTIPLIER, Entry, Layout, as_toml, merged
from cmsc.ingest.read.job import shown
from cmsc.ingest.tables import TABLES

if TYPE_CHECKING:
    from cmsc.ingest.layouts.shape import Shape

_NOT_A_DATE = r"\b(?!\W*([a-z]{3,9} )?\d)"  # "Interval starting: 2012-10-01" only says where the file starts.
_SPAN = r"(hours?|hr|intervals?|periods?)"
_TIMES_ARE = r"\b(time ?stamps?|stamps?|times?) (are|is|marks?|shows?|gives?) (at |the )*"
_NOT_THE_FILES = r"(?! (date|at midnight|(at|on|time)\W+\d))"  # "Period start date" is about the whole file.
_BEGINNING = (
    rf"\b{_SPAN}\W{{0,3}}(beginning|starting|commencing|(start|begin)s?{_NOT_THE_FILES}){_NOT_A_DATE}"
    rf"|\b(start|beginning) of (the |each |its )?{_SPAN}{_NOT_A_DATE}|\bby (their|its) (start|beginning)"
    rf"|\bhb(?![a-z])|^beginning$|{_TIMES_ARE}(start|begin)"
)
_ENDING = (
    rf"\b{_SPAN}\W{{0,3}}(ending|ends?{_NOT_THE_FILES}){_NOT_A_DATE}"
    rf"|\bend of (the |each |its )?{_SPAN}{_NOT_A_DATE}|{_TIMES_ARE}end"
)
_STARTS, _ENDS = r"\b(start|begin|from\b|beg\b)", r"\b(end|he(?![a-z]))"
_FROM_ZERO = r"(^|\b(hours?|hr|he)\D{0,20})(?<![\d:])0?0 ?(-|–|to|\.\.) ?23(?![\d:])"
_ADDED_UP = r"\b(cumulative|cumul|cum|accumulated|running (total|sum)s?|odometer|[my]td)\b"
_NOT_ADDED_UP = rf"(\bnot|\bnon|n['’]t)\W?(an? )?({_ADDED_UP}|cumul\w*)|{_ADDED_UP}\W+(no?|false)\W*$"
_REGISTER = r"\b(register|dial|index) (read(ing)?s?|values?)\b|\btotali[sz]er\b|^register$"
_QUANTITY = r"([km]wh?|quantit(y|ies)|qty|volumes?|avail\w*)"
_BLOCK = r"(block|step|segment|tranche|band|lamination)( ?\d+)?"
_SIZES = rf"\bincrement(al)? \(?{_QUANTITY}\b|\b{_QUANTITY} \(?increment|\b{_BLOCK} (size|width)"
_PERHAPS_SIZES = (
    rf"\b(incr?|increment\w*|delta|additional)\b|\b{_BLOCK} \(?{_QUANTITY}\b|{_NOT_ADDED_UP}"
    rf"|(?<!\d )\b{_QUANTITY} ((is|are|per|in|for|of|each) )*{_BLOCK}\b"
)
MULTIPLIERS = (
    r"multipl(ier|ying|ication)( ?factor)?|\bmult\b|\bscal(ing|ar|e ?factor)( factor)?"
    r"|\b(meter|billing) ?(constant|factor)|\b((ct|pt|vt|transformer)[ /]?)+ratio"
)
_FACTOR = (
    rf"((?<![a-z])[x×*] ?|({MULTIPLIERS})s?( (is|are|of))?\W+"
    r"|(?<!already )(?<!been )\b(multipl(y|ied)|divided?|scaled?) ([a-z]+ ){0,4}by (an? [a-z]+ of )?)"
    r"(?!1(\.0+)?(?![.,]?\d)|\d+/60)\d([.,]?\d)*"
)
# A note such as "checked against MW telemetry" names the unit of something else.
_UNIT_OF_ANOTHER_THING = (
    r"\b(against|versus|vs|than|compared (to|with)) (the )?[kmg]wh?\b"
    r"|(?<=\w )[kmg]wh? (telemetry|scada|limit|cap|alarm|set ?point|target|threshold|rating|tariff|rate|contract)s?\b"
)
_ON_TOTALS = ("kWh", "MWh", "GWh", "kW", "MW", "thousands", "millions", "USD")


@dataclass(frozen=True)
class Objection:
    """Words that contradict how the file would be read."""

    cause: str
    keys: Entry  # those that make the layout follow the words, if any can
    otherwise: Entry  # those that say that the words mislead, unless setting them aside is sure to be wrong
    advice: str = ""  # the remedy where no key can follow the words
    said: str = ""

    def remedy(self, layout: Layout) -> str:
        mend = f"Set {_written(self.keys)} in {layout.entry}" if self.keys else self.advice
        if not self.otherwise:
            return mend
        return f"{mend}. If the words mislead, set {_written(self.otherwise)}" + f" in {layout.entry}" * (not self.keys)

    def joined(self, other: Objection) -> Objection:
        """The same thing said of several columns is told once, with the keys for all of them."""
        return replace(self, keys=merged(self.keys, other.keys), otherwise=merged(self.otherwise, other.otherwise))


@dataclass(frozen=True)
class _Topic:
    """One thing that can be said of one column."""

    column: str
    usual: str
    chosen: str | None  # by the entry
    keys: dict[str, Entry]  # by what is said
    read: Callable[[str, bool], set[str]]  # from words, and whether they are the column's own
    is_certain: Callable[[str], bool] = lambda heading: False
    advice: str = ""

    @property
    def in_force(self) -> str:
        return self.chosen or self.usual

    def objection(self, where: str, said: set[str], ignorable: str) -> Objection:
        value = min(said - {self.in_force})
        cause = f"{where} says {value}, but {self.column} would be read as {self.in_force}"
        otherwise = (not self.chosen and self.keys.get(self.usual)) or {"ignore": [ignorable]}
        return Objection(cause, self.keys.get(value, {}), otherwise, self.advice, value)


@lru_cache(maxsize=256)
def heeded(shape: Shape, titles: tuple[str, ...], under: tuple[str, ...]) -> tuple[Entry, tuple[Objection, ...]]:
    """The keys that the file's own words settle, and the objections that a person must."""
    around = {f"The title {shown(' '.join(title.split()))}": title for title in not_ignored(shape, titles)}
    settled: Entry = {}
    objections: dict[str, Objection] = {}
    for topic in _topics(shape):
        found: Entry | Objection | None = _uneven(shape, topic, around, under)
        if not found and topic.chosen != topic.usual:
            found = _judged(shape, topic, around, under)
        found = found or _unlike_its_estimates(shape, topic, under)
        if isinstance(found, Objection):
            objections[found.said] = objections.get(found.said, found).joined(found)
        elif found:
            settled = merged(settled, found)
    return settled, tuple(objections.values())


def not_ignored(shape: Shape, texts: Iterable[str]) -> list[str]:
    ignored = [letters for letters in map(plain, shape.layout.ignore) if letters]
    return [text for text in texts if not any(letters in plain(text) for letters in ignored)]


def objections_to_cells(shape: Shape, at: int, cells: Iterable[str]) -> dict[str, Objection]:
    """By cell, to the different cells of a column that describes its row, such as `Unit` or `Read Type`."""
    heading, found = shape.heading(at), dict[str, Objection]()
    meant = {cell: _meant(heading, cell) for cell in cells}
    for topic in _topics(shape):
        said = {cell: values for cell, text in meant.items() if (values := topic.read(text, False))}
        is_mixed = len({min(values) for values in said.values()} & topic.keys.keys()) > 1
        for cell in (cell for cell in said if topic.in_force not in said[cell]):
            new = replace(topic.objection(f"Column {shown(heading)}", said[cell], ""), otherwise={"ignore": [heading]})
            if is_mixed and new.keys:
                advice = f"Other rows say otherwise, so split the file by {shown(heading)}, and give each part an entry"
                new = Objection(new.cause, {}, {}, advice)
            found[cell] = found.get(cell, new).joined(new)
    return found


def objections_to_totals(shape: Shape) -> dict[str, Objection]:
    """By a word that a row of totals may have, such as MWh. It counts only where the file names no other unit."""
    found = dict[str, Objection]()
    for topic in _topics(shape):
        own = (text for _, text in _own_words(shape, topic.column, shape.under) if plain(text) != plain(topic.column))
        if topic.chosen == topic.usual or any(topic.read(text, False) for text in (*own, *shape.titles)):
            continue
        for word in not_ignored(shape, _ON_TOTALS):
            # Megawatts add up to megawatt-hours.
            if said := topic.read(f"Total {word}", False) - {topic.in_force, f"{topic.in_force}h"}:
                new = topic.objection("A row of totals", said, word)
                found[word] = found.get(word, new).joined(new)
    return found


def speaks(shape: Shape, at: int, cell: str) -> bool:
    return bool(re.search(r"[^-\d\s.,:/]", cell)) and any(
        topic.read(_meant(shape.heading(at), cell), False) for topic in _topics(shape)
    )


def _meant(heading: str, cell: str) -> str:
    """What a cell says of its row's numbers. A yes or a no under `Cumulative` is about that heading."""
    answer = cell.strip().casefold()
    if answer in ("y", "yes", "true"):
        return heading
    if answer in ("n", "no", "false") and re.search(_ADDED_UP, units.words(heading)):
        return "not cumulative"
    return re.sub(_UNIT_OF_ANOTHER_THING, "", units.words(cell))


def is_row_of_units(shape: Shape, cells: Sequence[str]) -> bool:
    """Whether the row under the header has words about its numbers, and neither a number nor a date."""
    own = {at: cells[at] for at in shape.places if at < len(cells)}
    if any(re.search(r"\d{3}|^\W*\d[\d.,]*\W*$", re.sub("1 ?- ?288|000", "", cell)) for cell in own.values()):
        return False
    if re.fullmatch(r"[-$]+", "".join(cell.strip() for cell in own.values())):  # A dash stands for no unit.
        return True
    return any(topic.read(own.get(at, ""), True) for topic in _topics(shape) for at in _places(shape, topic.column))


def id_in(heading: str) -> tuple[str, str]:
    """The heading of a `wide` column, as its id and the unit at its end. Only one in brackets is no part of the id."""
    found = re.fullmatch(r"(.+?) ?([(\[（][^()\[\]]+[)\]）])", heading)
    if found and any(units.named_in(found[2], own, heading=True) for own in ("MW", "$/MWh")):
        return found[1], found[2]
    last = re.search(rf"(?i)(?<=[ ._:-])(\S+/)?[kmg]w(h|e|ac)?$|[km]wh.*|\({_FACTOR}\)$", heading)
    return heading, last[0] if last else ""


def _judged(shape: Shape, topic: _Topic, around: dict[str, str], under: Sequence[str]) -> Entry | Objection | None:
    def objection_of_column(where: str, said: set[str], text: str) -> Objection:
        found = topic.objection(where, said, text)
        has_two = len({tuple(places) for name in shape.layout.measures if (places := _places(shape, name))}) > 1
        return replace(found, keys=_for_one_channel(topic, found.keys)) if has_two else found

    own = {
        where: (text, said)
        for where, text in _own_words(shape, topic.column, under)
        if (said := topic.read(text, True))
    }
    # Our own name for a column is often kept whatever it holds, so it neither settles anything nor contradicts a key.
    named = [
        where for where, (text, said) in own.items() if plain(text) == plain(topic.column) and said == {topic.usual}
    ]
    own = {where: words for where, words in own.items() if where not in named}
    values = {value for _, said in own.values() for value in said}
    # Under `wide`, one meter's unit says nothing of the next one's.
    is_whole = not shape.layout.wide or len(own) >= len(_places(shape, topic.column))
    for where, (text, said) in own.items():
        if said != {topic.in_force} and topic.chosen not in said:
            certain = len(values) == 1 and not topic.chosen and not named and is_whole and topic.is_certain(text)
            if certain and (keys := topic.keys.get(min(values))):
                return _for_one_channel(topic, keys)
            return objection_of_column(where, said, text)
    beside = {} if named else dict(_words_beside(shape, topic.column, under))
    for at in () if own else sorted({*_places(shape, topic.column)} & {*shape.numbers}):
        for where, title in around.items():
            if (said := topic.read(_above(title, at), False)) and topic.in_force not in said:
                where += f", above {shown(shape.heading(at))},"
                return objection_of_column(where, said, " ".join(title.split()))
    for where, text in (around if own else around | beside).items():
        said = topic.read(text, False)
        if topic.in_force not in said and (said := said & units.BEHIND_A_DOLLAR_SIGN if own else said):
            return topic.objection(where, said, " ".join(text.split()))
    return None


def _for_one_channel(topic: _Topic, keys: Entry) -> Entry:
    """Each channel of a meter may have a unit of its own."""
    return {"units": {topic.column: keys["unit"]}} if "unit" in keys else keys


def _above(title: str, at: int) -> str:
    """A title's cell above one column. A number comes after its row's label, as in `Multiplier 40`."""
    cells = title.split("\t")
    cell = cells[at].strip() if 0 < at < len(cells) else ""
    return f"{next(filter(None, cells))} {cell}" if cell[:1].isdigit() else cell


def _uneven(shape: Shape, topic: _Topic, around: dict[str, str], under: Sequence[str]) -> Objection | None:
    """Under `wide`, no key can give one column a unit or a multiplier that the next one lacks."""
    headings: dict[str, str] = {}
    for at in _places(shape, topic.column) if topic.column in shape.layout.wide.values() else ():
        said = [topic.read(text, True) for text in (id_in(shape.heading(at))[1], *under[at : at + 1]) if text]
        said += [topic.read(text, False) for title in around.values() if (text := _above(title, at))]
        # A column that names no unit may have its neighbour's. One that names no multiplier has none.
        if values := next(filter(None, said), None if topic.keys else {topic.usual}):
            headings.setdefault(min(values), shown(shape.heading(at)))
    if len(headings) < 2:
        return None
    one, other = sorted(headings, key=lambda value: value == topic.usual)[:2]
    cause = f"The file says {one} for {headings[one]}, but not for {headings[other]}"
    return Objection(cause, {}, {}, "Export the columns alike, or give those that differ a file of their own", cause)


def _unlike_its_estimates(shape: Shape, topic: _Topic, under: Sequence[str]) -> Objection | None:
    """An estimate takes its blank's place as it is written, so the two need one unit."""
    for at in shape.named.get(f"estimates.{topic.column}", ()):
        for text in not_ignored(shape, (shape.heading(at), *under[at : at + 1])):
            if (said := topic.read(text, True)) and topic.in_force not in said:
                objection = topic.objection(f"The column of estimates, {shown(shape.heading(at))},", said, text)
                advice = f"Give the estimates as {topic.column} is given, and correct their heading"
                return Objection(objection.cause, {}, {"ignore": [text]}, advice, objection.cause)
    return None


def _places(shape: Shape, name: str) -> list[int]:
    across = shape.numbered.get("across", []) * (name == "hour")
    return [at for at in across or shape.places_of(name) if at < len(shape.header.names)]


def _own_words(shape: Shape, name: str, under: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each text about a column, after where it stands."""
    layout, places = shape.layout, _places(shape, name)
    headings = [" ".join(map(shape.heading, places))] if name == "timestamp" else map(shape.heading, places)
    for heading in headings:
        if plain(heading) not in map(plain, layout.ignore):
            yield f"The heading {shown(heading)}", id_in(heading)[1] if name in layout.wide.values() else heading
    for at in places:
        if at < len(under) and under[at].strip():
            yield f"The row of units, under {shown(shape.heading(at))},", under[at]
    half = name.partition("_")[0]
    if isinstance(layout.channel, dict) and layout.channel.get(half) not in (None, *layout.ignore):
        yield f"The channel {shown(layout.channel[half])}", layout.channel[half]


def _words_beside(shape: Shape, name: str, under: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Where one of two quantities is said to be in kW, the other is hardly in MW."""
    unit_of = {column.name: units.own_unit(column) for column in shape.layout.table.columns if column.decimals}
    for other, unit in unit_of.items():
        if other != name and unit == unit_of.get(name):
            yield from (each for each in _own_words(shape, other, under) if plain(each[1]) != plain(other))


@lru_cache(maxsize=256)
def _topics(shape: Shape) -> tuple[_Topic, ...]:
    layout, found = shape.layout, list[_Topic]()
    if layout.table.name not in TABLES:  # The operator's reports have fixed units, and take no entry.
        return ()
    for column in layout.table.columns:
        if column.decimals and _places(shape, column.name):
            found += [_unit(layout, column), *_sums(layout, column.name), *_scale(layout, column)]
        elif column.bounds == HOURS and _places(shape, column.name):
            found.append(_hours(layout, column.name))
    has_length = layout.measures and (shape.header.stamped or _places(shape, "interval"))
    return (*found, *[_stamps(layout)] * shape.header.stamped, *[_length(layout)] * bool(has_length))


def _unit(layout: Layout, column: InputColumn) -> _Topic:
    name, own, powers = column.name, units.own_unit(column), layout.powers_of(column)
    by_unit = layout.has_key_unit(name) and name not in layout.units
    chosen = layout.unit_given(name)

    def read(text: str, heading: bool) -> set[str]:
        said = units.named_in(text, own, heading=heading)
        if name == "loss_pct" and heading and not said and "factor" in units.words(text):
            return {units.FRACTION}
        if own == units.FRACTION and re.search(rf"^%$|\b{name}s?\b.{{0,8}}(%|per ?cent)", units.words(text)):
            return {units.PERCENT}
        if own == "kWh":
            return said
        # Over an hour, a MW and a MWh are the same number.
        return {chosen or own if powers.get(unit) == powers[chosen or own] else unit for unit in said}

    keys: dict[str, Entry] = {
        unit: {"unit": unit} if by_unit and unit in units.ENERGY | units.POWER else {"units": {name: unit}}
        for unit in powers
    }
    # A spreadsheet holds 50% as 0.5, so a heading does not settle which of the two a factor is.
    certain = own not in (units.PERCENT, units.FRACTION)
    return _Topic(name, own, chosen, keys, read, lambda heading: certain, f"Give it in {' or '.join(list(powers)[:3])}")


def _hours(layout: Layout, name: str) -> _Topic:
    # An event's first hour is often headed Start, and numbered columns Start 1, whichever way they count.
    plainly = name == "hour" and not layout.across

    def read(text: str, heading: bool) -> set[str]:
        starts, ends = (f"|{_STARTS}", f"|{_ENDS}") if heading and plainly else ("", "")
        return _matching(
            text, {"hours beginning": f"{_BEGINNING}|{_FROM_ZERO}{starts}", "hours ending": _ENDING + ends}
        )

    keys: dict[str, Entry] = {f"hours {end}": {"hours": end} for end in ("ending", "beginning")}
    return _Topic(name, "hours ending", layout.hours and f"hours {layout.hours}", keys, read, lambda heading: True)


def _stamps(layout: Layout) -> _Topic:
    def read(text: str, heading: bool) -> set[str]:
        starts, ends = (_STARTS, _ENDS) if heading else (_BEGINNING, _ENDING)
        return _matching(text, {"interval starts": starts, "interval ends": ends})

    keys: dict[str, Entry] = {f"interval {edge}s": {"stamps": edge} for edge in ("end", "start")}
    return _Topic("timestamp", "interval ends", layout.stamps and f"interval {layout.stamps}s", keys, read)


def _length(layout: Layout) -> _Topic:
    """Ten and thirty minutes also name classes of reserve, so the words must be about readings."""
    spelt = {minutes: rf"{minutes}[ -]?min(ute)?s?" for minutes in MINUTES[:-1]}
    spelt |= {15: rf"({spelt[15]}|quarter.hour(ly)?)", 30: rf"({spelt[30]}|half.hour(ly)?)"}
    patterns = {
        f"{minutes} minutes": rf"\b{length} (interval|read|data|value)|\b(interval|length|resolution)\W+{length}\b"
        for minutes, length in spelt.items()
    }
    keys: dict[str, Entry] = {f"{minutes} minutes": {"minutes": minutes} for minutes in MINUTES}
    chosen = f"{layout.minutes} minutes" if layout.minutes_given else None
    return _Topic("interval", "5 minutes", chosen, keys, lambda text, _: _matching(text, patterns))


def _sums(layout: Layout, name: str) -> Iterator[_Topic]:
    """A curve's quantities are cumulative, and every other number stands by itself."""
    if name == "quantity_mw":
        whole, sizes = "cumulative quantities", "the sizes of blocks"
        yield _Topic(
            name,
            whole,
            None if layout.blocks is None else sizes if layout.blocks else whole,
            {whole: {"blocks": False}, sizes: {"blocks": True}},
            lambda text, _: (
                _matching(_undenied(text), {whole: _ADDED_UP}) or _matching(text, {sizes: f"{_SIZES}|{_PERHAPS_SIZES}"})
            ),
            lambda heading: bool(re.search(_SIZES, units.words(heading))),
        )
    elif layout.table.name != "offers":
        patterns = {"a running total": _ADDED_UP + f"|{_REGISTER}" * (layout.table.name == "meters")}
        changes = {"a change": r"\b(incremental|delta)\b"} if layout.table.name == "schedules" else {}
        yield _Topic(
            name,
            "each row's own amount",
            None,
            {},
            lambda text, heading: _matching(_undenied(text), patterns | changes if heading else patterns),
            advice="Export each row's own amount in its place",
        )


def _undenied(text: str) -> str:
    """The words without any "not cumulative"."""
    return re.sub(_NOT_ADDED_UP, "", units.words(text))


def _scale(layout: Layout, column: InputColumn) -> Iterator[_Topic]:
    """Thousands and millions of dollars are units, so they are left to that topic."""
    if layout.wide or not layout.multiplies:  # Under `wide`, the columns must still agree.
        pattern = _FACTOR + f"|{units.THOUSANDS}|{units.MILLIONS}" * (units.own_unit(column) != "$")
        constant = f"If every reading has that one, set constants = {{ {MULTIPLIER.name} = … }} in {layout.entry}"
        constant += ". Otherwise multiply the numbers out"

        def read(text: str, heading: bool) -> set[str]:
            # A station of 2 x 100 MW has no multiplier.
            found = re.search(pattern, units.words(text if heading else re.sub(r"\d ?[x×]", "", text)))
            return {f"that a multiplier applies ({' '.join(found[0].split())})"} if found else set()

        advice = constant if layout.table.name == "meters" else "Multiply the numbers out"
        yield _Topic(column.name, "it stands", "it stands" if layout.multiplies else None, {}, read, advice=advice)


def _matching(text: str, patterns: dict[str, str]) -> set[str]:
    return {said for said, pattern in patterns.items() if re.search(pattern, units.words(text))}


def _written(keys: Entry) -> str:
    return " and ".join(f"{key} = {as_toml(value)}" for key, value in keys.items())
