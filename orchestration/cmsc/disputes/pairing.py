"""Which of our runs each statement is set against."""

from __future__ import annotations

from collections import defaultdict
from datetime import date

from cmsc.billing.owners import load_owners
from cmsc.disputes.addressing import addressed
from cmsc.disputes.comparing import Pair
from cmsc.disputes.our_runs import OurRuns
from cmsc.disputes.pieces import Piece, in_force, pieces_of, statement_of
from cmsc.engine import Connection
from cmsc.rulebook import RUNS
from cmsc.store import Home


def pair_up(
    con: Connection, home: Home, run: str | None, participant: str | None, warnings: list[str]
) -> tuple[list[Piece], list[Pair]]:
    """Every piece with its participant, and the pieces that are summed for each run of ours. Creates `owners`."""
    pieces = pieces_of(con)
    our_runs = OurRuns(home, [piece.day for piece in pieces])
    against = {key: our_runs.against(*key, run) for key in sorted({(piece.day, piece.run) for piece in pieces})}
    warnings += [
        f"{day} has no {kind} run here, so its {kind} statement is compared with the {ours.run} run."
        for (day, kind), ours in against.items()
        if not run and ours.run != kind
    ]
    load_owners(con, home, dict.fromkeys(against.values()))
    pieces = addressed(con, home, {piece: against[piece.day, piece.run] for piece in pieces}, participant, warnings)

    given: defaultdict[tuple[str | None, date], list[Piece]] = defaultdict(list)
    for piece in pieces:
        given[piece.participant, piece.day].append(piece)
    pairs = []
    for (_, day), of_day in given.items():
        current, summed = in_force(con, of_day, warnings), set[Piece]()
        for ours in dict.fromkeys(against[day, piece.run] for piece in current):
            kinds = [piece.run for piece in current if against[day, piece.run] == ours]
            chosen = statement_of(current, ours.run if ours.run in kinds else max(kinds, key=RUNS.index), warnings)
            pairs.append(Pair(chosen, ours))
            summed.update(chosen)
        warnings += [f"{piece} is set aside for another of that day." for piece in current if piece not in summed]
    return pieces, pairs
