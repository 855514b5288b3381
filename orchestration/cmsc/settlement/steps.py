"""The order of a day's settlement. A batch runs all of it, and `explain` the steps that its question needs.

A relation that no step makes is a dbt model. A name in quotes is a SQL file of this package.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cmsc.engine import Connection, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault, FaultCode
from cmsc.settlement.charges import lines as charges
from cmsc.settlement.exclusions import apply_exclusions
from cmsc.settlement.recoveries import measure_claims
from cmsc.settlement.step import Check, Severity, Step
from cmsc.settlement.unit import Unit, active, list_active_units, list_event_kinds
from cmsc.settlement.units import CLAIMING_UNITS, EVENT_UNITS, EXCLUSIONS, UNITS

REFUSAL, WARNING = Severity.REFUSAL, Severity.WARNING
LINES = ("lines", "lines_with_curves", "event_lines")


def event_steps() -> list[Step | Check]:
    """These need only the staging models, so a faulty event refuses its day before the other models are built."""
    return [
        Step(partial(list_event_kinds, units=EVENT_UNITS), reads=(), makes=("event_kinds",)),
        Check(_finding("event_faults"), reads=("event_kinds", "stg_events", "stg_resources"), severity=REFUSAL),
    ]


def day_steps(own_data: bool = False, allow_gaps: bool = False) -> list[Step | Check]:
    """From the models to the tables that a day publishes."""
    return [
        Step(
            _running("credit"),
            reads=(
                *("converted_schedules", "converted_offers", "delivered_energy", "conversion_factors"),
                *("stg_resources", "stg_prices", "stg_offers", "stg_events"),
            ),
            makes=("curves", "credits", *LINES),
        ),
        Check(_finding("credit_faults"), reads=("lines",), severity=REFUSAL),
        Check(
            _allowed_gaps if allow_gaps else _finding("reading_gaps"),
            reads=("meter_gaps", "meter_paths", "stg_meter_days"),
            severity=WARNING if allow_gaps else REFUSAL,
        ),
        Check(_finding("beyond_curve", doubt="beyond-curve"), reads=("lines",), severity=WARNING),
        Step(partial(list_active_units, units=UNITS), reads=("lines", "event_lines"), makes=("active_units",)),
        Step(apply_exclusions, reads=("active_units", *LINES), makes=("exclusions",), units=EXCLUSIONS),
        Step(
            measure_claims,
            reads=("active_units", "exclusions", *LINES),
            makes=("recoverable", "claims"),
            units=CLAIMING_UNITS,
        ),
        *(_unit_check(unit, unit.faults, severity=REFUSAL) for unit in UNITS if unit.faults),
        *(_unit_check(unit, unit.warnings, severity=WARNING) for unit in UNITS if unit.warnings),
        Step(
            _running("takings"),
            reads=("lines", "exclusions", "claims"),
            makes=("takings", "recoveries", "cmsc_lines"),
        ),
        Step(
            _running("withdrawals"),
            reads=("delivered_energy", "stg_schedules", "stg_resources"),
            makes=("withdrawals",),
        ),
        *(_own_data_uplift() if own_data else _uplift()),
        Step(charges.add_charges, reads=charges.READS, makes=("charge_lines",)),
        Check(_finding("charges/unpriced"), reads=("charge_lines",), severity=REFUSAL),
        Check(_finding("hourly_prices", code="hourly-prices"), ("lines", "charge_lines", "stg_prices"), WARNING),
        Step(_running("case_events"), reads=("event_kinds", "stg_events", "stg_resources"), makes=("case_events",)),
        Step(
            _running("day_tables"),
            reads=("stg_adjustments", "stg_market_totals", "meter_gaps"),
            makes=("manual_lines", "gaps", "market_totals"),
        ),
    ]


def _uplift() -> list[Step | Check]:
    return [
        Step(_running("uplift"), reads=("cmsc_lines", "withdrawals"), makes=("uplift_lines",)),
        Check(
            _finding("uplift_warnings", strict=True),
            reads=("uplift_lines", "withdrawals", "stg_resources"),
            severity=WARNING,
        ),
    ]


def _own_data_uplift() -> list[Step | Check]:
    reads = ("withdrawals", "stg_market_totals")
    return [
        Check(_finding("uplift_own_data_faults"), reads, severity=REFUSAL),
        Step(_running("uplift_own_data"), reads, makes=("uplift_lines",)),
        Check(_finding("uplift_own_data_warnings", strict=True), reads, severity=WARNING),
        Check(_finding("low_totals", doubt="low-totals"), reads, severity=WARNING),
    ]


def _running(name: str) -> Callable[[Connection], object]:
    return lambda con: con.execute(sql_beside(__file__, name))


def _finding(
    name: str, *, doubt: str = "", strict: bool = False, code: FaultCode = ""
) -> Callable[[Connection], list[Fault]]:
    return lambda con: find(con, sql_beside(__file__, name), doubt=doubt, strict=strict, code=code)


def _allowed_gaps(con: Connection) -> list[Fault]:
    gaps = _finding("reading_gaps", strict=True)(con)
    return [replace(gap, remedy="Its resources have no quantity there") for gap in gaps]


def _unit_check(unit: Unit, name: str, severity: Severity) -> Check:
    finding = _finding(f"{'exclusions' if unit in EXCLUSIONS else 'recoveries'}/{name}", strict=severity == WARNING)
    reads = ("active_units", "recoverable", "claims", *LINES)
    return Check(lambda con: finding(con) if active(con, [unit]) else [], reads, severity)
