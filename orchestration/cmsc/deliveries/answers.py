"""A person's decisions: the answer to a question, and the withdrawal of a file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import date
from typing import NamedTuple

from cmsc.deliveries.reading import Folder, Reading, open_shelf
from cmsc.deliveries.records import STANDING, Answer, Asked, Basis, Delivery, Fate, Kept
from cmsc.deliveries.shelf import day_of
from cmsc.deliveries.storage import seen_files
from cmsc.engine import literal
from cmsc.engine.text import storable
from cmsc.faults import CmscError, nearest
from cmsc.ingest.rows import ranked_rows
from cmsc.ingest.stored import UNDATED
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import spans
from cmsc.store import Home
from cmsc.store.audit import Action, Signature

ANSWERED = {Fate.KEPT: Answer.KEEP, Fate.ACCEPTED: Answer.ACCEPT}


class Decided(NamedTuple):
    name: str
    days: frozenset[date]  # none, if it concerns standing data of no settled day

    def __str__(self) -> str:
        return f"{self.name}, on {spans(self.days)}" if self.days else self.name


def answer(home: Home, folder: Folder, given: Answer, names: Sequence[str], signature: Signature) -> list[Decided]:
    """Answer the questions about these files, or all. For a file that has none, replace its last answer."""

    def decide(reading: Reading) -> list[Decided]:
        done = []
        for name in dict.fromkeys(names):
            if not any(name in asked.question.files for asked in reading.asked):
                _require_known(reading, name)
                done += _take_back(reading.kept, name, given, reading.now)
        return done + _answer_all(reading, given, names, reading.ask() if done else reading.asked)

    return _recorded(home, folder, decide, given, signature)


def withdraw(
    home: Home, folder: Folder, name: str, first: date | None, last: date | None, signature: Signature
) -> Decided:
    """Take a name's rows out of force, whether or not it is in the folder."""

    def decide(reading: Reading) -> list[Decided]:
        _require_known(reading, name)
        own = {it: days for it, days in reading.kept.deliveries.items() if it.name == name and it.in_force}
        had = {day for (_, day), basis in reading.kept.bases.items() if any(it.name == name for it in basis.sources)}
        if (first or last) and (had or any(delivery.table in STANDING for delivery in own)):
            raise CmscError(
                f"{name} has standing data, which has no days. End its rows with valid_to, or withdraw all of it."
            )
        span = first or date.min, last or date.max
        days = {day for delivery, all_days in own.items() for day in _withdraw(reading, delivery, all_days, *span)}
        # Settled days keep their standing data until they are told otherwise, and this tells them.
        for day in had:
            for table in STANDING:
                if (basis := reading.kept.bases[table, day]).decision and name in basis.decision.names:
                    reading.kept.bases[table, day] = Basis(basis.sources)
        standing = _answer_all(reading, Answer.ACCEPT, [name], reading.ask(), tables=STANDING)
        days |= {day for decided in standing for day in decided.days}
        if not days:
            raise CmscError(
                f"{name} has no rows in force{' on those days' if first or last else ''}. `cmsc files` lists the files."
            )
        return [Decided(name, frozenset(days - {UNDATED}))]

    return _recorded(home, folder, decide, "withdraw", signature)[0]


def _recorded(
    home: Home, folder: Folder, decide: Callable[[Reading], list[Decided]], action: str, signature: Signature
) -> list[Decided]:
    """Store a decision and its entry in the log together. If another writer comes first, decide again."""
    with open_shelf(home) as shelf:
        while True:
            reading = Reading(home, shelf, folder)
            undecided = reading.kept.copy()
            days_of: defaultdict[str, frozenset[date]] = defaultdict(frozenset)
            for name, days in decide(reading):
                days_of[name] |= days
            actions = [
                Action(
                    str(action),
                    min(days, default=date.min),
                    max(days, default=date.max),
                    signature,
                    detail=storable(name),
                )
                for name, days in days_of.items()
            ]
            if not actions or reading.store(_only_decided(reading.before, undecided, reading.kept), actions):
                return [Decided(*item) for item in days_of.items()]


def _only_decided(before: Kept, undecided: Kept, decided: Kept) -> Kept:
    """Only a run keeps what it reads. So a decision stores just the tables and days that it has changed."""
    touched: defaultdict[str, set[date]] = defaultdict(set)
    for delivery in undecided.deliveries.keys() | decided.deliveries.keys():
        one, other = (side.deliveries.get(delivery, frozenset()) for side in (undecided, decided))
        touched[delivery.table] |= one ^ other
    changed = {key: basis for key, basis in decided.bases.items() if basis != undecided.bases.get(key)}
    kept = Kept({}, before.bases | changed, decided.reverts, before.folder or decided.folder, decided.read_at)
    for delivery, days in before.deliveries.items():
        kept.add(delivery, days - touched[delivery.table])
    for delivery, days in decided.deliveries.items():
        kept.add(delivery, days & touched[delivery.table])
    return kept


