"""Who owned what, as each published day saw it. The published tables name only participants with lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from cmsc.billing.statement_days import StatementDay
from cmsc.engine import Connection, literal, values
from cmsc.faults import CmscError, nearest
from cmsc.store import DAY, Home, Version
from cmsc.store.reading import reading, selected

UNALLOCATED = "UNALLOCATED"


def load_owners(con: Connection, home: Home, statement_days: Iterable[StatementDay]) -> None:
    """Create table `owners`: each statement day's resources, with their participants."""
    from cmsc.engine.models import model

    con.execute(
        """create temp table owners (
            run varchar, trading_date date, resource_id varchar, participant_id varchar, kind varchar, fuel varchar
        );
        create schema batch;
        create table batch.days (run varchar, trading_date date, as_of date)"""
    )
    days: defaultdict[tuple[int, str], list[Version]] = defaultdict(list)
    for statement_day in statement_days:
        for version in statement_day.standing:
            if version.kind == DAY:
                days[version.publication, statement_day.run].append(version)
    for (_, run), versions in days.items():
        _load_resources(con, home, versions[0])
        con.execute(
            f"""truncate batch.days;
            insert into batch.days values {values((run, version.day, version.as_of) for version in versions)};
            insert into owners
            select {literal(run)}, trading_date, resource_id, participant_id, kind, fuel
            from ({model("stg_resources").sql})"""
        )


def require_participant(
    home: Home, participant: str, statement_day: StatementDay | None = None, where: str = ""
) -> None:
    """An error, unless the statement day's resources, the latest day's or any published line names the participant."""
    versions = selected(home)
    days = [
        version for version in (*versions, *(statement_day.versions if statement_day else ())) if version.kind == DAY
    ]
    known = {UNALLOCATED}
    with reading(home, versions, ["manual_lines", "withdrawals"]) as con:
        for version in _latest(days, statement_day):
            _load_resources(con, home, version)
            known |= {name for (name,) in con.execute("select participant_id from inputs.resources").fetchall() if name}
        if participant not in known:
            listed = "select participant_id from manual_lines union select participant_id from withdrawals"
            known |= {name for (name,) in con.execute(listed).fetchall()}
    if participant not in known:
        names = sorted(known - {UNALLOCATED})
        listing = f" The participants are {', '.join(names[:10])}{', …' if names[10:] else '.'}"
        raise CmscError(f"{where}There is no participant {participant}.{nearest(participant, known) or listing}")


def _latest(days: list[Version], statement_day: StatementDay | None) -> list[Version]:
    newest = sorted(days, key=lambda version: version.day)[-1:]
    own = [version for version in days if statement_day and version.day == statement_day.day]
    return list({version.publication: version for version in newest + own}.values())


def _load_resources(con: Connection, home: Home, version: Version) -> None:
    from cmsc.ingest.load import load_inputs
    from cmsc.runs.stored import made_from

    load_inputs(con, made_from(home, [version]).snapshot, tables=["resources"])
