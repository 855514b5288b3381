"""How an amount arose. Every number is replayed from what the version was settled on, and checked against the store."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date

from cmsc.engine.text import storable
from cmsc.faults import CmscError, UsageError, nearest
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import parse_day
from cmsc.runs.replay import Replay, among, replaying
from cmsc.runs.stored import by_publication
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import settle_advice, settled_day, sources_of
from cmsc.trace.explain import line, uplift
from cmsc.trace.explain.document import Explanation
from cmsc.trace.narrowing import Audience

UNALLOCATED = "UNALLOCATED"


def moment_of(text: str) -> date | Period:
    return Period.parse(text) if re.fullmatch(r"\d{4}-\d\d", text) else parse_day(text)


def explain(
    home: Home,
    name: str,
    when: date | Period,
    hour: int | None = None,
    interval: int | None = None,
    *,
    run: str | None = None,
    number: int | None = None,
    participant: bool = False,
    audience: Audience | None = None,
) -> Explanation:
    """An hour's lines or uplift, a day's totals, or a period's: a resource's totals, a participant's manual lines.

    An id that names both is the resource, unless `participant` is set. With an `audience`, a resource's lines are
    explained from what that participant may see.
    """
    name = storable(name)
    if hour is None:
        from cmsc.trace.overview.tables import explain_whole  # That module needs this package's documents.

        whole = explain_whole(home, name, when, run, number, participant)
        period = when if isinstance(when, Period) else Period.of(when)
        return whole or _explain_period(home, name, _closed_period(home, period, run, number))
    if isinstance(when, Period):
        raise UsageError(f"{when} is a billing period, which has no hour. Give a date, as {when.first}.")
    if hour not in range(1, 25) or interval not in (None, *range(1, 13)):
        raise UsageError("An hour is 1 to 24, and an interval 1 to 12.")
    with replaying(
        home, [settled_day(home, when, run, number)], {*line.KEYS, *uplift.STORED, "charge_lines"}
    ) as replay:
        owners = replay.owners
        if name in owners and not participant:
            return line.explain_lines(home, replay, name, hour, interval, audience)
        if name not in (*owners.values(), UNALLOCATED):
            raise CmscError(_not_on_day(replay, name, [*owners.values(), *(() if participant else owners)]))
        if interval:
            raise UsageError(f"{name} is a participant, and its uplift is hourly. Leave out the interval.")
        return uplift.explain_uplift(replay, name, hour)


def _not_on_day(replay: Replay, name: str, known: Iterable[str]) -> str:
    version = replay.version
    rows = f"{among('resource_id', [name])} or {among('participant_id', [name])}"
    places = replay.column(f"select cite(file_line) from inputs.resources where {rows} order by file_line limit 1")
    missing = f"The {version.run} run of {version.day} has no such resource or participant: {name}."
    if places:
        return f"{missing} See the validity and received dates at {places[0]}."
    return missing + nearest(name, known)


def _closed_period(home: Home, period: Period, run: str | None, number: int | None) -> Version:
    if versions := home.catalog.select(PERIOD, run, period.last, period.last, number):
        return versions[0]
    if number and home.catalog.select(PERIOD, run, period.last, period.last):
        raise CmscError(f"{period} has no version {number} of that run.")
    command = settle_advice(home, period.first, period.last, run)
    partial = " With --partial, days without data count as empty." if home.catalog.history(DAY) else ""
    raise CmscError(f"{period} has no {run or 'closed'} run. Close it with {command}.{partial}")


def _explain_period(home: Home, name: str, version: Version) -> Explanation:
    from cmsc.trace.explain.period import explain_period  # the close imports much that lines do not need

    with replaying(home, [version], ["manual_lines"]) as replay:
        explanation = explain_period(home, replay, name)
    if not explanation.ledgers and not explanation.disagreements:
        _check_participant(home, name, version)
    return explanation


def _check_participant(home: Home, name: str, period: Version) -> None:
    owners: dict[str, str] = {}
    known = {UNALLOCATED}
    for versions in by_publication(sources_of(home, period)):
        with replaying(home, versions, []) as replay:
            replay.load({"resources": "true"})
            pairs = replay.con.execute("select resource_id, participant_id from inputs.resources").fetchall()
        owners |= pairs
        known |= {owner for _, owner in pairs}
        if name in known:
            return
    hint = f" It is a resource of {owners[name]}." if name in owners else nearest(name, {*known, *owners})
    raise CmscError(f"{Period.of(period.day)} has no participant {name}.{hint}")
