"""The pieces that statement files hold, and which of them add up to one statement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import combinations

from cmsc.engine import Connection, literal, records, scalar, sql_beside
from cmsc.faults import CmscError
from cmsc.rulebook import RUNS
from cmsc.store.register_statements import versioned

SHEETS_IN_A_FILE = 1_000_000  # as records.sql numbers them
ONLY_CHANGES = "repeats no earlier line. If it holds only changes, give the statement before it too."


@dataclass(frozen=True)
class Piece:
    """One trading day of one sheet of a file. Each H record starts a sheet."""

    sheet: int
    file: str
    day: date
    run: str  # from our header, else from its settlement types
    participant: str | None  # from our header
    named: str | None  # field 2 of any header, which may be a participant
    repeats: bool  # whether it holds the earlier runs' lines too
    is_whole: bool  # whether it has as many lines as our header says
    digest: int
    recording: int = 0  # for one in the register: higher was recorded later

    def __str__(self) -> str:
        return f"the {self.run} statement of {self.day} in {self.file}"

    @property
    def file_index(self) -> int:
        return self.sheet // SHEETS_IN_A_FILE - 1

    @property
    def sheet_in_file(self) -> int:
        return self.sheet % SHEETS_IN_A_FILE


def pieces_of(con: Connection) -> list[Piece]:
    return [Piece(**row) for row in records(con, sql_beside(__file__, "sql/pieces"))]


def in_force(con: Connection, pieces: Sequence[Piece], warnings: list[str]) -> list[Piece]:
    """One participant's pieces of one day, less copies and those that were issued again."""
    distinct: dict[tuple[str, int], Piece] = {}
    for piece in sorted(pieces, key=lambda piece: -versioned(piece.file)[1]):  # a copy counts as its latest issue
        if (first := distinct.setdefault((piece.run, piece.digest), piece)) is not piece:
            warnings.append(f"{piece} is the same as in {first.file}, and counts once.")
    replaced = {}
    for one, other in combinations(distinct.values(), 2):
        if one.run == other.run and (
            _issues_between(one, other) or (one.is_whole and other.is_whole) or _share_a_line(con, one, other)
        ):
            earlier, later = _in_order_of_issue(one, other)
            replaced[earlier] = f"{earlier} is replaced by the one in {later.file}."
    warnings += replaced.values()
    return [piece for piece in distinct.values() if piece not in replaced]


def statement_of(pieces: Sequence[Piece], run: str, warnings: list[str]) -> list[Piece]:
    """The pieces of this run and, if they hold only changes, those of the statement before it."""
    own = [piece for piece in pieces if piece.run == run]
    if any(piece.repeats or piece.is_whole for piece in own):
        return own
    if earlier := [piece.run for piece in pieces if RUNS.index(piece.run) < RUNS.index(run)]:
        return statement_of(pieces, max(earlier, key=RUNS.index), warnings) + own
    if run != RUNS[0]:
        warnings.append(f"{own[0]} {ONLY_CHANGES}")
    return own


def _share_a_line(con: Connection, one: Piece, other: Piece) -> bool:
    """The parts of a statement that was split have no line in common."""
    con.execute(f"set variable sheets = {literal([one.sheet, other.sheet])}; set variable day = {literal(one.day)}")
    return bool(scalar(con, sql_beside(__file__, "sql/shared_lines")))


def _issues_between(one: Piece, other: Piece) -> int:
    """How much higher the other's `_vN` is, if their files have one name."""
    (name, number), (other_name, other_number) = versioned(one.file), versioned(other.file)
    return other_number - number if name == other_name else 0


def _in_order_of_issue(one: Piece, other: Piece) -> tuple[Piece, Piece]:
    """The higher `_vN` of one name is the later issue. Failing that, the one that was recorded later is."""
    later_by = _issues_between(one, other) or other.recording - one.recording
    if not later_by and one.recording:  # an earlier release took them for copies if only unchecked lines differed
        return other, one
    if not later_by:
        raise CmscError(f"{one.participant} has {one}, and a different one in {other.file}. Give one of them.")
    return (one, other) if later_by > 0 else (other, one)
