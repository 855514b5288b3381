"""Factors that are due for their annual review, or that the meters no longer bear out."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

from cmsc.engine import records, sql_beside
from cmsc.engine.models import build_models
from cmsc.engine.ratios import percent, rounded
from cmsc.ingest.snapshot import Snapshot
from cmsc.reports.factors.observed import Observed, observe
from cmsc.reports.metering import meter_days
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import open_batch, touching
from cmsc.runs.batch_inputs import stop_on
from cmsc.runs.stored import BatchInputs
from cmsc.settlement.scope import BatchDay
from cmsc.store import Home, Version

REVIEW_COLUMNS = ("resource_id", "method", "factor", "valid_from", "due_on", "observed", "drift_pct", "days", "finding")
STANDING = ("resources", "dmp_factors")


def review(
    home: Home, days: Sequence[Version], current: Snapshot, telemetry: Snapshot, rules: Rulebook, on: date
) -> list[dict[str, Any]]:
    """Every factor valid on a day, against the meters since it took effect. A sound one has no finding."""
    factors = _factors_on(on, current, rules, home.settings.memory)
    with meter_days(home, days, telemetry) as con:
        observed = observe(con, {row["resource_id"]: row["valid_from"] for row in factors if row["valid_from"]})
    return [_reviewed(row, observed.get(row["resource_id"]), rules, on) for row in factors]


def _factors_on(on: date, current: Snapshot, rules: Rulebook, memory: str) -> list[dict[str, Any]]:
    own_factors = rules.overridden('dmp_conversion = true\nflat_loss_pct = "none"')
    day = BatchDay(on, date.max, traded=False)
    with open_batch(BatchInputs(current.only(*STANDING), own_factors, [day]), memory) as batch:
        stages.stage(batch)
        stages.check(batch)
        stop_on(batch.faults + touching(current.faults(*STANDING), day), "No factor was reviewed.")
        build_models(batch.con, ["conversion_factors"])
        return records(batch.con, sql_beside(__file__, "review"))


def _reviewed(row: dict[str, Any], meters: Observed | None, rules: Rulebook, on: date) -> dict[str, Any]:
    findings = []
    if row["due_on"] and row["due_on"] < on:
        findings.append("due")
    elif row["method"] == "correlation" and not row["valid_from"]:
        findings.append("undated")
    observed = meters.factor if meters and not meters.obstacle else None
    drift = percent(observed - row["factor"], row["factor"], 3) if observed else None
    if drift and abs(drift) > rules.value("factor_drift_pct", on):
        findings.append("drifted")
    return row | {
        "factor": rounded(row["factor"], 6),
        "observed": observed,
        "drift_pct": drift,
        "days": meters.days if meters else 0,
        "finding": ", ".join(findings),
    }
