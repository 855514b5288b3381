"""A case's two letters (3.5.6E): the notice of intent and the determination, each with the lines behind it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cmsc.deliveries.entries import entry_log
from cmsc.engine import Connection, install_macros, literal, records, sql_beside
from cmsc.engine.text import dollars
from cmsc.faults import CmscError, nearest
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.cases import known_cases, versions_with_events
from cmsc.runs.cases.events import events_in
from cmsc.runs.cases.trial import TABLES, refuse, tried
from cmsc.runs.period_inputs import PeriodInputs
from cmsc.runs.request import Request
from cmsc.settlement import period
from cmsc.settlement.cases import Case, CaseChanges
from cmsc.settlement.scope import BatchDay
from cmsc.settlement.units import RECOVERIES
from cmsc.store.reading import reading


def notice_of_intent(
    request: Request, snapshot: Snapshot, case_id: str, run: str | None = None, owner: str | None = None
) -> str:
    """One notice for each owner, or for this one. The case needs no row in `cases` yet, as the notice comes first."""
    case = next((case for case in known_cases(request, snapshot) if case.case_id == case_id), None)
    days = request.rulebook.value("case_response_days", request.today)
    with _claims(request, snapshot, case_id, run) as con:
        return _letters(request, con, "notice.txt", case_id, case, owner, response_days=days)


def letter_of_determination(
    request: Request, snapshot: Snapshot, case_id: str, run: str | None = None, owner: str | None = None
) -> str:
    """One letter for each owner, or for this one. Each owner's amount is worked out as the close does it."""
    with _claims(request, snapshot, case_id, run) as con:
        today = request.today
        cases = PeriodInputs(con, snapshot, request.rulebook).cases([BatchDay(today, today)]).get(today, [])
        case = next((case for case in cases if case.case_id == case_id), None)
        if not case or not case.determined_on:
            raise CmscError(f"Case {case_id} is not determined. `cmsc cases` shows where it stands.")
        period.take_cases(con, CaseChanges([], [case]))
        own = [fault for fault in period.case_faults(con) if (fault.file, fault.line) == (case.file, case.line)]
        refuse([*case.faults(), *own])
        taken = dict(con.execute("select participant_id, sum(amount) from case_takings group by all").fetchall())
        entry = entry_log(request.home).get(case.file)
        reasons = entry.signature.reason if entry else ""
        return _letters(request, con, "determination.txt", case_id, case, owner, taken=taken, reasons=reasons)


@contextmanager
def _claims(request: Request, snapshot: Snapshot, case_id: str, run: str | None) -> Iterator[Connection]:
    """The claims as `run` published them, or else with the events in force, so that a letter waits for no run."""
    events = events_in(snapshot)
    if not (own := [event for event in events if event.case_id == case_id]):
        named = {event.case_id for event in events if event.case_id}
        raise CmscError(f"No event names a case {case_id}.{nearest(case_id, named)} `cmsc cases` lists the cases.")
    versions = [version for version in versions_with_events(request, run) if case_id in version.summary.cases]
    if run and not versions:
        raise CmscError(f"No {run} run has an event of case {case_id}. Leave out --run.")
    with reading(request.home, versions, TABLES) if run else tried(request.home, snapshot, own) as con:
        install_macros(con)
        con.execute(f"set variable case_id = {literal(case_id)}")
        yield con


def _letters(
    request: Request, con: Connection, name: str, case_id: str, case: Case | None, owner: str | None, **more: object
) -> str:
    lines, events = (records(con, sql_beside(__file__, f"letter_{rows}")) for rows in ("lines", "events"))
    if not (owners := sorted({event["participant_id"] for event in events})):
        raise CmscError(f"The events that name case {case_id} are of a kind that needs no case.")
    if owner not in (None, *owners):
        raise CmscError(f"Case {case_id} has no event of {owner}. Its events are of {', '.join(owners)}.")
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), undefined=StrictUndefined, trim_blocks=True)
    templates.filters["dollars"] = dollars
    grounds = {unit.section: request.rulebook.entries[unit.name].about.split(". ")[0] for unit in RECOVERIES}
    return "\n\n".join(
        templates.get_template(name).render(
            case_id=case_id,
            case=case,
            participant=participant,
            events=list(own_events),
            grounds=grounds,
            lines=[line for line in lines if line["participant_id"] == participant],
            **more,
        )
        for participant, own_events in groupby(events, key=lambda event: event["participant_id"])
        if owner in (None, participant)
    )
