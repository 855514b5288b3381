"""Whose statement each piece is. The operator's own files need not say."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from cmsc.billing.owners import require_participant
from cmsc.billing.statement_days import StatementDay, statement_day_of
from cmsc.disputes.pieces import Piece
from cmsc.engine import Connection, literal, sql_beside
from cmsc.faults import CmscError
from cmsc.store import DAY, Home
from cmsc.store.reading import reading


def addressed(
    con: Connection, home: Home, pieces: Mapping[Piece, StatementDay], participant: str | None, warnings: list[str]
) -> list[Piece]:
    """Each piece with its participant: the user's, else its header's, else the owner of its locations or its uplift."""
    known = {name for (name,) in con.execute("select distinct participant_id from owners").fetchall()}
    owners = {(sheet, day): names for sheet, day, names in con.execute(sql_beside(__file__, "sql/owners")).fetchall()}
    found = []
    for piece, ours in pieces.items():
        name = participant or piece.participant or (piece.named if piece.named in known else None)
        if name is None and (candidates := owners.get((piece.sheet, piece.day)) or _sole_owner(owners, piece.sheet)):
            name = candidates[0]
            if candidates[1:]:
                warnings.append(
                    f"{piece} has locations of {', '.join(candidates)}. It is taken as {name}'s, who has the most "
                    "lines; --participant says otherwise."
                )
        name = name or _by_uplift(con, home, piece, ours, sorted(known), warnings)
        if name not in known:
            require_participant(home, name, statement_day_of(home, piece.day), f"{piece.file}: ")
            known.add(name)
        found.append(replace(piece, participant=name))
    return found


def _sole_owner(owners: dict[tuple[int, date], list[str]], sheet: int) -> list[str]:
    """A day of uplift alone belongs to whoever owns the locations of the sheet's other days."""
    names = {name for (other, _), found in owners.items() if other == sheet for name in found}
    return list(names) if len(names) == 1 else []


def _by_uplift(
    con: Connection, home: Home, piece: Piece, ours: StatementDay, known: Sequence[str], warnings: list[str]
) -> str:
    """A statement that names none of our resources is the only participant's, or is known by its uplift."""
    own = f"from stated where sheet = {piece.sheet} and trading_date = {literal(piece.day)}"
    has_locations = con.execute(f"{own} and record_type = 'DP' and resource_id != '' limit 1").fetchall()
    if len(known) == 1:
        if has_locations:
            warnings.append(f"no location on {piece} is a resource here. It is taken as {known[0]}'s.")
        return known[0]
    if not has_locations:
        stated = dict(con.execute(f"select hour, sum(amount) {own} and grain = 'hour' group by hour").fetchall())
        with reading(home, [version for version in ours.standing if version.kind == DAY], ["uplift_lines"]) as run:
            lines = run.execute("select participant_id, hour, amount from uplift_lines").fetchall()
        agreeing = Counter(name for name, hour, amount in lines if stated.get(hour) == amount)
        likeliest = [name for name, hours in agreeing.items() if hours == max(agreeing.values())]
        if len(likeliest) == 1:
            warnings.append(
                f"{piece} names no location. It is taken as {likeliest[0]}'s, whose uplift it has in "
                f"{agreeing[likeliest[0]]} of {len(stated)} hours; --participant says otherwise."
            )
            return str(likeliest[0])
    raise CmscError(
        f"No location on {piece} is a resource here. Say whose it is with --participant, "
        "and the resource that each location is likely to be will be named."
    )
