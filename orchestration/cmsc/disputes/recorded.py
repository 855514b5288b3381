"""The recorded statements of some days, compared with our runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from cmsc.billing.owners import load_owners
from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.charge_types import TypeKey
from cmsc.disputes.comparing import DifferingLine, Pair, compare, differing_lines
from cmsc.disputes.coverage import Coverage, coverage_in
from cmsc.disputes.our_runs import OurRuns
from cmsc.disputes.pieces import Piece, in_force, pieces_of, statement_of
from cmsc.disputes.reading import open_records
from cmsc.engine import Connection, literal, values
from cmsc.faults import CmscError
from cmsc.rulebook import RUNS, Period
from cmsc.store import Home
from cmsc.store.operator_lines import lines_file
from cmsc.store.register import ZERO, Amounts, Entry, Line
from cmsc.store.register_statements import (
    ParticipantDay,
    RecordedStatement,
    Reread,
    damaged_files,
    forget_statements,
    kept_file,
    recorded_statements,
)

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
        return LineKey(line.record_type, line.charge_type, line.resource_id or "", line.hour or 0, line.interval or 0)

    def covers(self, other: LineKey) -> bool:
        """An hour of 0 stands for the whole day, and an interval of 0 for the whole hour."""
        return self[:3] == other[:3] and self.hour in (0, other.hour) and self.interval in (0, other.interval)


@dataclass
class Compared:
    """A participant's statement of one day and run, against one run of ours."""

    statement: RecordedStatement
    ours: StatementDay
    files: list[RecordedStatement] = field(default_factory=list)  # those that add up to the statement
    differing: dict[LineKey, DifferingLine] = field(default_factory=dict)
    amounts: dict[LineKey, Amounts] = field(default_factory=dict)  # of every line at a location that ever differed
    unchecked: set[LineKey] = field(default_factory=set)  # those of `amounts` that our run cannot check
    checked_types: set[TypeKey] = field(default_factory=set)
    resources: dict[str, str] = field(default_factory=dict)  # by `location_id`
    coverage: list[Coverage] = field(default_factory=list)

    def key_of(self, entry: Entry, line: Line) -> LineKey:
        """A line that was entered by hand follows its location when that is given to a resource."""
        name = self.resources.get(entry.resource_id, entry.resource_id) if entry.by_hand else entry.resource_id
        return LineKey(entry.record_type, entry.charge_type, name, line.hour, line.interval)

    def checks(self, key: LineKey) -> bool:
        return key[:2] in self.checked_types and not any(map(key.covers, self.unchecked))

    def covered(self, key: LineKey) -> Amounts:
        """The sums of the lines that the key covers."""
        lines = [amounts for other, amounts in self.amounts.items() if key.covers(other)]
        return Amounts(*(sum(side, ZERO) for side in zip(*lines, strict=True)))


@dataclass
class ComparedDay:
    """Differences are found between like runs only. Our latest run can settle one, but never opens one."""

    statements: list[Compared]  # earliest run first, each against our run of its kind or the one that was chosen
    with_our_latest: Compared | None = None  # the last of those again, if we have a later run and it has differences


def compare_recorded(
    home: Home, recorded: ByDay, our_runs: OurRuns, known: Collection[Location], warnings: list[str], drafts: Path
) -> dict[ParticipantDay, ComparedDay]:
    """`known` has the locations of the register's differences. Each statement's `lines_file` is drafted in `drafts`."""
    days = {key: ComparedDay(_planned(statements, our_runs)) for key, statements in recorded.items()}
    locations = set(known)

    def fill(planned: Iterable[Compared], drafts: Path | None) -> None:
        # One connection holds one statement and one run of ours for each day, and one tolerance.
        passes = defaultdict(list)
        for one in planned:
            passes[RUNS.index(one.statement.run), one.statement.against, one.statement.tolerance].append(one)
        for _, together in sorted(passes.items()):
            _fill(home, recorded, together, locations, warnings, drafts)

    fill((one for compared in days.values() for one in compared.statements), drafts)
    with_differences = {location[:2] for location in locations}
    for (participant, day), compared in days.items():
        for last in compared.statements[-1:]:
            if (participant, day) in with_differences and our_runs.latest(day) != last.ours:
                compared.with_our_latest = Compared(last.statement, our_runs.latest(day))
    fill((compared.with_our_latest for compared in days.values() if compared.with_our_latest), None)
    return days


def latest_statement(home: Home, participant: str, day: date) -> Compared:
    """A participant's last recorded statement of a day, compared, with the amounts of all its lines."""
    if not (own := [it for it in recorded_statements(home) if (it.participant_id, it.day) == (participant, day)]):
        raise CmscError(f"No statement of {participant} is recorded for {day}. Run `cmsc reconcile FILE --record`.")
    compared = _planned(own, OurRuns(home, [day]))[-1]
    _fill(home, {(participant, day): own}, [compared], None, [], None)
    return compared


