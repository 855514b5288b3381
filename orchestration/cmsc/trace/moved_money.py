"""Whose money a new version moves, by participant and charge type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from cmsc.engine import sql_beside
from cmsc.engine.text import dollars
from cmsc.settlement.charges import every_line, label_of
from cmsc.store import Home, Version
from cmsc.store.reading import reading
from cmsc.store.views import attach_versions

MOVES_SHOWN = 20


class Move(NamedTuple):
    participant_id: str
    charge_type: int
    label: str
    was: Decimal
    becomes: Decimal

    def __str__(self) -> str:
        change = f"from {dollars(self.was)} to {dollars(self.becomes)}"
        if self.was == self.becomes:
            change = f"moves between days, and stays {dollars(self.was)} in all"
        return f"{self.participant_id}, charge type {self.charge_type}: {self.label} {change}"


def moved_money(home: Home, pairs: Sequence[tuple[Version, Version]]) -> dict[Version, list[Move]]:
    """What each new version moves against the old one that it is paired with."""
    moves: dict[Version, list[Move]] = {new: [] for _, new in pairs}
    together: defaultdict[tuple[str, str], list[tuple[Version, Version]]] = defaultdict(list)
    for old, new in pairs:
        together[new.kind, new.run].append((old, new))
    for own in together.values():
        olds, news = zip(*own, strict=True)
        by_day = {new.day: new for new in news}
        with reading(home, [*olds, *news], ["amounts"]) as con:
            for schema, versions in (("old", olds), ("new", news)):
                attach_versions(con, home, versions, tables=["amounts"], schema=schema)
                con.execute(f"create view {schema}.lines as {every_line(schema)}")
            moved = con.execute(sql_beside(__file__, "moved_money")).fetchall()
            for day, participant, charge_type, charge, *amounts in moved:
                moves[by_day[day]].append(Move(participant, charge_type, label_of(charge), *amounts))
    return moves


def move_lines(moves: Iterable[Move]) -> list[str]:
    """The moves of one or more days added up, the largest first."""
    totals: dict[tuple[str, int, str], Move] = {}
    for move in moves:
        before = totals.get(move[:3], move._replace(was=Decimal(0), becomes=Decimal(0)))
        totals[move[:3]] = move._replace(was=before.was + move.was, becomes=before.becomes + move.becomes)
    ranked = sorted(totals.values(), key=lambda move: (-abs(move.becomes - move.was), move))
    more = (
        [f"and {len(ranked) - MOVES_SHOWN:,} smaller changes, which `cmsc diff` lists"] if ranked[MOVES_SHOWN:] else []
    )
    return [*map(str, ranked[:MOVES_SHOWN]), *more]
