"""What each new version changed, why, and whether the amounts that it replaces had been invoiced."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache

from cmsc.engine.text import dollars
from cmsc.rulebook import RUNS, Period
from cmsc.rulebook.calendar import spans
from cmsc.runs.wording import named
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.invoices import issued_invoices
from cmsc.store.reading import rules_of, sources_of
from cmsc.trace.changed_files import changed_files
from cmsc.trace.moved_money import Move, move_lines, moved_money

OPTIONS = {"own_data": "--own-data", "allow_gaps": "--allow-gaps"}
CAUSES_SHOWN = 4
TOLD_APART = 3  # of more days with one cause, the amounts are added up


@dataclass(frozen=True)
class Restatement:
    old: Version  # the version before, or the latest of the run before
    new: Version
    causes: list[str]
    invoiced: bool

    @property
    def cause(self) -> str:
        more = len(self.causes) - CAUSES_SHOWN
        return "; ".join([*self.causes[:CAUSES_SHOWN], *([f"and {more} more"] if more > 0 else [])])


def restatements(home: Home, versions: Sequence[Version]) -> list[Restatement]:
    """Of those versions that replace another, or that follow a run made of something else."""
    if not versions:
        return []
    span = min(version.day for version in versions), max(version.day for version in versions)
    history: defaultdict[tuple[str, date], list[Version]] = defaultdict(list)
    for kind in {version.kind for version in versions}:
        for version in home.catalog.history(kind, *span):
            history[kind, version.day].append(version)
    pairs = [(old, new) for new in versions if (old := _replaced(home, new, history[new.kind, new.day]))]
    invoices = {invoice.period: invoice.publication for invoice in issued_invoices(home.catalog)}
    manifest = cache(lambda publication: manifest_of(home, publication))
    found = []
    for (old, new), files in zip(pairs, changed_files(home, pairs), strict=True):
        before, after = manifest(old.publication), manifest(new.publication)
        options = [
            f"{flag} was {'given' if getattr(after, name) else 'left out'}"
            for name, flag in OPTIONS.items()
            if getattr(before, name) != getattr(after, name)
        ]
        causes = [*files, *_changed_rules(home, old, new), *options, *_other_causes(home, old, new)]
        if new.reverted_to:
            causes = [f"it was reverted to version {new.reverted_to}"]
        # Publications are numbered by the clock.
        invoiced = invoices.get(str(Period.of(new.day)), new.publication) < new.publication
        found.append(Restatement(old, new, causes or ["its input changed"], invoiced))
    return found


def restatement_lines(home: Home, versions: Sequence[Version]) -> list[str]:
    """An announcement of versions just published. Those of one cause stand under one heading."""
    found = restatements(home, versions)
    moves = moved_money(home, [(one.old, one.new) for one in found])
    alike: defaultdict[tuple[str, str, bool], list[Restatement]] = defaultdict(list)
    finals = []
    for one in found:
        if one.new.run == "final" and one.new.number == 1:
            finals.append(one)
        else:
            alike[one.new.run, one.cause, one.invoiced].append(one)
    lines = []
    if finals:  # a final run is expected to correct its preliminary, so all that it changes is told together
        causes = list(dict.fromkeys(cause for one in finals for cause in one.causes))
        cause = replace(finals[0], causes=causes).cause
        billed = " The next invoice carries the difference on invoiced days." * any(one.invoiced for one in finals)
        lines.append(f"The final run corrects {named(one.new for one in finals)}, because {cause}.{billed}")
        lines += [f"  {line}" for line in _changes(finals, moves)]
    for (run, cause, invoiced), group in alike.items():
        billed = (
            "It had been invoiced, so the next invoice carries any difference." if invoiced else "Not yet invoiced."
        )
        lines.append(f"Restated in the {run} run, because {cause}. {billed}")
        for own in [[one] for one in group] if len(group) <= TOLD_APART else [group]:
            version = f", version {own[0].new.number}" if len(own) == 1 else ""
            lines.append(f"  {named(one.new for one in own)}{version}:")
            lines += [f"    {line}" for line in _changes(own, moves)]
    return lines


def _changes(together: Sequence[Restatement], moves: Mapping[Version, list[Move]]) -> list[str]:
    lines = move_lines(move for one in together for move in moves[one.new]) or ["no participant's amounts change"]
    claims = [(one.old.summary.claims, one.new.summary.claims) for one in together]
    was, becomes = (sum((pair[side] or 0 for pair in claims if None not in pair), Decimal(0)) for side in (0, 1))
    return lines + [f"claims to be recovered from {dollars(was)} to {dollars(becomes)}"] * (was != becomes)


def _replaced(home: Home, new: Version, history: Sequence[Version]) -> Version | None:
    if new.number > 1:
        return next(version for version in history if (version.run, version.number) == (new.run, new.number - 1))
    earlier = [v for v in history if RUNS.index(v.run) < RUNS.index(new.run) and v.publication < new.publication]
    old = max(earlier, key=lambda version: (RUNS.index(version.run), version.number), default=None)
    if old is None or old.summary.totals != new.summary.totals:
        return old
    # A close's hash names the runs of its days, so it differs between any two runs.
    differs = old.hashes != new.hashes if new.kind == DAY else moved_money(home, [(old, new)])[new]
    return old if differs else None


def _changed_rules(home: Home, old: Version, new: Version) -> list[str]:
    if old.rules_hash == new.rules_hash:
        return []
    before, after = rules_of(home, old), rules_of(home, new)
    was, now = before.on(new.day), after.on(new.day)
    had, has = ({(it.name, it.charge_type, it.sql) for it in book.charges_on(new.day)} for book in (before, after))
    return [
        *(f"the rule {name} changed" for name in now if was[name] != now[name] and after.entries[name].settles),
        *(f"the charge {name} changed" for name in sorted({name for name, *_ in had ^ has})),
    ]


def _other_causes(home: Home, old: Version, new: Version) -> list[str]:
    causes = ["--force was given"] if new.summary.forced else []
    if old.run == new.run and old.as_of != new.as_of and not new.summary.forced:
        causes.append(f"its date moved from {old.as_of} to {new.as_of}")
    if new.kind != DAY:
        # A later run of a day on the same input and rules is no cause.
        was, now = (
            {(day.day, day.hashes, day.computed_as * (old.run == new.run)) for day in sources_of(home, close)}
            for close in (old, new)
        )
        if days := {day for day, _, _ in was ^ now}:
            causes.append(f"it closed on other versions of {spans(days)}")
        if not causes and old.previous_as_of != new.previous_as_of:
            causes.append(f"the period before is now dated {new.previous_as_of}")
    return causes