def coverage_by_our_latest(home: Home, period: Period) -> list[Coverage]:
    """How much of each day's last recorded statement our latest run can check."""
    recorded = defaultdict(list)
    for statement in recorded_statements(home):
        if Period.of(statement.day) == period:
            recorded[statement.participant_id, statement.day].append(statement)
    our_runs = OurRuns(home, period.days)
    together = [
        Compared(_planned(own, our_runs)[-1].statement, our_runs.latest(day)) for (_, day), own in recorded.items()
    ]
    if together:
        _fill(home, recorded, together, set(), [], None)
    return [covered for compared in together for covered in compared.coverage]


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
    locations: set[Location] | None,
    warnings: list[str],
    drafts: Path | None,
) -> None:
    """Without `locations`, the amounts of every line are kept."""
    by_day = {(one.statement.participant_id, one.statement.day): one for one in together}
    with _open_pieces(home, [statement for key in by_day for statement in recorded[key]]) as (con, pieces):
        pairs = []
        for key, one in by_day.items():
            chosen = statement_of(in_force(con, list(pieces[key]), warnings), one.statement.run, warnings)
            one.files = [pieces[key][piece] for piece in chosen]
            pairs.append(Pair(chosen, one.ours))
        load_owners(con, home, dict.fromkeys(pair.ours for pair in pairs))
        compare(con, home, pairs, together[0].statement.tolerance, by_comment=False)
        for (participant, day), one in by_day.items():
            today = f"trading_date = {literal(day)}"
            one.resources = dict(
                con.execute(f"select location_id, resource_id from locations where {today}").fetchall()
            )
            checked = f"select record_type, charge_type from known_types where is_on and {today}"
            one.checked_types = set(con.execute(checked).fetchall())
            if drafts:
                con.execute(
                    f"""copy (
                        select * replace ({literal(one.statement.run)} as run) from operator_lines
                        where {today} and participant_id = {literal(participant)}
                    ) to {literal(drafts / lines_file(home, one.statement).name)} (format parquet)"""
                )
        for covered in coverage_in(con):
            by_day[covered.participant_id, covered.trading_date].coverage.append(covered)
        for line in differing_lines(con):
            by_day[line.participant_id, line.trading_date].differing[LineKey.of(line)] = line
        if locations is not None:
            for key, one in by_day.items():
                locations |= {(*key, line.resource_id) for line in one.differing}
                locations |= {(*key, resource) for name, resource in one.resources.items() if (*key, name) in locations}
        for participant, day, unchecked, *cells in _amounts(con, locations):
            by_day[participant, day].amounts[line_key := LineKey(*cells[:5])] = Amounts(*cells[5:])
            if unchecked:
                by_day[participant, day].unchecked.add(line_key)


@contextmanager
def _open_pieces(
    home: Home, statements: Sequence[RecordedStatement]
) -> Iterator[tuple[Connection, dict[ParticipantDay, dict[Piece, RecordedStatement]]]]:
    """Read the kept files of these statements, leaving out any other days that they hold."""
    if damaged := damaged_files(home, statements):
        raise CmscError("\n".join(damaged))
    names = {statement.sha256: statement.name for statement in statements}
    hashes = list(names)
    with open_records(home, [kept_file(home, sha256) for sha256 in hashes], list(names.values())) as con:
        read = {(hashes[piece.file_index], piece.sheet_in_file, piece.day): piece for piece in pieces_of(con)}
        if mistaken := [statement for statement in statements if statement.place not in read]:
            forget_statements(home, mistaken)
            raise Reread("The recorded statements were read anew. Run the command again.")
        pieces: defaultdict[ParticipantDay, dict[Piece, RecordedStatement]] = defaultdict(dict)
        for it in statements:
            piece = replace(read[it.place], participant=it.participant_id, run=it.run, recording=it.recording)
            pieces[it.participant_id, it.day][piece] = it
        yield con, pieces


def _amounts(con: Connection, locations: Collection[Location] | None) -> list[tuple[Any, ...]]:
    if locations is not None and not locations:
        return []
    place = "(participant_id, trading_date, resource_id)"
    wanted = f"semi join (values {values(locations)}) as wanted {place} using {place}" if locations else ""
    return con.execute(
        f"""select participant_id, trading_date, unchecked, record_type, charge_type, resource_id, hour, "interval",
            coalesce(statement_amount, 0), coalesce(our_amount, 0), statement_tax, our_tax
        from compared {wanted}"""
    ).fetchall()
