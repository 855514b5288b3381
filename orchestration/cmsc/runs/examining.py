"""The faults that keep a delivery from being kept: those that only its rows together with others show."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from cmsc.engine import connect
from cmsc.faults import Fault
from cmsc.ingest.checks import conflicts, every_curve_faults
from cmsc.ingest.checks.completeness import stray_readings
from cmsc.ingest.checks.years import mistyped_years
from cmsc.ingest.load import as_read
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import UNDATED
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Calendar, Period, Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import in_batches, open_batch
from cmsc.runs.fingerprints import STANDING, TRADING, days_with
from cmsc.runs.period_inputs import PERIOD_TABLES, stage_periods
from cmsc.runs.stored import BatchInputs
from cmsc.runs.waivers import Waivers
from cmsc.settlement.cases import visible_cases
from cmsc.settlement.period import item_faults
from cmsc.settlement.scope import BatchDay

EVERYTHING_RECEIVED = date.max


def examine(rules: Rulebook, memory: str, waivers: Waivers, snapshot: Snapshot, days: Collection[date]) -> list[Fault]:
    """What a day still lacks is no file's fault, so it is left out. So is a warning that only --strict refuses."""
    found = mistyped_years(snapshot) + (period_findings(snapshot, rules)[0] if UNDATED in days else [])
    found += _unwaived(waivers, snapshot.doubts(), [day for day in days if day != UNDATED])
    found += [doubt for doubt in snapshot.doubts(of_periods=True) if doubt.doubt and doubt.doubt not in waivers.allow]
    found += [before for day in days if day != UNDATED for before in _before_opening(snapshot, rules, day)]
    traded = days_with(snapshot, TRADING)
    for own, alike in snapshot.by_standing(day for day in days if day >= rules.opening_day):
        for dates in in_batches(alike):
            scope = [BatchDay(day, EVERYTHING_RECEIVED, day in traded) for day in dates]
            with open_batch(BatchInputs(own, rules, scope, own_data=True, allow_gaps=True), memory) as batch:
                # A resource whose own row cannot be read would make every file that names it look wrong.
                batch.refuse(snapshot.faults(*(table.name for table in STANDING)))
                found += conflicts(batch.con, ["telemetry"])
                stages.stage(batch)
                stages.check(batch)
                found += batch.faults + every_curve_faults(batch.con)
                stages.totalize(batch)
                found += [fault for fault in stray_readings(batch.con) if _stands_apart(snapshot, fault)]
                stages.settle(batch)
                found += _unwaived(waivers, batch.warnings, dates)
    return found


def _stands_apart(snapshot: Snapshot, stray: Fault) -> bool:
    """A few readings are kept if they may be the start of their day: alone in their file, or beside its other days."""
    days = {day for stored in snapshot.of("meters") if stored.name == stray.file for day in stored.days}
    distances = {abs(day - stray.first_day).days for day in days if stray.first_day} - {0}
    return bool(distances) and 1 not in distances


def _unwaived(waivers: Waivers, warnings: list[Fault], days: Collection[date]) -> list[Fault]:
    """Each doubt on each of these days that it refuses, as a waiver may hold for some of its days only."""
    return [
        replace(warning, first_day=day, last_day=day)
        for warning in warnings
        for day in days
        if warning.doubt and warning.touches(day, day, EVERYTHING_RECEIVED) and waivers.refuses(warning, day)
    ]


def _before_opening(snapshot: Snapshot, rules: Rulebook, day: date) -> list[Fault]:
    parts = snapshot.within(day, day).of(*TRADING) if day < rules.opening_day else []
    return [Fault("the market had not opened", "", stored.name, first_day=day, last_day=day) for stored in parts]


def period_findings(
    snapshot: Snapshot, rules: Rulebook, only_conflicts: bool = False
) -> tuple[list[Fault], list[Fault]]:
    """The faults and the warnings of the cases and period amounts, whatever their dates."""
    if not snapshot.of(*PERIOD_TABLES):
        return [], []
    with connect() as con:
        named = con.execute(f"select billing_period from ({as_read(snapshot, TABLES['period_amounts'])})")
        last_days = {Period.parse(text).last for (text,) in named.fetchall()} or {rules.opening_day}
        stage_periods(con, snapshot, rules, [BatchDay(day, EVERYTHING_RECEIVED) for day in last_days])
        faults = conflicts(con, PERIOD_TABLES)
        if only_conflicts:
            return faults, []
        cases = visible_cases(con, Calendar(rules)).get(min(last_days), [])
        faults += item_faults(con)
        for case in cases:
            faults += [replace(it, first_day=case.period.first, last_day=case.period.last) for it in case.faults()]
        return faults, [warning for case in cases for warning in case.warnings()]
