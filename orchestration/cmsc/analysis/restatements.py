"""What each new version changed, why, and whether the amounts that it replaces had been invoiced."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from cmsc.analysis.changed_files import changed_files
from cmsc.engine.text import dollars
from cmsc.rulebook import RUNS, Period
from cmsc.runs.wording import spans
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.invoices import issued_invoices
from cmsc.store.reading import rules_of

OPTIONS = {"own_data": "--own-data", "allow_gaps": "--allow-gaps"}
DAY_TOTALS = {"cmsc_lines": "CMSC", "manual_lines": "adjustments", "uplift_lines": "uplift"}
CAUSES_SHOWN = 4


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

    @property
    def totals(self) -> str:
        old, new = _totals(self.old), _totals(self.new)
        if "claims" in self.old.summary and "claims" in self.new.summary:  # format 1 did not total them
            old["claims"], new["claims"] = Decimal(self.old.summary["claims"]), Decimal(self.new.summary["claims"])
        moved = {name: new[name] - old[name] for name in dict.fromkeys([*old, *new]) if new[name] != old[name]}
        if moved.get("uplift") == -moved.get("CMSC", 0):  # as it must, in a whole market
            del moved["uplift"]
        if not moved:
            return f"CMSC stays {dollars(new['CMSC'])}" if self.new.kind == DAY else "its totals stay"
        return ", ".join(f"{name} from {dollars(old[name])} to {dollars(new[name])}" for name in moved)


def restatements(home: Home, versions: Sequence[Version]) -> list[Restatement]:
    """Of those versions that replace another, or that follow a run made of something else."""
    if not versions:
        return []
    span = min(version.day for version in versions), max(version.day for version in versions)
    history: defaultdict[tuple[str, date], list[Version]] = defaultdict(list)
    for kind in {version.kind for version in versions}:
        for version in home.catalog.history(kind, *span):
            history[kind, version.day].append(version)
    pairs = [(old, new) for new in versions if (old := _replaced(new, history[new.kind, new.day]))]
    invoices = {invoice.period: invoice.publication for invoice in issued_invoices(home.catalog)}
    manifest = cache(lambda publication: manifest_of(home, publication))
    found = []
    for (old, new), files in zip(pairs, changed_files(home, pairs), strict=True):
        before, after = manifest(old.publication), manifest(new.publication)
        options = [
            f"{flag} was {'given' if after[name] else 'left out'}"
            for name, flag in OPTIONS.items()
            if before[name] != after[name]
        ]
        causes = [*files, *_changed_rules(home, old, new), *options, *_other_causes(old, new)]
        if new.reverted_to:
            causes = [f"it was reverted to version {new.reverted_to}"]
        # Publications are numbered by the clock.
        invoiced = invoices.get(str(Period.of(new.day)), new.publication) < new.publication
        found.append(Restatement(old, new, causes or ["its input changed"], invoiced))
    return found


def restatement_lines(home: Home, versions: Sequence[Version]) -> list[str]:
    """An announcement of versions just published. Those of one cause stand under one heading."""
    alike: defaultdict[tuple[str, str, bool], list[Restatement]] = defaultdict(list)
    finals = []
    for one in restatements(home, versions):
        if one.new.run == "final" and one.new.number == 1:
            finals += [one] if one.new.kind == DAY else []
        else:
            alike[one.new.run, one.cause, one.invoiced].append(one)
    lines = _final_run(finals) if finals else []
    for (run, cause, invoiced), group in alike.items():
        billed = (
            "It had been invoiced, so the next invoice carries any difference." if invoiced else "Not yet invoiced."
        )
        lines.append(f"Restated in the {run} run, because {cause}. {billed}")
        lines += [f"  {one.new.label}, version {one.new.number}: {one.totals}" for one in group]
    return lines


def _final_run(days: Sequence[Restatement]) -> list[str]:
    """A final run is expected to correct its preliminary, so its days are told together."""
    old, new = (sum(_totals(getattr(one, side))["CMSC"] for one in days) for side in ("old", "new"))
    causes = Restatement(days[0].old, days[0].new, list(dict.fromkeys(c for one in days for c in one.causes)), False)
    billed = " The next invoice carries the difference on invoiced days." if any(one.invoiced for one in days) else ""
    which = spans(one.new.day for one in days)
    return [
        f"The final run corrects {which}, because {causes.cause}: CMSC from {dollars(old)} to {dollars(new)}.{billed}"
    ]


def _replaced(new: Version, history: Sequence[Version]) -> Version | None:
    if new.number > 1:
        return next(version for version in history if (version.run, version.number) == (new.run, new.number - 1))
    earlier = [v for v in history if RUNS.index(v.run) < RUNS.index(new.run) and v.publication < new.publication]
    old = max(earlier, key=lambda version: (RUNS.index(version.run), version.number), default=None)
    if old is None or old.summary["totals"] != new.summary["totals"]:
        return old
    # A close's hash names the runs of its days, so it differs between any two runs.
    return old if new.kind == DAY and old.hashes != new.hashes else None


def _changed_rules(home: Home, old: Version, new: Version) -> list[str]:
    if old.rules_hash == new.rules_hash:
        return []
    before, after = rules_of(home, old), rules_of(home, new)
    was, now = before.on(new.day), after.on(new.day)
    return [f"the rule {name} changed" for name in now if was[name] != now[name] and after.entries[name].settles]


def _other_causes(old: Version, new: Version) -> list[str]:
    causes = ["--force was given"] if new.forced else []
    if old.run == new.run and old.as_of != new.as_of and not new.forced:
        causes.append(f"its date moved from {old.as_of} to {new.as_of}")
    if new.kind != DAY:
        if days := {day for day, _, _ in {*map(tuple, old.summary["days"])} ^ {*map(tuple, new.summary["days"])}}:
            causes.append(f"it closed on other versions of {spans(map(date.fromisoformat, days))}")
        if not causes and old.previous_as_of != new.previous_as_of:
            causes.append(f"the period before is now dated {new.previous_as_of}")
    return causes


def _totals(version: Version) -> defaultdict[str, Decimal]:
    if version.kind == DAY:
        totals = {name: version.summary["dollars"].get(table, 0) for table, name in DAY_TOTALS.items()}
    else:
        totals = {f"charge type {key}": total for key, total in version.summary["totals"].items()}
    return defaultdict(Decimal, {name: Decimal(total) for name, total in totals.items()})
