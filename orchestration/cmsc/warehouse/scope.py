"""The versions that a warehouse shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RUNS, Period
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.integrity import manifests_of
from cmsc.store.manifest import Manifest
from cmsc.store.reports import POSTED, REPORTS


@dataclass(frozen=True)
class Scope:
    home: Home
    current: list[Version]  # the newest version of every run
    latest: list[Version]  # of those, the latest run of each day and period, in date order

    @staticmethod
    def of(home: Home, first: date | None = None, last: date | None = None, run: str | None = None) -> Scope:
        """With `run`, later runs are left out, and `latest` has that run alone."""
        order = (POSTED, *RUNS[: RUNS.index(run) + 1 if run else None])
        span = (first or date.min, last or date.max)
        found = (v for kind in (DAY, PERIOD, *REPORTS) for v in home.catalog.current(kind, *span).values())
        current = sorted((v for v in found if v.run in order), key=lambda v: (v.day, order.index(v.run)))
        return Scope(home, current, list({(v.kind, v.day): v for v in current if run in (None, v.run)}.values()))

    def within(self, wanted: Callable[[date], bool]) -> Scope:
        return Scope(self.home, [v for v in self.current if wanted(v.day)], [v for v in self.latest if wanted(v.day)])

    def by_period(self) -> dict[Period, Scope]:
        scopes: defaultdict[Period, Scope] = defaultdict(lambda: Scope(self.home, [], []))
        for version in self.current:
            scopes[Period.of(version.day)].current.append(version)
        for version in self.latest:
            scopes[Period.of(version.day)].latest.append(version)
        return scopes

    @property
    def days(self) -> list[Version]:
        return [version for version in self.latest if version.kind == DAY]

    @cached_property
    def manifests(self) -> dict[int, Manifest]:
        return manifests_of(self.home, self.current)

    @cached_property
    def listings(self) -> dict[int, list[dict[str, Any]]]:
        """The files that the latest runs read, by publication."""
        publications = dict.fromkeys(v.publication for v in self.latest if v.kind in (DAY, PERIOD))
        return {publication: self.manifests[publication].inputs for publication in publications}

    @cached_property
    def snapshot(self) -> Snapshot:
        """Those of them that have dated rows, each for the days whose latest run read it."""
        days: dict[int, list[date]] = {publication: [] for publication in self.listings}
        for version in self.days:
            days[version.publication].append(version.day)
        return Snapshot.joined(self.home.parsed, [(self.listings[p], own) for p, own in days.items()])
