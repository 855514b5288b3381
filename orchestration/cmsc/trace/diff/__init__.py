"""What differs between two runs or versions, and why.

The published lines say what changed. The staging models, replayed for each side, say which inputs did.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from cmsc.engine import Connection, install_macros, literal, scalar, sql_beside, values
from cmsc.faults import CmscError, nearest
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import check_range
from cmsc.runs.replay import install_wording
from cmsc.store import PERIOD, Home, Version
from cmsc.store.reading import reading, sources_of
from cmsc.trace.diff.facts import compare_rules, gather_facts, list_readers
from cmsc.trace.diff.pairs import VersionPair, choose_pairs, label

CAUSES_SHOWN = 4  # in a line's `detail`; its `causes` has them all
LINE_ORDER = (
    'trading_date, hour nulls last, "interval" nulls last, kind, charge_type, section, participant_id, resource_id'
)
LINES = f"select * exclude (in_words) from diff_lines order by {LINE_ORDER}, old_amount"
FLAT_LINES = f"select * exclude (in_words, causes) from diff_lines order by {LINE_ORDER}, old_amount"
TOTALS = "select * from diff_totals order by participant_id, charge_type"


@dataclass(frozen=True)
class Diff:
    con: Connection  # holds `diff_lines` and `diff_totals`
    pairs: Sequence[VersionPair]
    skipped: Sequence[Version]  # days and periods that have only one of the two sides


@contextmanager
def comparing(
    home: Home,
    before: str | None = None,
    after: str | None = None,
    first: date | None = None,
    last: date | None = None,
    participant_id: str | None = None,
) -> Iterator[Diff]:
    """`before` and `after` are each a run or `run:version`. By default, the latest run against the one before it."""
    check_range(first, last)
    listed, skipped = choose_pairs(home, before, after, first or date.min, last or date.max)
    if not listed:
        lacks = f"both {before} and {after or 'a latest run'}" if before else "two runs or versions"
        raise CmscError(f"Nothing to compare: no day in that range has {lacks}. `cmsc status` shows what is settled.")
    closed_on = {pair: _day_pairs(home, pair) for pair in listed if pair.either.kind == PERIOD}
    every = list(dict.fromkeys([*listed, *(day for days in closed_on.values() for day in days)]))
    with reading(home, list(dict.fromkeys(version for pair in every for version in pair.sides.values()))) as con:
        if participant_id is not None:
            _check_participant(con, participant_id)
        install_macros(con)
        list_readers(con)
        _name_pairs(con, every, len(listed), closed_on)
        con.execute(f"insert into asked values ({literal(participant_id)}, {CAUSES_SHOWN})")
        compare_rules(con, home, every)
        _run(con, "charges", "lines", "changes")
        if scalar(con, "select count(*) from changes"):
            gather_facts(con, home, [pair for pair in every if pair.old and pair.new and pair.old != pair.new])
        install_wording(con)
        _run(con, "changed_inputs", "line_causes", "causes", "report")
        yield Diff(con, listed, skipped)


def _run(con: Connection, *names: str) -> None:
    for name in names:
        con.execute(sql_beside(__file__, f"sql/{name}"))


def _day_pairs(home: Home, period: VersionPair) -> list[VersionPair]:
    """The days that two closes were made on, which need not be those that are compared line by line."""
    old, new = ({day.day: day for day in sources_of(home, close)} for close in period.sides.values())
    return [VersionPair(old.get(day), new.get(day)) for day in sorted(old | new)]


def _name_pairs(
    con: Connection, pairs: Sequence[VersionPair], listed: int, closed_on: dict[VersionPair, list[VersionPair]]
) -> None:
    """A pair goes by its position. Only the first `listed` have their own lines reported."""
    number = {pair: position for position, pair in enumerate(pairs)}
    rows: dict[str, list[tuple[object, ...]]] = {
        "sides": [
            (n, side, v.kind, v.day, v.run, v.number, v.publication, n < listed, len(pair.sides) == 2)
            for pair, n in number.items()
            for side, v in pair.sides.items()
        ],
        "period_days": [
            (number[period], number[day], Period.of(day.either.day).last == period.either.day)
            for period, days in closed_on.items()
            for day in days
        ],
        "unpaired_days": [(n, p.either.day, label(p.old), label(p.new)) for p, n in number.items() if len(p.sides) < 2],
    }
    _run(con, "pairs")
    for table, content in rows.items():
        if content:
            con.execute(f"insert into {table} values {values(content)}")


def _check_participant(con: Connection, participant_id: str) -> None:
    query = "select participant_id from withdrawals union select participant_id from amounts"
    known = [name for (name,) in con.execute(query).fetchall()]
    if participant_id not in known:
        raise CmscError(f"Those runs have no line of participant {participant_id}.{nearest(participant_id, known)}")
