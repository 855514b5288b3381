"""A sum of row hashes for each part and day, so that a change is traced to its days without reading them.

The row hash is DuckDB's, which may change with its release. So a digest is no part of a parse: it lies beside it,
under the name of its method, and is made again from the stored rows when that changes.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from uuid import uuid4

import duckdb

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.engine.connection import unnested
from cmsc.engine.files import sha256_of
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import Part, stored_rows
from cmsc.ingest.stored import DamagedParse, StoredPart, stored_hash
from cmsc.ingest.tables import TABLES

DIGEST_VERSION = 2  # raise this whenever the same rows would give another fingerprint
DISPLAYED_ONLY = ("name", "fuel")
LOCATION = "location_id"  # it counts as input only on a day that has one of the operator's data files
NO_DIGESTS = """select 0 as part, '' as table_name, null::date as trading_date, null::date as received,
    null::tinyint as edge_hour, '' as edge_resource_id, false as constrained_off, 0::decimal(38, 0) as digest
    where false"""


def hashed_columns(table: InputTable) -> list[str]:
    return [identifier(column.name) for column in table.stored if column.name not in DISPLAYED_ONLY]


@cache
def method() -> str:
    """A name for the way that rows are hashed. Fingerprints of two methods cannot be compared."""
    columns = [(it.name, it.sql_type) for table in TABLES.values() for it in table.stored if it.name != LOCATION]
    return hashlib.sha256(repr((DIGEST_VERSION, duckdb.__version__, columns)).encode()).hexdigest()[:8]


def write_digest(con: Connection, folder: Path, parts: Sequence[Part]) -> Path:
    """One file for all the parts in a folder. Its name ends with its own hash."""
    sharing: defaultdict[str, dict[int, Part]] = defaultdict(dict)
    for number, part in enumerate(parts):
        if part.rows and TABLES[part.table].span == "day":
            sharing[part.parquet][number] = part
    queries = [NO_DIGESTS, *(_digest_query(folder / name, own) for name, own in sharing.items())]
    draft = folder / f".digest-{uuid4().hex}"
    try:
        con.execute(f"copy ({' union all '.join(queries)}) to {literal(draft)} (format parquet)")
        return draft.replace(folder / _name(sha256_of(draft)))
    finally:
        draft.unlink(missing_ok=True)


def digests_of(con: Connection, parts: Sequence[StoredPart]) -> str:
    """A query for the digests of these parts, each on its days and with its position as `rank`."""
    if not (ranked := [(rank, stored) for rank, stored in enumerate(parts) if stored.days and stored.part.rows]):
        return f"select *, 0 as rank from ({NO_DIGESTS})"
    parses = {stored.parse: stored for _, stored in ranked}
    positions = {parse: position for position, parse in enumerate(parses)}
    in_force = [(rank, positions[it.parse], it.number, day) for rank, it in ranked for day in it.days]
    ranks, files, numbers, days = zip(*in_force, strict=True)
    return f"""select * from (
            select *, file_index::int as position from {parquet(_digest_file(con, it) for it in parses.values())}
        ) inner join (
            select {unnested(files, "int")} as position, {unnested(numbers, "int")} as part,
                {unnested(days, "date")} as trading_date, {unnested(ranks, "int")} as rank
        ) using (position, part, trading_date)"""


def _digest_file(con: Connection, stored: StoredPart) -> Path:
    """The digest file of a part's whole parse."""
    parse = stored.parse
    for path in parse.folder.glob(f"digest-{method()}-*.parquet"):
        if path.name == _name(stored_hash(path) or ""):
            return path
    for name in {parsed.part.parquet for parsed in parse.parts}:
        if not parse.is_whole(name, trust_stamp=False):
            raise DamagedParse(parse.folder / name, stored.name)
    return write_digest(con, parse.folder, [parsed.part for parsed in parse.parts])


def _name(sha256: str) -> str:
    return f"digest-{method()}-{sha256[:16]}.parquet"


def _digest_query(rows: Path, parts: dict[int, Part]) -> str:
    """A sum ignores row order and the split into files.

    The hours around midnight are summed by resource as well, because 3.5.1D reads a load's from the days next door.
    """
    first = next(iter(parts.values()))
    table = TABLES[first.table]
    by_member = {part.member: number for number, part in parts.items()}
    numbers = literal([by_member.get(member) for member in range(max(by_member) + 1)])
    edge = "hour in (1, 24) and product = 'energy'" if table.name in ("schedules", "offers") else ""
    # Half a row may be one side of a line that is constrained off.
    off = "bool_or(dispatch_mw < market_mw or half is not null)" if table.name == "schedules" else "false"
    return f"""select {numbers}[member + 1] as part, {literal(table.name)}, * exclude (member) from (
        select member, trading_date, received,
            {f"case when {edge} then hour end" if edge else "null"} as edge_hour,
            {f"case when {edge} then resource_id end" if edge else "null"} as edge_resource_id,
            {off} as constrained_off,
            sum(hash({literal(first.hourly_report)}, half, {", ".join(hashed_columns(table))}))::decimal(38, 0)
        from {stored_rows(table, [rows])} group by all
    )"""
