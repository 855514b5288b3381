"""The notice of intent to recover (3.5.6E), with the lines behind it."""

from __future__ import annotations

from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cmsc.engine import literal, records, sql_beside
from cmsc.faults import CmscError, nearest
from cmsc.runs.cases import versions_with_events
from cmsc.runs.request import Request
from cmsc.settlement.cases import Case
from cmsc.settlement.units import RECOVERIES
from cmsc.store.reading import reading


def notice_of_intent(request: Request, case_id: str, cases: list[Case], run: str | None, owner: str | None) -> str:
    """One notice for each owner, or for this one. The case needs no row in `cases` yet, as the notice comes first."""
    versions = versions_with_events(request, run)
    if not (own := [version for version in versions if case_id in version.summary.cases]):
        if any(case.case_id == case_id for case in cases):
            raise CmscError(f"No settled day has an event of case {case_id}. Settle its days first.")
        named = {other for version in versions for other in version.summary.cases}
        raise CmscError(f"There is no case {case_id}.{nearest(case_id, named)} `cmsc cases` lists them.")
    with reading(request.home, own, ["case_events", "recoveries", "cmsc_lines"]) as con:
        con.execute(f"set variable case_id = {literal(case_id)}")
        lines = records(con, sql_beside(__file__, "notice_lines"))
        events = records(
            con, "select * exclude (run) from case_events where case_id = getvariable('case_id') order by all"
        )
    owners = sorted({event["participant_id"] for event in events})
    if owner not in (None, *owners):
        raise CmscError(f"Case {case_id} has no event of {owner}. Its events are of {', '.join(owners)}.")
    template = Environment(
        loader=FileSystemLoader(Path(__file__).parent), undefined=StrictUndefined, trim_blocks=True
    ).get_template("notice.txt")
    grounds = {unit.section: request.rulebook.entries[unit.name].about.split(". ")[0] for unit in RECOVERIES}
    return "\n\n".join(
        template.render(
            case_id=case_id,
            case=next((case for case in cases if case.case_id == case_id), None),
            participant=participant,
            events=list(own_events),
            grounds=grounds,
            lines=[line for line in lines if line["participant_id"] == participant],
            response_days=request.rulebook.value("case_response_days", request.today),
        )
        for participant, own_events in groupby(events, key=lambda event: event["participant_id"])
        if owner in (None, participant)
    )
