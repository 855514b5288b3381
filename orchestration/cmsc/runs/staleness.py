"""Closes that rest on days which have changed since, and how to close them again."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from cmsc.rulebook import RECALCULATED, RUNS, Period
from cmsc.runs.period_plan import days_posted_for
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.locks import locked_runs
from cmsc.store.reading import manifest_of, rules_of, settle_advice, sources_of


def changed_days(home: Home, close: Version, days: Mapping[date, Version], case_ids: Collection[str]) -> list[Version]:
    """Those of `days` that the close would read now, and did not. `case_ids` are the cases that it posts."""
    period, rests_on = Period.of(close.day), {version.day: version for version in sources_of(home, close)}
    needed = {*period.days, *days_posted_for(period, rules_of(home, close), days, case_ids)}
    return [
        version
        for day, version in days.items()
        if (not _alike(rests_on[day], version) if day in rests_on else day in needed)
    ]


def stale_close_warnings(home: Home, since: date) -> list[str]:
    """Names the latest closes that the latest runs of their days have left behind."""
    days = {version.day: version for version in home.catalog.select(DAY)}
    return [
        f"{close.label} was closed on other versions of its days. {how_to_close(home, [close], changed)}"
        for close in home.catalog.select(PERIOD, None, since)
        if (changed := changed_days(home, close, days, close.summary.cases))
    ]


def how_to_close(home: Home, closes: Sequence[Version], changed: Sequence[Version] = ()) -> str:
    """The command that makes these consecutive closes again, in the latest run of them and of the `changed` days."""
    run = max((version.run for version in (*closes, *changed)), key=RUNS.index)
    # A recalculated close takes each day's latest run, so it needs no other day recalculated.
    first = closes[0].day if run == RECALCULATED else Period.of(closes[0].day).first
    command = settle_advice(home, first, closes[-1].day, run, options_of(home, closes))
    locked = locked_runs(home.catalog.database, PERIOD)
    if any((run, close.day) in locked for close in closes):
        later = "" if run == RECALCULATED else ", or settle the next run"
        return f"Its close is locked: undo that with `cmsc lock --undo` and run {command}{later}."
    early = run == "final" and any(close.run != run for close in closes)
    return f"Run {command}{' once that run is due, or before then with --as-of' if early else ''}."


def options_of(home: Home, closes: Sequence[Version]) -> list[str]:
    """Those that the closes were made with. Without them the command would fail, or move other amounts."""
    manifests = [manifest_of(home, close.publication) for close in closes]
    traded = {version.day for close in closes for version in sources_of(home, close) if version.traded}
    used = {
        "--partial": any(day not in traded for close in closes for day in Period.of(close.day).days),
        "--own-data": any(manifest.own_data for manifest in manifests),
        "--allow-gaps": any(manifest.allow_gaps for manifest in manifests),
    }
    return [option for option in used if used[option]]


def _alike(old: Version, new: Version) -> bool:
    """A later run on the same input and rules is the same day to a close, unless a formula has changed."""
    unchanged = old.hashes == new.hashes and old.summary.dollars == new.summary.dollars and not new.summary.forced
    return unchanged or old.computed_as == new.computed_as
