"""A report's numbers, from the published tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmsc.analysis.report.scope import Scope
from cmsc.engine import Connection, literal, records, sql_beside
from cmsc.faults import CmscError, nearest
from cmsc.store import Home, Version
from cmsc.store.reading import reading, selected
from cmsc.store.views import attach_versions

Rows = list[dict[str, Any]]
QUERIES = ("charge_types", "hours", "fuels", "resources", "claims", "postings", "estimates", "revisions")
COMPARED = ("preliminary", "final")


@dataclass(frozen=True)
class Figures:
    charge_types: Rows
    hours: Rows
    fuels: Rows
    resources: Rows
    claims: Rows
    postings: Rows
    estimates: Rows
    revisions: Rows
    gaps: Rows
    compared: list[Version]  # the days, and the close, that have both a preliminary and a final run


def figures_of(home: Home, scope: Scope) -> Figures:
    with reading(home, scope.versions) as con:
        runs = {run: selected(home, run, scope.period.first, scope.period.last) for run in COMPARED}
        in_both = set.intersection(*({(v.kind, v.day) for v in versions} for versions in runs.values()))
        runs = {run: [v for v in versions if (v.kind, v.day) in in_both] for run, versions in runs.items()}
        attach_versions(con, home, [v for versions in runs.values() for v in versions], schema="both_runs")
        con.execute(f"set variable participant = {literal(scope.participant)}::varchar")
        con.execute(sql_beside(__file__, "queries/views"))
        if scope.participant:
            _check_participant(con, scope.participant, scope)
        found = {name: records(con, sql_beside(__file__, f"queries/{name}")) for name in QUERIES}
        # A meter has no owner, so its gaps belong to the whole market's report.
        gaps = [] if scope.participant else records(con, sql_beside(__file__, "queries/gaps"))
    return Figures(**found, gaps=gaps, compared=runs["final"])


def _check_participant(con: Connection, participant: str, scope: Scope) -> None:
    tables = ("cmsc_lines", "uplift_lines", "manual_lines", "withdrawals")
    known = [
        name for (name,) in con.execute(" union ".join(f"select participant_id from {t}" for t in tables)).fetchall()
    ]
    if participant not in known:
        raise CmscError(f"{participant} has no lines in {scope.period}.{nearest(participant, known)}")
