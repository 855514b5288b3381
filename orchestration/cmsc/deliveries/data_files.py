"""A participant's final data file replaces the whole day of its preliminary one, from its own date."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from cmsc.deliveries.records import meetings
from cmsc.deliveries.shelf import Shelf, silent
from cmsc.engine import Connection, identifier, install_macros
from cmsc.ingest.columns import InputTable
from cmsc.ingest.coverage import SINCE, left_of, same
from cmsc.ingest.parts import Part
from cmsc.ingest.rows import LINE_BITS, ranked_rows, write_parts
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES


def dropped_keys(shelf: Shelf, parts: Sequence[StoredPart]) -> list[StoredPart]:
    """Parts that undo the keys which a later data file lacks. The keys that it has are plain revisions."""
    found = []
    for table in sorted({stored.part.table for stored in parts if stored.part.replaces}):
        own = [stored for stored in parts if stored.part.table == table and not stored.part.hourly_report]
        for positions, days in meetings({position: frozenset(stored.days) for position, stored in enumerate(own)}):
            meeting = [own[position].on(days) for position in positions]
            given = {(stored.part.replaces, stored.part.received) for stored in meeting if stored.part.replaces}
            if len(given) > len(dict(given)):
                found += _undoing(shelf, meeting)
    return found


def _undoing(shelf: Shelf, parts: list[StoredPart]) -> list[StoredPart]:
    table = TABLES[parts[0].part.table]
    ranks: defaultdict[str, dict[str, int]] = defaultdict(dict)  # by participant and day, then by date
    for rank, stored in enumerate(parts):
        if stored.part.replaces:
            ranks[stored.part.replaces][stored.part.received] = rank

    def is_replaced(part: Part, by: str) -> bool:
        return any(part.received < later <= by for later in ranks.get(part.replaces, ()))

    def make(con: Connection, folder: Path) -> list[tuple[Part, str, str]]:
        queries = []
        for series, by_date in ranks.items():
            for received in sorted(by_date)[1:]:
                replaced = [it for it in enumerate(parts) if is_replaced(it[1].part, received)]
                earlier = ranked_rows(table, (it for it in replaced if it[1].part.replaces == series))
                others = ranked_rows(table, (it for it in enumerate(parts) if it not in replaced))
                queries.append(_undone(table, earlier, others, received, by_date[received]))
        install_macros(con)
        like = {rank: (silent(stored.part), stored.sha256) for rank, stored in enumerate(parts)}
        return [made for made in write_parts(con, folder, " union all by name ".join(queries), like) if made[0].rows]

    return shelf.derived("dropped keys", parts, make)


def _undone(table: InputTable, earlier: str, others: str, received: str, successor: int) -> str:
    """Rows of that date: a void for each key that only `earlier` gives, and again any older row that it had hidden."""
    since = SINCE.format("others")
    later = f"{SINCE.format('winner')} > {SINCE.format('loser')}"
    key = [identifier(name) for name in table.key if name != "interval"]
    return f"""(
        with earlier as ({earlier}),
            seen as (
                from ({others}) as others semi join earlier on {same(key, "others", "earlier")}
                where {since} <= date '{received}'
            )
        select * replace (
            true as void, date '{received}' as received, {successor} as rank, {successor << LINE_BITS} + 1 as file_line
        ) from ({left_of(table, "from earlier", "from seen", "true")})
        union all by name
        select * replace (date '{received}' as received)
        from ({left_of(table, "from seen", "from seen", later)}) as others where {since} < date '{received}'
    )"""
