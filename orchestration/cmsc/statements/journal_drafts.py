"""Each period's journal as it was last drawn. It may have been booked, so the next period's goes on from it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

from cmsc.engine import connect, literal, parquet, scalar
from cmsc.engine.files import replacing
from cmsc.rulebook import Period
from cmsc.statements.journal_store import FILE, JOURNAL, JournalLine, posted_journals
from cmsc.store import Home
from cmsc.store.tables import rows_query


@dataclass(frozen=True)
class Draft:
    lines: list[JournalLine]
    booked: dict[str, list[int]]  # each period's publications that it saw
    accrued: list[list[str]]  # the estimated amounts that it saw
    settled: str  # a hash of its settled amounts


def kept_drafts(home: Home) -> dict[Period, Draft]:
    """Earliest period first."""
    drafts = {}
    with connect() as con:
        for period, path in _files(home).items():
            lines = [JournalLine(*row) for row in con.execute(f"from {parquet([path])}").fetchall()]
            saw = scalar(con, f"select decode(value) from parquet_kv_metadata({literal(path)}) where key = 'saw'")
            drafts[period] = Draft(lines, **json.loads(saw))
    return drafts


def keep_draft(home: Home, period: Period, draft: Draft) -> None:
    saw = json.dumps({"booked": draft.booked, "accrued": draft.accrued, "settled": draft.settled})
    _folder(home).mkdir(exist_ok=True)
    with replacing(_folder(home) / f"{period}.parquet") as path, connect() as con:
        path.touch()  # so that a home that cannot be written to raises OSError
        options = f"format parquet, kv_metadata {{saw: {literal(saw)}}}"
        con.execute(f"copy ({rows_query(JOURNAL, draft.lines)}) to {literal(path)} ({options})")


def forget_draft(home: Home, period: Period) -> None:
    _files(home)[period].unlink()


def journal_query(home: Home) -> str:
    """For the warehouse."""
    files = _files(home) | {period: home.publication(number) / FILE for period, number in posted_journals(home).items()}
    return f"select * from {parquet(files[period] for period in sorted(files))}" if files else rows_query(JOURNAL)


def _folder(home: Home) -> Path:
    return home.path / "journals"


def _files(home: Home) -> dict[Period, Path]:
    return {Period.parse(path.stem): path for path in sorted(_folder(home).glob("????-??.parquet"))}
