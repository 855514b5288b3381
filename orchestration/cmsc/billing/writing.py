"""Statements as bytes. DuckDB writes the records of any number of them in one pass; they are then cut apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice, pairwise
from pathlib import Path

from cmsc.billing.layout import FIELDS
from cmsc.engine import Connection, identifier, literal, sql_beside

# A repeated line stands just above its difference.
LINE_ORDER = 'record_type, charge_type, resource_id, hour, "interval", item, first_stated_in'
LOCATED_LINES = """(
    select statement_lines.*, coalesce(locations.location_id, resource_id) as location_id
    from statement_lines left join locations using (trading_date, resource_id)
)"""
_STATEMENT_ORDER = "trading_date, statement_run::run_name, participant_id"


@dataclass(frozen=True)
class Statement:
    day: date
    run: str
    participant: str
    lines: int  # its DP and MP records
    content: bytes


def written(con: Connection, addressees: str, scratch: Path) -> Iterator[Statement]:
    """A statement for whoever has `statement_lines`, and for each (day, run, participant) of the query `addressees`.

    Table `locations` must be there.
    """
    con.execute(f"create temp view addressees (trading_date, statement_run, participant_id) as {addressees}")
    con.execute(sql_beside(__file__, "summaries"))
    heads = con.execute(f"select * from ({sql_beside(__file__, 'heads')}) order by {_STATEMENT_ORDER}").fetchall()
    path = scratch / "records"
    con.execute(
        f"""copy (select {_record()} from {LOCATED_LINES} order by {_STATEMENT_ORDER}, {LINE_ORDER})
        to {literal(path)} (format csv, header false, quote '', escape '', new_line '\\n')"""
    )
    with path.open("rb", buffering=1 << 20) as records:
        for day, run, participant, count, head in heads:
            yield Statement(day, run, participant, count, b"".join([head.encode(), *islice(records, count)]))


def _record() -> str:
    """SQL for a DP or MP record. The bars around empty fields go in as one text, which is a quarter faster."""
    filled = [(number, field) for number, field in enumerate(FIELDS) if field.column]
    parts = (
        f"{literal('|' * (number - before))}, {field.written.format(identifier(field.column))}"
        for (before, _), (number, field) in pairwise([filled[0], *filled])
    )
    return f"concat({', '.join(parts)})"
