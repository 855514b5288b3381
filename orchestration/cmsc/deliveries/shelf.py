"""The stored rows behind the records, and new parts that are cut from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from cmsc.deliveries.records import Days, Delivery, Rows
from cmsc.engine import Connection, install_macros
from cmsc.ingest import digests
from cmsc.ingest.cache import ParsedFiles, key_of
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import Part
from cmsc.ingest.rows import ranked_rows, write_parts
from cmsc.ingest.stored import DESCRIPTION, UNDATED, DamagedParse, Parse, StoredPart
from cmsc.ingest.tables import TABLES

CUTTING_VERSION = 3  # raise this whenever the same parts would leave other rows
Maker = Callable[[Connection, Path], list[tuple[Part, str, str]]]
# A row of a table without trading days belongs to a billing period, which goes by its last day.
PERIOD_OF = {
    "period_amounts": "last_day((billing_period || '-01')::date)",
    "cases": f"last_day(coalesce(determined_on, notice_received, received, date '{UNDATED}'))",
}


def day_of(table: str) -> str:
    """SQL for the day or billing period that a row belongs to."""
    return "trading_date" if TABLES[table].span == "day" else PERIOD_OF.get(table, f"date '{UNDATED}'")


def row_hash(table: InputTable) -> str:
    return f"hash(hourly_report, half, {', '.join(digests.hashed_columns(table))})"


def silent(part: Part) -> Part:
    """The part without what was said about its file."""
    return replace(part, faults=(), warnings=(), doubts=(), tie_zones=())


class Shelf:
    """New parts go into `files`. They are the home's own, unless a command must store nothing."""

    def __init__(self, files: ParsedFiles, of_home: ParsedFiles | None = None, *, checks: bool = True) -> None:
        self._checks = checks  # whether a part's hash is checked at once, and not only when its rows are read
        self.files, self.of_home = files, of_home or files
        self._at_hand: dict[str, Parse] = {}

    def address(self, stored: StoredPart) -> Rows:
        self._at_hand[stored.parse.sha256] = stored.parse
        return Rows(stored.parse.folder.name, stored.parse.sha256, stored.number)

    def part(self, rows: Rows, name: str, days: Days | None = None) -> StoredPart:
        parse = self._at_hand.get(rows.sha256) or self.of_home.parse(rows.folder, rows.sha256)
        if parse is None:
            raise DamagedParse(self.of_home.root / rows.folder / DESCRIPTION, name)
        stored = StoredPart.of(parse, rows.number, name)
        if self._checks and stored.part.parquet in parse.damaged:
            raise DamagedParse(stored.parquet, stored.name)
        return stored if days is None or days.issuperset(stored.days) else stored.on(days)

    def parts(self, deliveries: Iterable[Delivery], days: Days) -> list[StoredPart]:
        """The rows that each has in force or, if it has none, that it had."""
        return [self.part(delivery.in_force or delivery.rows, delivery.name, days) for delivery in deliveries]

    def readable(self, deliveries: Mapping[Delivery, Days]) -> dict[Delivery, Days]:
        """The deliveries less the damaged ones, which refuse their days until they are mended."""
        found = {}
        for delivery, days in deliveries.items():
            with suppress(DamagedParse):
                self.part(delivery.in_force or delivery.rows, delivery.name)
                found[delivery] = days
        return found

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        with self.files.connection() as con:
            install_macros(con)
            return con.execute(sql).fetchall()

    def row_sums(self, deliveries: Sequence[Delivery], days: Days) -> dict[tuple[Delivery, date], int]:
        """A sum of row hashes for each of one table's deliveries and days. Equal sums mean equal rows."""
        table, by_rows = TABLES[deliveries[0].table], {delivery.rows: delivery for delivery in deliveries}
        parts = [self.part(rows, delivery.name, days) for rows, delivery in by_rows.items()]
        with self.files.connection() as con:
            rows = digests.digests_of(con, parts)
            if table.span != "day":
                rows = f"""select rank, date '{UNDATED}' as trading_date, {row_hash(table)} as digest
                    from ({ranked_rows(table, enumerate(parts))})"""
            sums = con.execute(f"select rank, trading_date, sum(digest)::hugeint from ({rows}) group by all").fetchall()
        addresses = list(by_rows)
        found = {(addresses[rank], day): total for rank, day, total in sums}
        return {(it, day): found[it.rows, day] for it in deliveries for day in days if (it.rows, day) in found}

    def derived(self, what: object, sources: Sequence[StoredPart], make: Maker) -> list[StoredPart]:
        """Parts that are made from these, once. Each goes by the name of the source at the position `member`."""
        parse = self.files.derived(key_of(CUTTING_VERSION, what, [(it.content, it.days) for it in sources]), make)
        return [
            replace(StoredPart.of(parse, number, source.file), archived=source.archived, remainder=True)
            for number, parsed in enumerate(parse.parts if parse else ())
            if parse and (source := sources[parsed.part.member])
        ]

    def cut(self, parts: Sequence[StoredPart], rows: str) -> list[Rows | None]:
        """Store a query's rows, whose `rank` is a position in `parts`. A part that gave none of them gets None."""

        def make(con: Connection, folder: Path) -> list[tuple[Part, str, str]]:
            install_macros(con)
            like = {rank: (silent(stored.part), stored.sha256) for rank, stored in enumerate(parts)}
            return [made for made in write_parts(con, folder, rows, like) if made[0].rows]

        pieces = {piece.part.member: self.address(piece) for piece in self.derived(rows, parts, make)}
        return [pieces.get(rank) for rank in range(len(parts))]

    def where(self, parts: Sequence[StoredPart], condition: str) -> list[Rows | None]:
        """Store those rows of each part that meet a SQL condition."""
        table = TABLES[parts[0].part.table]
        return self.cut(parts, f"from ({ranked_rows(table, enumerate(parts))}) where {condition}")
