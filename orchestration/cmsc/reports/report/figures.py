"""A report's numbers, from the published tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmsc.engine import Connection, records, sql_beside
from cmsc.faults import CmscError, nearest
from cmsc.reports.report.desk import differences_in, estimates_against_runs
from cmsc.reports.report.scope import Scope
from cmsc.reports.report.warnings import warnings_of
from cmsc.reports.screens import Finding, screened
from cmsc.reports.screens.surroundings import Moment, surroundings
from cmsc.settlement.amendments import amendment_notes
from cmsc.store import Home, Version
from cmsc.store.reading import current_rules, selected
from cmsc.store.tables import OUTPUTS
from cmsc.store.views import attach_versions
from cmsc.trace.narrowing import narrow_warehouse
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.scope import Scope as WarehouseScope

Rows = list[dict[str, Any]]
QUERIES = (
    *("charge_types", "hours", "fuels", "resources", "claims", "postings", "shares", "estimates", "revisions"),
    *("gaps", "estimated_shares"),
)
LINES = ("cmsc_lines", "uplift_lines", "manual_lines")
FINDING_COLUMNS = (
    "screen",
    "participant_id",
    "resource_id",
    "trading_date",
    "from_hour",
    "to_hour",
    "at_risk",
    "evidence",
)
PICTURED = 3
COMPARED = ("preliminary", "final")


@dataclass(frozen=True)
class Figures:
    charge_types: Rows
    hours: Rows
    fuels: Rows
    resources: Rows
    claims: Rows
    postings: Rows
    shares: Rows
    estimates: Rows
    revisions: Rows
    gaps: Rows
    estimated_shares: Rows  # one row, if any share may rest on an estimated reading
    takings: Rows  # by resource and section: what the closes posted or, before any, what the days have claimed
    differences: Rows
    estimated_days: Rows
    findings: list[Finding]
    pictured: list[tuple[Finding, list[Moment]]]  # the largest, with the intervals around each
    unscreened: list[str]
    amendments: list[str]  # those that are not applied, and could touch these lines
    warnings: list[str]
    compared: list[Version]  # the days, and the close, that have both a preliminary and a final run

    @property
    def tables(self) -> dict[str, Rows]:
        """Those that JSON and the workbook hold."""
        findings = [{name: getattr(finding, name) for name in FINDING_COLUMNS} for finding in self.findings]
        names = (*QUERIES, "differences", "estimated_days")
        told = [{"warning": text} for text in (*self.warnings, *self.unscreened)]
        return {name: getattr(self, name) for name in names} | {"findings": findings, "warnings": told}


def figures_of(home: Home, scope: Scope) -> Figures:
    shown = WarehouseScope(home, scope.versions, sorted(scope.versions, key=lambda version: version.day))
    views = [f"latest.{table}" for table in OUTPUTS]
    with private_warehouse(shown, [*views, "inputs.resources"]) as con:
        runs = {run: selected(home, run, scope.first, scope.last) for run in COMPARED}
        in_both = set.intersection(*({(v.kind, v.day) for v in versions} for versions in runs.values()))
        runs = {run: [v for v in versions if (v.kind, v.day) in in_both] for run, versions in runs.items()}
        attach_versions(
            con, home, [v for versions in runs.values() for v in versions], tables=LINES, schema="both_runs"
        )
        con.execute("set search_path = 'latest,main'")
        con.execute(sql_beside(__file__, "queries/estimated_hours"))
        if scope.participant:
            _check_participant(con, scope.participant, scope)
            narrow_warehouse(con, scope.participant, [*views, *(f"both_runs.{table}" for table in LINES)])
        con.execute(sql_beside(__file__, "queries/views"))
        found = {name: records(con, sql_beside(__file__, f"queries/{name}")) for name in QUERIES}
        takings = records(con, sql_beside(__file__, f"queries/{'posted' if scope.closes else 'claimed'}"))
        amendments, warnings = amendment_notes(con, current_rules(home, None)), warnings_of(home, scope, con)
    screening = screened(home, scope.first, scope.last, participant=scope.participant)
    findings = screening.findings
    largest = [max(screening.stretches_of[finding], key=lambda it: it.at_risk) for finding in findings[:PICTURED]]
    return Figures(
        **found,
        takings=takings,
        differences=differences_in(home, scope),
        estimated_days=estimates_against_runs(home, scope),
        findings=findings,
        pictured=list(zip(findings, surroundings(home, largest, scope.participant), strict=False)),
        unscreened=screening.notes,
        amendments=amendments,
        warnings=warnings,
        compared=runs["final"],
    )


def _check_participant(con: Connection, participant: str, scope: Scope) -> None:
    tables = (*LINES, "withdrawals")
    known = [
        name for (name,) in con.execute(" union ".join(f"select participant_id from {t}" for t in tables)).fetchall()
    ]
    if participant not in known:
        raise CmscError(f"{participant} has no lines in {scope.name}.{nearest(participant, known)}")
