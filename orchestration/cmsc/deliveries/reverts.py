"""The question "a run was reverted": should what came after the restored version count in the next run?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from cmsc.deliveries import wording
from cmsc.deliveries.in_force import parts_in_force, sources_in
from cmsc.deliveries.records import STANDING, Answer, Asked, Basis, Decision, Delivery, Fate, Kept, Source
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf, day_of
from cmsc.engine import literal
from cmsc.engine.connection import sql_list
from cmsc.ingest.listing import parts_of
from cmsc.ingest.rows import ranked_rows
from cmsc.ingest.stored import UNDATED, StoredPart
from cmsc.ingest.tables import TABLES
from cmsc.store import DAY, Version

READ_BY_DAYS = [name for name, table in TABLES.items() if table.span == "day" and name != "telemetry"]
READ_BY_CLOSES = [name for name, table in TABLES.items() if table.span == "period"]


@dataclass
class Reverts:
    kept: Kept
    shelf: Shelf
    settled: Settled
    now: int

    def asked(self) -> list[Asked]:
        alike: defaultdict[tuple[str, tuple[str, ...]], list[Version]] = defaultdict(list)
        for *_, revert in (*self.settled.days.values(), *self.settled.periods.values()):
            if revert.summary.undoes and revert.publication not in self.kept.reverts:
                names = {delivery.name for delivery in self._later(revert)}
                names |= {source.name for table in self._changed_tables(revert) for source in self._new(revert, table)}
                if names:
                    alike[revert.kind, tuple(sorted(names))].append(revert)
        return [
            Asked(
                wording.reverted((READ_BY_DAYS if kind == DAY else READ_BY_CLOSES)[0], names, reverts),
                partial(self._answer, reverts, names),
            )
            for (kind, names), reverts in sorted(alike.items())
        ]

    def _restored(self, revert: Version) -> Version:
        history = (self.settled.days if revert.kind == DAY else self.settled.periods)[revert.day]
        return next(it for it in history if (it.run, it.number) == (revert.run, revert.reverted_to))

    def _later(self, revert: Version) -> list[Delivery]:
        """The deliveries in force for the day or period that came after the restored version."""
        read_at, day = self._restored(revert).read_at, revert.day if revert.kind == DAY else UNDATED
        known = self.shelf.readable(self.kept.of(*(READ_BY_DAYS if revert.kind == DAY else READ_BY_CLOSES)))
        later = [it for it, days in known.items() if day in days and it.in_force and it.since > read_at]

        def has_rows(delivery: Delivery) -> bool:
            rows = ranked_rows(TABLES[delivery.table], enumerate(self.shelf.parts([delivery], frozenset([day]))))
            return bool(self.shelf.query(f"select 1 from ({rows}) where {_read_by(revert, delivery.table)} limit 1"))

        return list(filter(has_rows, later))

    def _changed_tables(self, revert: Version) -> list[str]:
        return [table for table in STANDING if revert.kind == DAY and self._new(revert, table)]

    def _new(self, revert: Version, table: str) -> list[Source]:
        """The files of standing data that the day has taken since the restored version."""
        had = {stored.sha256 for stored in self._input(revert, [table])}
        return [
            it
            for it in self.kept.bases[table, revert.day].sources
            if self.shelf.part(it.rows, it.name).sha256 not in had
        ]

    def _input(self, revert: Version, tables: Sequence[str]) -> list[StoredPart]:
        """The parts whose rows the restored version read."""
        parts = parts_of(self.shelf.of_home, self.settled.inputs(self._restored(revert), tables))
        own = (stored.on({revert.day}) for stored in parts if stored.part.table in tables)
        return [stored for stored in own if stored.counted_days]

    def _answer(self, reverts: Sequence[Version], names: tuple[str, ...], answer: Answer) -> None:
        decision = Decision(answer, names, self.now)
        for revert in reverts:
            self.kept.reverts[revert.publication] = decision
            if answer == Answer.KEEP:
                self._set_aside(revert)
                self._restore(revert)
                for table in self._changed_tables(revert):
                    offered = sources_in(self.shelf, parts_in_force(Kept(self.kept.of(table)), self.shelf)[0], table)
                    had = sources_in(self.shelf, self._input(revert, [table]), table)
                    self.kept.bases[table, revert.day] = Basis(had, "", decision, offered)

    def _set_aside(self, revert: Version) -> None:
        for delivery in self._later(revert):
            days, rest = frozenset([revert.day if revert.kind == DAY else UNDATED]), None
            if revert.kind != DAY:
                [rest] = self.shelf.where(self.shelf.parts([delivery], days), f"not {_read_by(revert, delivery.table)}")
            self.kept.change(delivery, delivery._replace(fate=Fate.SET_ASIDE, rest=rest, answered=self.now), days)

    def _restore(self, revert: Version) -> None:
        """Bring back those of the version's rows that have since been replaced for good, or withdrawn."""
        read_at, day = self._restored(revert).read_at, revert.day if revert.kind == DAY else UNDATED
        intact = [
            delivery
            for delivery, days in self.kept.deliveries.items()
            if day in days and delivery.whole and delivery.in_force == delivery.rows and delivery.since <= read_at
        ]
        names = {(it.table, name) for it in intact for name in (it.name, *it.former_names)}
        for stored in self._input(revert, READ_BY_DAYS if revert.kind == DAY else READ_BY_CLOSES):
            table = stored.part.table
            if (table, stored.file) not in names:
                self.shelf.address(stored)
                for rows in filter(None, self.shelf.where([stored], _read_by(revert, table))):
                    stays = ((read_at, read_at + 1),)
                    delivery = Delivery(
                        stored.file, table, stored.sha256, "", stored.part.sheet, 0, rows, stays, read_at
                    )
                    self.kept.add(delivery._replace(whole=False, fate=Fate.RESTORED, answered=self.now), [day])


def _read_by(version: Version, table: str) -> str:
    """A SQL condition for the rows of a table that belong to a version's day or period."""
    own = f"{day_of(table)} = {literal(version.day)}"
    if table == "cases":  # a later row may have moved a case to another period
        return f"({own} or list_contains({sql_list(version.summary.cases, 'varchar')}, case_id))"
    return f"({own})"
