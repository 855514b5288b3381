"""Whose statement each file holds, of which day and run, and which of our runs it is set against."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from cmsc.engine import Connection, records, sql_beside, values
from cmsc.faults import CmscError
from cmsc.rulebook import RUNS
from cmsc.statements.editions import Edition, edition_of, editions
from cmsc.statements.owners import load_owners, require_participant
from cmsc.store import Home


@dataclass(frozen=True)
class Piece:
    """One trading day of one sheet of a file."""

    sheet: int
    file: str
    day: date
    run: str  # from our header, else from its settlement types
    participant: str | None  # from our header
    named: str | None  # field 2 of any header, which may be a participant
    repeats: bool  # whether it holds the earlier runs' lines too
    is_whole: bool  # whether it has as many lines as our header says
    digest: int

    def __str__(self) -> str:
        return f"the {self.run} statement of {self.day} in {self.file}"


def pair_up(con: Connection, home: Home, run: str | None, participant: str | None) -> tuple[list[Edition], list[str]]:
    """Create table `pairs`: the sheets that are summed for each participant, day and run of ours."""
    pieces = [Piece(**row) for row in records(con, sql_beside(__file__, "pieces"))]
    against = _our_editions(home, pieces, run)
    used = list(dict.fromkeys(against.values()))
    warnings = [
        f"{day} has no {kind} run here, so its {kind} statement is compared with the {edition.run} run."
        for (day, kind), edition in against.items()
        if not run and edition.run != kind
    ]
    load_owners(con, home, used)
    pieces = _addressed(con, home, pieces, participant, warnings)

    given: defaultdict[tuple[str | None, date], list[Piece]] = defaultdict(list)
    for piece in pieces:
        given[piece.participant, piece.day].append(piece)
    rows = []
    for (owner, day), of_day in given.items():
        distinct, summed = _without_copies(of_day, warnings), set[Piece]()
        for ours in dict.fromkeys(against[day, piece.run].run for piece in distinct):
            kinds = [piece.run for piece in distinct if against[day, piece.run].run == ours]
            chosen = _statement(distinct, ours if ours in kinds else max(kinds, key=RUNS.index))
            rows += [(piece.sheet, owner, day, ours) for piece in chosen]
            summed.update(chosen)
        warnings += [f"{p} is set aside for another of that day." for p in distinct if p not in summed]
    con.execute(f"create temp table pairs (sheet, participant_id, trading_date, run) as values {values(rows)}")
    return used, warnings


def _our_editions(home: Home, pieces: Sequence[Piece], run: str | None) -> dict[tuple[date, str], Edition]:
    settled = editions(home, min(piece.day for piece in pieces), max(piece.day for piece in pieces))
    against = {}
    for day, kind in sorted({(piece.day, piece.run) for piece in pieces}):
        alike = [edition for edition in settled.get(day, []) if edition.run == (run or kind)]
        against[day, kind] = alike[0] if alike else edition_of(home, day, run)
    return against


def _addressed(
    con: Connection, home: Home, pieces: Sequence[Piece], participant: str | None, warnings: list[str]
) -> list[Piece]:
    """Each piece with its participant: the user's, else its header's, else the owner of its locations."""
    known = {name for (name,) in con.execute("select distinct participant_id from owners").fetchall()}
    owners = {(sheet, day): names for sheet, day, names in con.execute(sql_beside(__file__, "owners")).fetchall()}
    addressed = []
    for piece in pieces:
        name = participant or piece.participant or (piece.named if piece.named in known else None)
        if name is None:
            candidates = owners.get((piece.sheet, piece.day)) or _sole_owner(owners, piece.sheet)
            if not candidates:
                raise CmscError(f"No location on {piece} is a resource here. Say whose it is with --participant.")
            name = candidates[0]
            if candidates[1:]:
                warnings.append(
                    f"{piece} has locations of {', '.join(candidates)}. It is taken as {name}'s, who has the most "
                    "lines; --participant says otherwise."
                )
        if name not in known:
            require_participant(home, name, edition_of(home, piece.day), f"{piece.file}: ")
            known.add(name)
        addressed.append(replace(piece, participant=name))
    return addressed


def _sole_owner(owners: dict[tuple[int, date], list[str]], sheet: int) -> list[str]:
    """A day of uplift alone belongs to whoever owns the locations of the sheet's other days."""
    names = {name for (other, _), found in owners.items() if other == sheet for name in found}
    return list(names) if len(names) == 1 else []


def _without_copies(pieces: Sequence[Piece], warnings: list[str]) -> list[Piece]:
    kept: dict[tuple[str, int], Piece] = {}
    for piece in pieces:
        if (first := kept.setdefault((piece.run, piece.digest), piece)) is not piece:
            warnings.append(f"{piece} is the same as in {first.file}, and counts once.")
    return list(kept.values())


def _statement(pieces: Sequence[Piece], run: str) -> list[Piece]:
    """The pieces of this run and, if they hold only differences, those of the statement before it."""
    own = [piece for piece in pieces if piece.run == run]
    if len(own) > 1 and all(piece.is_whole for piece in own):
        raise CmscError(f"{own[0].participant} has {own[0]}, and a different one in {own[1].file}. Give one of them.")
    earlier = [piece.run for piece in pieces if RUNS.index(piece.run) < RUNS.index(run)]
    if not earlier or any(piece.repeats or piece.is_whole for piece in own):
        return own
    return _statement(pieces, max(earlier, key=RUNS.index)) + own
