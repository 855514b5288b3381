"""The published versions, as far as the deliveries depend on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from cmsc.deliveries.records import STANDING, Rows, Source
from cmsc.ingest.listing import Entry
from cmsc.ingest.stored import UNDATED
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Rulebook
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.reading import rules_of


class Settled:
    def __init__(self, home: Home) -> None:
        self._home = home
        self._inputs: dict[int, list[Entry]] = {}
        self._rules: dict[int, Rulebook] = {}
        self.days, self.periods = self._history(DAY), self._history(PERIOD)

    def reading(self, table: str, day: date) -> list[Version]:
        """The versions that were computed from a table's rows of this day or period."""
        if table in STANDING and day == UNDATED:
            versions = [version for own in self.days.values() for version in own]
        else:
            versions = (self.periods if TABLES[table].span == "period" else self.days).get(day, [])
        return [version for version in versions if not version.reverted_to]

    def inputs(self, version: Version, tables: Collection[str] = TABLES) -> list[Entry]:
        """What a version was made from. In format 1 an entry does not name its table."""
        if version.publication not in self._inputs:
            self._inputs[version.publication] = manifest_of(self._home, version.publication).inputs
        return [entry for entry in self._inputs[version.publication] if entry.get("table", "") in (*tables, "")]

    def rules(self, version: Version) -> Rulebook:
        if version.publication not in self._rules:
            self._rules[version.publication] = rules_of(self._home, version)
        return self._rules[version.publication]

    def sources(self, version: Version, table: str) -> tuple[Source, ...]:
        """The parts of a table of standing data whose rows a version read."""
        read = (entry for entry in self.inputs(version, [table]) if "table" in entry and not entry.get("outranked"))
        return tuple(sorted(Source(it["name"], Rows(it["key"], it["parts_sha256"], it["part"])) for it in read))

    def _history(self, kind: str) -> dict[date, list[Version]]:
        """Each day's versions, in the order of their publication."""
        found = defaultdict(list)
        for version in sorted(self._home.catalog.history(kind), key=lambda version: version.publication):
            found[version.day].append(version)
        return dict(found)
