"""Stored parts as one query, in which each row knows its file and line."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.engine.connection import PARQUET_FORMAT, sql_list
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import Part, stored_rows
from cmsc.ingest.stored import StoredPart
from cmsc.ingest.tables import TABLES

# `file_line` is where a row came from: its part's number in the upper half, its line in the lower.
LINE_BITS = 32
Numbered = Sequence[tuple[int, StoredPart]]


def rows_of(table: InputTable, parts: Numbered, *, trust_stamps: bool = False) -> str:
    """The rows that these parts of a table have for their days. No file is read whose hash is not right."""
    scans: defaultdict[tuple[tuple[date, ...], int], list[tuple[int, StoredPart]]] = defaultdict(list)
    copies: Counter[tuple[str, int]] = Counter()  # one scan gives a stored row one number, so a copy needs another
    for number, stored in parts:
        if stored.part.rows and stored.counted_days:
            scans[stored.days if stored.limited else (), copies[stored.content]].append((number, stored))
            copies[stored.content] += 1
    if not scans:
        blanks = ", ".join(f"null::{column.sql_type} as {identifier(column.name)}" for column in table.stored)
        return f"""select {blanks}, null::varchar as half, null::varchar as heading,
            null::bigint as file_line, false as hourly_report where false"""
    return " union all ".join(_scan(table, numbered, days, trust_stamps) for (days, _), numbered in scans.items())


def ranked_rows(table: InputTable, parts: Iterable[tuple[int, StoredPart]], *, trust_stamps: bool = False) -> str:
    """The same, with each part's number as `rank`."""
    rows = rows_of(table, list(parts), trust_stamps=trust_stamps)
    return f"select *, (file_line >> {LINE_BITS})::int as rank from ({rows})"


def of_part(cells: Sequence[int | None], number: str, sql_type: str = "bigint") -> str:
    """SQL for the cell of the part with that number."""
    return f"{sql_list(cells, sql_type)}[{number} + 1]"


def write_parts(
    con: Connection, folder: Path, rows: str, like: dict[int, tuple[Part, str]]
) -> list[tuple[Part, str, str]]:
    """Store ranked rows in one file, as a part for each rank. `like` has each rank's part and its file's hash."""
    table = TABLES[next(iter(like.values()))[0].table]
    path = folder / f"{table.name}.parquet"
    con.execute(
        f"""copy (
            select rank as member, (file_line & {2**LINE_BITS - 1})::int as line, half, heading,
                {", ".join(f"{identifier(c.name)}::{c.sql_type} as {identifier(c.name)}" for c in table.stored)}
            from ({rows}) order by all
        ) to {literal(path)} ({PARQUET_FORMAT})"""
    )
    counts = dict(con.execute(f"select member, count(*) from {parquet([path])} group by all").fetchall())
    return [
        (replace(part, parquet=path.name, member=rank, rows=counts.get(rank, 0), first_line=0), sha256, "")
        for rank, (part, sha256) in like.items()
    ]


def _scan(table: InputTable, parts: Numbered, days: tuple[date, ...], trust_stamps: bool) -> str:
    by_file: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)  # each member's number
    firsts: dict[tuple[str, str], StoredPart] = {}
    for number, stored in parts:
        file = stored.parse.sha256, stored.part.parquet
        by_file[file][stored.part.member] = number
        firsts.setdefault(file, stored)
    for stored in firsts.values():
        stored.check(trust_stamp=trust_stamps)

    def of_file(values: list[int] | list[bool]) -> str:
        return literal(values[0]) if len(set(values)) == 1 else f"{literal(values)}[file_index::int + 1]"

    conditions = [f"trading_date in ({', '.join(map(literal, days))})"] if days else []
    members = [_members(stored) for stored in firsts.values()]
    if any(len(own) > 1 for own in members):
        # One list has the number of each member of each file, and null for a member that is not wanted.
        numbers: list[int | None] = []
        starts = []
        for own, wanted in zip(members, by_file.values(), strict=True):
            starts.append(len(numbers))
            numbers += [wanted.get(member) for member in range(max(own) + 1)]
        number_of_row = f"{sql_list(numbers, 'bigint')}[{of_file(starts)} + member + 1]"
        if sum(map(len, members)) > len(parts):
            conditions.append(f"{number_of_row} is not null")
    else:
        number_of_row = of_file([number for number, _ in parts])
    first_line = of_file([stored.part.first_line for stored in firsts.values()])
    return f"""select {", ".join(identifier(column.name) for column in table.stored)}, half, heading,
            ({number_of_row})::bigint * {2**LINE_BITS} + coalesce(line, {first_line} + file_row_number) as file_line,
            {of_file([stored.part.hourly_report for stored in firsts.values()])} as hourly_report
        from {stored_rows(table, (stored.parquet for stored in firsts.values()))}
        where {" and ".join(conditions) or "true"}"""


def _members(stored: StoredPart) -> list[int]:
    return [parsed.part.member for parsed in stored.parse.parts if parsed.part.parquet == stored.part.parquet]
