"""The question "standing data differs". A settled day keeps the resources, links and factors that it had."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import NamedTuple

from cmsc.deliveries import wording
from cmsc.deliveries.in_force import parts_in_force, sources_in
from cmsc.deliveries.records import STANDING, Answer, Asked, Basis, Decision, Fate, Kept, Source
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf, row_hash
from cmsc.engine import identifier, literal, sql_beside
from cmsc.engine.connection import sql_list, unnested
from cmsc.ingest.cache import key_of
from cmsc.ingest.digests import DISPLAYED_ONLY, LOCATION
from cmsc.ingest.rows import of_part, ranked_rows
from cmsc.ingest.stored import UNDATED, DamagedParse, StoredPart
from cmsc.ingest.tables import TABLES

# The columns by which a day's rows name a resource or a meter.
MENTIONS = (
    *((table, "resource_id") for table in ("schedules", "offers", "events", "adjustments")),
    ("events", "original_resource_id"),
    ("meters", "meter_id"),
)
LABELS = (*DISPLAYED_ONLY, LOCATION)
Sources = tuple[Source, ...]


class Changes(NamedTuple):
    """How the folder's table differs from a day's, for the resources and summary meters that the day has rows for."""

    dated: tuple[int, ...]  # the hashes of rows with a later `received` date
    taken: tuple[str, ...]  # the ids that are new to the day
    asked: tuple[str, ...]  # the ids that differ for no given reason
    names: tuple[str, ...]  # the files that give those


@dataclass
class StandingData:
    kept: Kept
    shelf: Shelf
    settled: Settled
    folder: Sequence[StoredPart]
    now: int

    def asked(self) -> list[Asked]:
        """Give each settled day what it takes without a question, and ask about the rest."""
        for day in self.settled.days:
            for table in STANDING:
                if (table, day) not in self.kept.bases:
                    version = self.settled.reading(table, day)[-1]
                    self.kept.bases[table, day] = Basis(self.settled.sources(version, table))
        questions = [asked for table in STANDING if (asked := self._table_left(table))]
        if any(stored.part.faults for stored in self.folder if stored.part.table in STANDING):
            return questions  # a table that cannot be read in full cannot be compared, and its fault refuses the days
        differing: defaultdict[tuple[str, tuple[str, ...]], dict[date, Changes]] = defaultdict(dict)
        for (table, day), changes in self._compare(self._days_to_compare()).items():
            basis = self.kept.bases[table, day]
            if changes is None:
                basis = basis._replace(sources=self._offered(table, day))
            elif changes.dated or changes.taken:
                basis = basis._replace(sources=self._with(table, basis.sources, changes.taken, changes.dated))
            elif not changes.asked:
                basis = basis._replace(compared=self._stamp(day))
            self.kept.bases[table, day] = basis
            if changes and changes.asked:
                differing[table, changes.names][day] = changes
        for (table, names), days in sorted(differing.items()):
            question = wording.differs(table, names, days, {it for own in days.values() for it in own.asked})
            questions.append(Asked(question, partial(self._answer, table, days)))
        return questions

    def _table_left(self, table: str) -> Asked | None:
        """Standing data is not merged with what has left, unless all of a table has."""
        known = self.kept.of(table)
        left = [it for it in known if not it.in_folder and it.in_force]
        if not any(delivery.in_folder for delivery in known):
            undecided = self.shelf.readable({it: known[it] for it in left if it.fate == Fate.OPEN})
            left = [it for it in undecided if self.shelf.part(it.rows, it.name).part.rows]
            in_folder = {day for it in self.folder if it.part.table in ("schedules", "meters") for day in it.days}
            if not in_folder:
                return None
            days = in_folder - self.settled.days.keys()
            days |= {day for day in self.settled.days if self._has_rows(self.kept.bases[table, day].sources)}
            if left and days:

                def settle(answer: Answer) -> None:
                    fate = Fate.KEPT if answer == Answer.KEEP else Fate.ACCEPTED
                    for delivery in left:
                        self.kept.change(delivery, delivery._replace(fate=fate, answered=self.now), [UNDATED])

                return Asked(wording.table_left(table, {it.name for it in left}, days), settle)
        for delivery in left:
            self.kept.change(delivery, delivery._replace(fate=Fate.DROPPED, rest=None), [UNDATED])
        return None

    def _answer(self, table: str, days: Mapping[date, Changes], answer: Answer) -> None:
        for day, changes in days.items():
            had, decision = self.kept.bases[table, day].sources, Decision(answer, changes.names, self.now)
            if answer == Answer.KEEP:
                self.kept.bases[table, day] = Basis(had, "", decision, self._offered(table, day))
            else:
                self.kept.bases[table, day] = Basis(self._with(table, had, changes.asked, ()), "", decision, had)

    @cached_property
    def _in_folder(self) -> dict[str, Sources]:
        """Each table as the folder gives it, less those that have left and are not withdrawn."""
        known = self.kept.of(*STANDING)
        parts, _ = parts_in_force(Kept(known), self.shelf)
        left = {it.table for it in known if it.in_force and not it.in_folder}
        return {table: sources_in(self.shelf, parts, table) for table in STANDING if table not in left}

    def _offered(self, table: str, day: date) -> Sources:
        return self._in_folder.get(table, self.kept.bases[table, day].sources)

    @cached_property
    def _last_came(self) -> dict[date, int]:
        """When each day's newest rows came, since those may name another resource."""
        by_time: defaultdict[int, set[frozenset[date]]] = defaultdict(set)
        for delivery, days in self.kept.of(*dict(MENTIONS)).items():
            by_time[delivery.since].add(days)
        return {day: since for since in sorted(by_time) for days in by_time[since] for day in days}

    @cached_property
    def _data_file_days(self) -> set[date]:
        known = self.shelf.readable({it: days for it, days in self.kept.of("schedules").items() if it.in_force})
        return {day for it, days in known.items() if self.shelf.part(it.rows, it.name).part.replaces for day in days}

    def _labels_read(self, day: date) -> list[str]:
        """An amount can depend on a name, fuel or location only through an own charge or an operator's data file."""
        charges = self.settled.rules(self.settled.reading(STANDING[0], day)[-1]).charges_on(day)
        read = [label for label in LABELS if any(charge.mentions(label) for charge in charges)]
        return read + [LOCATION] * (day in self._data_file_days)

    def _stamp(self, day: date) -> str:
        return key_of(self._in_folder, self._last_came.get(day))

    def _days_to_compare(self) -> list[date]:
        def differs(table: str, day: date) -> bool:
            basis = self.kept.bases[table, day]
            return basis.sources != self._offered(table, day) and basis.compared != self._stamp(day)

        def is_readable(day: date) -> bool:
            with suppress(DamagedParse):
                bases = [self.kept.bases[table, day] for table in STANDING]
                return bool([self._parts(basis.sources + basis.declined) for basis in bases])
            return False

        return [day for day in self.settled.days if any(differs(it, day) for it in STANDING) and is_readable(day)]

    def _compare(self, days: Sequence[date]) -> dict[tuple[str, date], Changes | None]:
        """None where the folder's rows for the day are just those that it had."""
        if not days:
            return {}
        ranks: dict[Source, int] = {}
        sides, declining = [], defaultdict(list)
        for table, day in ((table, day) for table in STANDING for day in days):
            basis = self.kept.bases[table, day]
            own = {"had": basis.sources, "offered": self._offered(table, day)}
            if basis.decision and basis.decision.answer == Answer.KEEP:
                own["declined"] = basis.declined
                declining[day].append(table)
            sides += [(day, side, ranks.setdefault(it, len(ranks))) for side, sources in own.items() for it in sources]
        parts, latest = self._parts(ranks), [self.settled.days[day][-1] for day in days]
        read_at = [self.settled.reading(STANDING[0], day)[-1].read_at for day in days]
        columns = [list(column) for column in zip(*sides, strict=True)]
        with self.shelf.files.connection() as con:
            con.execute(
                f"""create or replace temp table given as {" union all ".join(_compared(it, parts) for it in STANDING)};
                create or replace temp table sides as select {unnested(columns[0], "date")} as trading_date,
                    {unnested(columns[1], "varchar")} as side, {unnested(columns[2], "int")} as rank;
                create or replace temp table days as select {unnested(days, "date")} as trading_date,
                    {unnested([it.as_of for it in latest], "date")} as as_of, {unnested(read_at, "bigint")} as read_at,
                    {unnested([declining[day] for day in days], "varchar[]")} as declining,
                    {unnested([self._labels_read(day) for day in days], "varchar[]")} as labels_read;
                {sql_beside(__file__, "standing_changes")}"""
            )
            changed = frozenset(day for (day,) in con.execute("select distinct trading_date from revisions").fetchall())
            con.execute(f"create or replace temp view mentions as {self._mentions(changed)}")
            rows = con.execute(sql_beside(__file__, "standing_outcome")).fetchall()
        found: dict[tuple[str, date], Changes | None] = {(table, day): None for table in STANDING for day in days}
        for table, day, dated, taken, asked, files in rows:
            names = tuple(sorted({parts[rank].file for rank in files}))
            found[table, day] = Changes(tuple(dated), tuple(taken), tuple(asked), names)
        return found

    def _mentions(self, days: frozenset[date]) -> str:
        """A query for the ids that the rows of these days name, with when those rows came."""
        queries = []
        for table, column in MENTIONS:
            known = self.shelf.readable(
                {it: own for it, own in self.kept.of(table).items() if it.in_force and own & days}
            )
            parts = [self.shelf.parts([delivery], own & days)[0] for delivery, own in known.items()]
            since = of_part([delivery.since for delivery in known], "rank")
            rows = ranked_rows(TABLES[table], enumerate(parts), trust_stamps=True)
            queries.append(f"select trading_date, {column} as id, {since} as since from ({rows})")
        return " union all ".join(queries)

    def _with(self, name: str, had: Sources, ids: tuple[str, ...], dated: tuple[int, ...]) -> Sources:
        """The table that a day had, with the folder's rows for these ids, and its rows of these hashes."""
        table, offered = TABLES[name], self._in_folder[name]
        taken = f"list_contains({sql_list(ids, 'varchar')}, {table.key[0]})"
        added = f"{taken} or list_contains({sql_list(dated, 'ubigint')}, {row_hash(table)})"
        found = []
        for sources, condition in ((had, f"not {taken}"), (offered, added)):
            pieces = self.shelf.where(self._parts(sources), condition) if sources else []
            found += [Source(source.name, rows) for source, rows in zip(sources, pieces, strict=True) if rows]
        return tuple(sorted(found))

    def _parts(self, sources: Collection[Source]) -> list[StoredPart]:
        return [self.shelf.part(source.rows, source.name) for source in sources]

    def _has_rows(self, sources: Sources) -> bool:
        with suppress(DamagedParse):
            return any(stored.part.rows for stored in self._parts(sources))
        return True


def _compared(name: str, parts: Sequence[StoredPart]) -> str:
    """A query for a table's rows in the one shape that `standing_changes.sql` compares."""
    table = TABLES[name]
    left_out = (*LABELS, "valid_from", "valid_to")
    values = [identifier(it.name) for it in table.columns if it.name not in left_out]
    labels = ", ".join(f"{it if name == 'resources' else 'null::varchar'} as {it}" for it in LABELS)
    rows = ranked_rows(table, ((rank, stored) for rank, stored in enumerate(parts) if stored.part.table == name))
    return f"""select rank, {literal(name)} as table_name, {table.key[0]} as point_id,
            {"meter_id" if "meter_id" in table.key else "null::varchar"} as meter_id, valid_from, valid_to, void,
            coalesce(received, date '0001-01-01') as since, hash({", ".join(values)}) as content,
            {row_hash(table)} as digest, {labels}
        from ({rows})"""
