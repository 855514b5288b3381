"""A report's numbers, from the published tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmsc.deliveries.reading import last_kept
from cmsc.engine import Connection, records, sql_beside
from cmsc.engine.connection import sql_list
from cmsc.faults import CmscError, nearest
from cmsc.reports.report.desk import differences_in, estimates_against_runs
from cmsc.reports.report.scope import ReportScope
from cmsc.reports.report.warnings import warnings_of
from cmsc.reports.screens import Finding, screened
from cmsc.reports.screens.decisions import reviewed
from cmsc.reports.screens.surroundings import Moment, surroundings
from cmsc.runs.cases import known_cases
from cmsc.runs.cases.postings import periods_that_posted
from cmsc.runs.request import Request
from cmsc.settlement.amendments import amendment_notes
from cmsc.settlement.cases import Case
from cmsc.settlement.charges import charge_types, label_of
from cmsc.settlement.charges.charge import NumberedType
from cmsc.store import Home, Version
from cmsc.store.reading import current_rules, rules_of, selected
from cmsc.store.views import EVERY_TABLE, attach_versions
from cmsc.trace.narrowing import narrow_warehouse
from cmsc.warehouse.contents import private_warehouse
from cmsc.warehouse.scope import Scope

Rows = list[dict[str, Any]]
QUERIES = (
    *("charge_types", "participants", "hours", "fuels", "resources", "largest_hours", "claims", "taken_from"),
    *("postings", "shares", "estimates", "revisions", "gaps", "estimated_shares"),
)
FINDING_COLUMNS = (
    *("screen", "participant_id", "resource_id", "trading_date", "from_hour", "to_hour", "at_risk", "evidence"),
    *("last_date", "finding_id"),
)
PICTURED = 3
COMPARED = ("preliminary", "final")


@dataclass(frozen=True)
class Figures:
    charge_types: Rows
    participants: Rows
    hours: Rows
    fuels: Rows
    resources: Rows
    largest_hours: Rows
    claims: Rows
    taken_from: Rows
    postings: Rows
    shares: Rows
    estimates: Rows
    revisions: Rows
    gaps: Rows
    estimated_shares: Rows  # one row, if any share may rest on an estimated reading
    takings: Rows  # by resource and section: what the closes posted or, before any, what the days have claimed
    differences: Rows
    estimated_days: Rows
    findings: list[Finding]  # those that are open
    decided: int  # how many more are dismissed, or have their events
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


def figures_of(home: Home, scope: ReportScope) -> Figures:
    request = Request.of(home, remembered=True)
    shown = Scope(home, scope.versions, sorted(scope.versions, key=lambda version: version.day))
    views = [f"latest.{table}" for table in EVERY_TABLE]
    with private_warehouse(shown, [*views, "inputs.resources"]) as con:
        runs = {run: selected(home, run, scope.first, scope.last) for run in COMPARED}
        in_both = set.intersection(*({(v.kind, v.day) for v in versions} for versions in runs.values()))
        runs = {run: [v for v in versions if (v.kind, v.day) in in_both] for run, versions in runs.items()}
        attach_versions(con, home, [*runs["preliminary"], *runs["final"]], tables=["amounts"], schema="both_runs")
        con.execute("set search_path = 'latest,main'")
        con.execute(sql_beside(__file__, "queries/estimated_hours"))
        if scope.participant:
            _check_participant(con, scope.participant, scope)
            narrow_warehouse(con, scope.participant, [*views, "both_runs.amounts"])
        con.execute(sql_beside(__file__, "queries/views"))
        cases = known_cases(request, last_kept(home))
        _name_closes_and_cases(con, request, scope, cases)
        found = {name: records(con, sql_beside(__file__, f"queries/{name}")) for name in QUERIES}
        found["charge_types"] = _labelled(home, scope, found["charge_types"])
        takings = records(con, sql_beside(__file__, f"queries/{'posted' if scope.closes else 'claimed'}"))
        amendments, warnings = amendment_notes(con, current_rules(home, None)), warnings_of(request, scope, cases, con)
    screening = screened(home, scope.first, scope.last, participant=scope.participant)
    findings = [one.finding for one in reviewed(home, screening) if one.state == "open"]
    largest = [max(screening.stretches_of[finding], key=lambda it: it.at_risk) for finding in findings[:PICTURED]]
    return Figures(
        **found,
        takings=takings,
        differences=differences_in(home, scope),
        estimated_days=estimates_against_runs(home, scope),
        findings=findings,
        decided=len(screening.findings) - len(findings),
        pictured=list(zip(findings, surroundings(home, largest, scope.participant), strict=False)),
        unscreened=screening.notes,
        amendments=amendments,
        warnings=warnings,
        compared=runs["final"],
    )


def _name_closes_and_cases(con: Connection, request: Request, scope: ReportScope, cases: list[Case]) -> None:
    """Tell `taken_from.sql` which claims these closes post, and which cases are determined."""
    determined = [case for case in cases if case.state(request.today) == "determined"]
    done = [*periods_that_posted(request.home, scope.closes), *(it.case_id for it in determined if it.amount == 0)]
    con.execute(f"set variable closed = {sql_list([close.day for close in scope.closes], 'date')}")
    con.execute(f"set variable determined = {sql_list([*done, *(it.case_id for it in determined)], 'varchar')}")
    con.execute(f"set variable done = {sql_list(done, 'varchar')}")


def _labelled(home: Home, scope: ReportScope, rows: Rows) -> Rows:
    """Each charge type is named as its days' rules declare it. A manual line may be booked under any of them."""
    declared: dict[int, NumberedType] = {}
    for version in {version.rules_hash: version for version in scope.versions}.values():
        declared |= charge_types(rules_of(home, version), version.day)
    labelled = []
    for row in rows:
        kind, charge = declared.get(row["charge_type"]), label_of(row["charge"])
        what = charge if not kind else kind.label if kind.charge == row["charge"] else f"{kind.label}: {charge}"
        figures = {name: row[name] for name in ("lines", "paid", "charged", "net")}
        labelled.append({"charge_type": str(row["charge_type"]), "what": what} | figures)
    return labelled


def _check_participant(con: Connection, participant: str, scope: ReportScope) -> None:
    known = [name for (name,) in con.execute(sql_beside(__file__, "queries/known_participants")).fetchall()]
    if participant not in known:
        raise CmscError(f"{participant} has no lines in {scope.name}.{nearest(participant, known)}")