def _answer_all(
    reading: Reading, given: Answer, names: Collection[str], asked: list[Asked], tables: Collection[str] = TABLES
) -> list[Decided]:
    """One answer can end or raise another question about the same file, so the home asks again after each round."""
    done = []
    while own := [
        it for it in asked if it.question.table in tables and (not names or set(names) & set(it.question.files))
    ]:
        for question, settle in [it for it in own if it.question.waits] or own:
            settle(given)
            days = question.days
            if question.of_periods:
                days = frozenset(day for last in days for day in Period.of(last).days)
            done += [Decided(name, days) for name in question.files]
        asked = reading.ask()
    return done


def _take_back(kept: Kept, name: str, given: Answer, now: int) -> list[Decided]:
    """Undo the last answer about a file. Its questions are then open again, unless rows only change their fate."""
    decisions = [*kept.reverts.values(), *(basis.decision for basis in kept.bases.values() if basis.decision)]
    answers = {it.answered: ANSWERED[it.fate] for it in kept.deliveries if it.name == name and it.fate in ANSWERED}
    answers |= {decision.answered: decision.answer for decision in decisions if name in decision.names}
    if not answers:
        raise CmscError(f"The home has no question about {name}. `cmsc files` shows the open questions.")
    if answers[last := max(answers)] == given:
        raise CmscError(f"The home has no question about {name}: the last was answered with `{given}` already.")
    undone = {number: it for number, it in kept.reverts.items() if it.answered == last and name in it.names}
    kept.reverts = {number: decision for number, decision in kept.reverts.items() if number not in undone}
    days: set[date] = set()
    for delivery, own in list(kept.deliveries.items()):
        if delivery.answered != last:
            continue
        if delivery.fate in ANSWERED and delivery.name == name:
            fate = Fate.KEPT if given == Answer.KEEP else Fate.ACCEPTED
            kept.change(delivery, delivery._replace(fate=fate, answered=now), own)
            days |= own
        elif delivery.fate == Fate.SET_ASIDE and any(delivery.name in it.names for it in undone.values()):
            fate = Fate.OPEN if delivery.in_folder else Fate.ARCHIVED
            kept.change(delivery, delivery._replace(fate=fate, rest=None, answered=0), own)
            kept.deliveries = {it: its for it, its in kept.deliveries.items() if not _is_restored(it, last, own & its)}
    for (table, day), basis in kept.bases.items():
        if basis.decision and basis.decision.answered == last and name in basis.decision.names:
            kept.bases[table, day] = Basis(basis.sources if basis.decision.answer == Answer.KEEP else basis.declined)
            days.add(day)
    return [Decided(name, frozenset(days - {UNDATED}))]


def _is_restored(delivery: Delivery, answered: int, days: Collection[date]) -> bool:
    return delivery.fate == Fate.RESTORED and delivery.answered == answered and bool(days)


def _withdraw(reading: Reading, delivery: Delivery, days: frozenset[date], first: date, last: date) -> set[date]:
    """Returns the days whose rows it takes. A billing period's rows go if any of its days is in the range."""
    table, rest = TABLES[delivery.table], None
    taken = {day for day in days if first <= day <= last or day == UNDATED}
    named = taken
    if table.span == "period":
        parts = reading.shelf.parts([delivery], days)
        within = (
            f"{day_of(table.name)} >= {literal(first)} and date_trunc('month', {day_of(table.name)}) <= {literal(last)}"
        )
        periods = f"select distinct {day_of(table.name)} from ({ranked_rows(table, enumerate(parts))}) where {within}"
        named = {day for (end,) in reading.shelf.query(periods) for day in Period.of(end).days}
        [rest] = reading.shelf.where(parts, f"not ({within})")
    if named:
        reading.kept.change(delivery, delivery._replace(fate=Fate.WITHDRAWN, rest=rest, answered=reading.now), taken)
    return named


def _require_known(reading: Reading, name: str) -> None:
    known = {file.name for file in seen_files(reading.home)} | {stored.file for stored in reading.parts}
    known |= {delivery.name for delivery in reading.kept.deliveries}
    if name not in known:
        raise CmscError(f"The home knows no file {name}.{nearest(name, known)} `cmsc files` lists the files.")
