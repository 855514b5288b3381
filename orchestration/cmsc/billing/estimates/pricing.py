"""A batch like any other, in which telemetry or the dispatch stands in for each missing reading."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from cmsc.billing import lines
from cmsc.engine import query_on, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import CmscError, Fault, listed
from cmsc.ingest.checks import conflicts
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook.calendar import check_range, days_between, spans
from cmsc.runs import stages
from cmsc.runs.batch import Batch, in_batches, open_batch, touching
from cmsc.runs.day_plan import before_opening
from cmsc.runs.fingerprints import day_tables, days_with
from cmsc.runs.hashing import hash_of
from cmsc.runs.own_data import apart
from cmsc.runs.request import Request
from cmsc.runs.stored import BatchInputs
from cmsc.runs.waivers import Waivers, as_waived
from cmsc.settlement.charges import every_line
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY
from cmsc.store.estimates import Estimate, newest_days, store_estimates


@dataclass
class Estimation:
    made_on: date
    days: list[date] = field(default_factory=list)  # that were priced
    refused: list[date] = field(default_factory=list)
    rows: list[Estimate] = field(default_factory=list)
    unweighed: set[date] = field(default_factory=set)  # days on which some hours' uplift is left out
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault | str] = field(default_factory=list)

    def stop_if_refused(self) -> None:
        if self.refused:
            raise CmscError("\n".join([*listed(self.faults), f"Not estimated: {spans(self.refused)}."]))


def unsettled_days(request: Request, snapshot: Snapshot, first: date = date.min, last: date = date.max) -> list[date]:
    """Past days that have schedules and no run."""
    settled = {day for _, day in request.home.catalog.current(DAY)}
    ended = (day for day in days_with(snapshot, ["schedules"]) if day < (request.as_of or request.today))
    return sorted(day for day in ended if first <= day <= last and day not in settled)


def estimate_range(request: Request, first: date | None, last: date | None) -> Estimation:
    """What a person asks for. Without both dates, it prices the past days that are not settled."""
    check_range(first, last)
    snapshot = request.read_input()
    days = (
        days_between(first, last)
        if first and last
        else unsettled_days(request, snapshot, first or date.min, last or date.max)
    )
    made = estimate(request, snapshot, days)
    made.warnings[:0] = [*snapshot.skipped, *map(str, snapshot.questions)]
    if made.unweighed:
        left_out = "uplift is left out of the hours in which a load has no reading, and so is any energy that it lacks."
        made.warnings.append(f"on {spans(made.unweighed)}, {left_out}")
    return made


def estimate(request: Request, snapshot: Snapshot, days: Sequence[date]) -> Estimation:
    """Price these days and store them. A refused day does not stop the others, and an equal estimate is stored once."""
    home, outcome = request.home, Estimation(request.as_of or request.today)
    scheduled = days_with(snapshot, ["schedules"])
    scope = _scope(request, sorted(scheduled.intersection(days)))
    rule, waivers = request.own_data_rule(), replace(request.waivers(), strict=False)
    own_days = rule.days(snapshot, scope)
    doubts = snapshot.doubts() + [doubt for day in scope for doubt in rule.doubts(day.trading_date, own_days)]
    sides = apart([day.trading_date for day in scope], own_days)
    for own, dates in (group for side in sides for batch in in_batches(side) for group in snapshot.by_standing(batch)):
        alike = [day for day in scope if day.trading_date in dates]
        inputs = BatchInputs(own, request.rulebook, alike, dates[0] in own_days, allow_gaps=True)
        with open_batch(inputs, home.settings.memory, home.work) as batch:
            batch.warnings += doubts
            rows = _price(batch, outcome, waivers)
        priced = [day.trading_date for day in batch.days]
        outcome.days += priced
        outcome.rows += rows
        _store(request, outcome.made_on, priced, rows)
    outcome.refused = sorted(set(days) - set(outcome.days))
    if unscheduled := set(days) - scheduled:
        cause = f"the input has no schedules of {spans(unscheduled)}"
        outcome.faults.append(Fault(cause, "An estimate needs a day's schedules, offers and prices"))
    return outcome


def _scope(request: Request, days: Sequence[date]) -> list[BatchDay]:
    """It estimates the preliminary run, so it sees no row that that run would not see."""
    issued = request.home.catalog.current(DAY, days[0], days[-1]) if days else {}
    run_dates = {day: request.for_run("preliminary").run_date(day, issued.get(("preliminary", day)))[0] for day in days}
    return [BatchDay(day, request.as_of or min(request.today, run_date)) for day, run_date in run_dates.items()]


def _price(batch: Batch, outcome: Estimation, waivers: Waivers) -> list[Estimate]:
    con, asked = batch.con, list(batch.days)
    batch.refuse(batch.snapshot.faults(*day_tables(batch.own_data)))
    batch.refuse(fault for day in asked for fault in before_opening(batch.rules, day.trading_date))
    stages.stage(batch)
    stages.check(batch)
    batch.refuse(find(con, sql_beside(__file__, "lacking")))
    stages.totalize(batch)
    con.execute(sql_beside(__file__, "stand_ins"))
    _refuse_bad_telemetry(batch)
    stages.settle(batch)
    batch.refuse(
        replace(doubt, first_day=day.trading_date, last_day=day.trading_date)
        for day in batch.days
        for doubt in waivers.refusals(touching(batch.warnings, day), day.trading_date)
    )
    con.execute(sql_beside(lines.__file__, "macros"))
    amounts = query_on(__file__, "amounts", every_line=f"({every_line()})") + " order by all"
    rows = [Estimate(outcome.made_on, *row) for row in con.execute(amounts).fetchall()]

    unweighed = {day for (day,) in con.execute("select distinct trading_date from unweighed_hours").fetchall()}
    outcome.unweighed |= unweighed & {day.trading_date for day in batch.days}
    outcome.faults += [fault for day in asked for fault in touching(batch.faults, day)]
    # A warning that names no file is about the uplift, which such days leave out.
    warned = (warning for day in batch.days for warning in as_waived(touching(batch.warnings, day)))
    outcome.warnings += [it for it in warned if it.file or it.doubt or it.first_day not in unweighed]
    return rows


def _refuse_bad_telemetry(batch: Batch) -> None:
    """No settlement reads telemetry, so its faults matter only on the days that lack a reading."""
    lacking = {day for (day,) in batch.con.execute("select distinct trading_date from stand_ins").fetchall()}
    faults = batch.snapshot.faults("telemetry") + conflicts(batch.con, ["telemetry"]) if lacking else []
    batch.refuse(
        replace(fault, first_day=day.trading_date, last_day=day.trading_date)
        for day in list(batch.days)
        if day.trading_date in lacking
        for fault in touching(faults, day)
    )


def _store(request: Request, made_on: date, days: Sequence[date], rows: Sequence[Estimate]) -> None:
    digests = {day: hash_of(made_on, [row for row in rows if row.trading_date == day]) for day in days}
    newest = {day: stored.digest for day, stored in newest_days(request.home).items()}
    if changed := {day: digest for day, digest in digests.items() if digest != newest.get(day)}:
        store_estimates(request.home, made_on, changed, rows, request.signature)
