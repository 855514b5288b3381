"""The recorded statements of some days, compared with our runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.billing.owners import load_owners
from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.causes import DifferingLine
from cmsc.disputes.comparing import Pair, compare, differing_lines, open_records
from cmsc.disputes.our_runs import OurRuns
from cmsc.disputes.pieces import Piece, in_force, pieces_of, statement_of
from cmsc.engine import Connection, values
from cmsc.faults import CmscError
from cmsc.rulebook import RUNS
from cmsc.store import Home
from cmsc.store.reading import current_rules
from cmsc.store.register import Amounts
from cmsc.store.register_statements import ParticipantDay, RecordedStatement, damaged_files, kept_file

Location = tuple[str, date, str]  # participant, day and resource
ByDay = Mapping[ParticipantDay, Sequence[RecordedStatement]]


class LineKey(NamedTuple):
    record_type: str
    charge_type: int
    resource_id: str
    hour: int
    interval: int

    @staticmethod
    def of(line: DifferingLine) -> LineKey:
        place = (line["resource_id"] or "", line["hour"] or 0, line["interval"] or 0)
        return LineKey(line["record_type"], line["charge_type"], *place)


@dataclass
class Compared:
    """A participant's statement of one day and run, against one run of ours."""

    statement: RecordedStatement
    ours: StatementDay
    files: list[RecordedStatement] = field(default_factory=list)  # those that add up to the statement
    differing: dict[LineKey, DifferingLine] = field(default_factory=dict)
    amounts: dict[LineKey, Amounts] = field(default_factory=dict)  # of every line at a location that ever differed


@dataclass
class Comparison:
    """Differences are found between like runs only. Our latest run can settle one, but never opens one."""

    statements: list[Compared]  # earliest run first, each against our run of its kind or the one that was chosen
    with_our_latest: Compared | None = None  # the last of those again, if it differs and we have a later run


def compare_recorded(
    home: Home, recorded: ByDay, our_runs: OurRuns, known: Collection[Location], warnings: list[str]
) -> dict[ParticipantDay, Comparison]:
    if damaged := damaged_files(home, (statement for own in recorded.values() for statement in own)):
        raise CmscError("\n".join(damaged))
    comparisons = {key: Comparison(_planned(statements, our_runs)) for key, statements in recorded.items()}
    locations = set(known)

    def fill(planned: Iterable[Compared]) -> None:
        # One connection holds one statement and one run of ours for each day, and one tolerance.
        passes = defaultdict(list)
        for one in planned:
            passes[RUNS.index(one.statement.run), one.statement.against, one.statement.tolerance].append(one)
        for (*_, tolerance), together in sorted(passes.items()):
            _fill(home, recorded, together, tolerance, locations, warnings)

    fill(one for comparison in comparisons.values() for one in comparison.statements)
    for (_, day), comparison in comparisons.items():
        for last in comparison.statements[-1:]:
            if last.differing and our_runs.latest(day) != last.ours:
                comparison.with_our_latest = Compared(last.statement, our_runs.latest(day))
    fill(comparison.with_our_latest for comparison in comparisons.values() if comparison.with_our_latest)
    return comparisons


def _planned(statements: Sequence[RecordedStatement], our_runs: OurRuns) -> list[Compared]:
    last_of_run = {statement.run: statement for statement in statements}
    return [
        Compared(statement, our_runs.against(statement.day, run, statement.against))
        for run in RUNS
        if (statement := last_of_run.get(run))
    ]


def _fill(
    home: Home,
    recorded: ByDay,
    together: Sequence[Compared],
    tolerance: Decimal,
    locations: set[Location],
    warnings: list[str],
) -> None:
    by_day = {(one.statement.participant_id, one.statement.day): one for one in together}
    with _open_pieces(home, [statement for key in by_day for statement in recorded[key]]) as (con, pieces):
        pairs = []
        for key, one in by_day.items():
            chosen = statement_of(in_force(con, list(pieces[key]), warnings), one.statement.run, warnings)
            one.files = [pieces[key][piece] for piece in chosen]
            pairs.append(Pair(chosen, one.ours))
        load_owners(con, home, dict.fromkeys(pair.ours for pair in pairs))
        compare(con, home, current_rules(home, None), pairs, tolerance, by_comment=False)
        for line in differing_lines(con):
            by_day[line["participant_id"], line["trading_date"]].differing[LineKey.of(line)] = line
            locations.add((line["participant_id"], line["trading_date"], line["resource_id"] or ""))
        for participant, day, line_key, amounts in _amounts(con, locations):
            by_day[participant, day].amounts[line_key] = amounts


@contextmanager
def _open_pieces(
    home: Home, statements: Sequence[RecordedStatement]
) -> Iterator[tuple[Connection, dict[ParticipantDay, dict[Piece, RecordedStatement]]]]:
    """The kept files, read. A file may hold other days too, which are left out."""
    names = {statement.sha256: statement.name for statement in statements}
    hashes = list(names)
    with open_records(home, [kept_file(home, sha256) for sha256 in hashes], list(names.values())) as con:
        read = {(hashes[piece.file_index], piece.sheet_in_file, piece.day): piece for piece in pieces_of(con)}
        pieces: defaultdict[ParticipantDay, dict[Piece, RecordedStatement]] = defaultdict(dict)
        for statement in statements:
            piece = replace(read[statement.place], participant=statement.participant_id, recording=statement.recording)
            pieces[statement.participant_id, statement.day][piece] = statement
        yield con, pieces


def _amounts(con: Connection, locations: Collection[Location]) -> Iterator[tuple[str, date, LineKey, Amounts]]:
    if not locations:
        return
    rows = con.execute(
        f"""select participant_id, trading_date, record_type, charge_type, resource_id, hour, "interval",
            coalesce(statement_amount, 0), coalesce(our_amount, 0), statement_tax, our_tax
        from compared
        semi join (values {values(locations)}) as wanted (participant_id, trading_date, resource_id)
            using (participant_id, trading_date, resource_id)"""
    )
    for participant, day, *cells in rows.fetchall():
        yield participant, day, LineKey(*cells[:5]), Amounts(*cells[5:])
