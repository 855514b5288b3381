"""Table 2: how far operational meters read above revenue meters."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cmsc.engine import records, scalar, sql_beside
from cmsc.engine.ratios import percent, rounded
from cmsc.ingest.snapshot import Snapshot
from cmsc.reports.metering import HOW_TO_ADD_TELEMETRY, meter_days, some_of
from cmsc.reports.study.impact import study_fuels
from cmsc.reports.study.table import StudyTable
from cmsc.rulebook import Rulebook
from cmsc.store import Home, Version

TITLE = "Operational against revenue meters"
AS_STUDIED = "fossil and adjusted hydro"  # the study leaves out outliers among hydro plants alone
Plant = dict[str, Any]


def meters_table(home: Home, days: Sequence[Version], telemetry: Snapshot, rules: Rulebook) -> StudyTable:
    with meter_days(home, days, telemetry) as con:
        generators = records(con, sql_beside(__file__, "plants"))
        intervals = scalar(con, sql_beside(__file__, "intervals"))
    most_mw = rules.value("study_outlier_mw", days[-1].day)
    about = (
        "Each group's average difference, and its share of their dispatch. Positive means that the operational meter "
        f"reads higher. Adjusted figures leave out plants that differ by more than {most_mw} MW on average. "
        f"The row “{AS_STUDIED}” leaves out only hydro plants, as the study does."
    )
    plants = [plant for plant in generators if plant["intervals"]]
    if not plants:
        cause = "Table 2 is empty: no generator has both telemetry and a revenue meter in that range."
        return StudyTable(2, TITLE, about, [], [f"{cause} {HOW_TO_ADD_TELEMETRY}"])

    groups = [(fuel, [p for p in plants if p["fuel"] == fuel]) for fuel in sorted({p["fuel"] for p in plants})]
    if studied := [plant for plant in plants if plant["fuel"] in study_fuels(rules, days[-1].day)]:
        groups.append(("fossil and hydro", studied))
        groups.append((AS_STUDIED, studied))
    hydro = [fuel.lower() for fuel in rules.value("study_hydro_fuels", days[-1].day)]
    rows = []
    for name, group in [*groups, ("total", plants)]:
        kept = [p for p in group if not _is_outlier(p, most_mw) or (name == AS_STUDIED and p["fuel"] not in hydro)]
        adjusted = {f"adjusted_{column}": cell for column, cell in _differences(kept, intervals).items()}
        rows.append({"fuel": name} | _differences(group, intervals) | adjusted)

    warnings = []
    if unpaired := [plant["resource_id"] for plant in generators if not plant["intervals"]]:
        warnings.append(f"Table 2 leaves out generators with no telemetry or no revenue meter: {some_of(unpaired)}.")
    if idle := [row["fuel"] for row in rows if row["pct_of_dispatch"] is None]:
        warnings.append(f"Table 2 has a blank percentage where there was no dispatch to divide by: {some_of(idle)}.")
    if emptied := [row["fuel"] for row in rows if row["adjusted_pct_of_dispatch"] is None and row["fuel"] not in idle]:
        cause = f"every plant that was dispatched differs by more than {most_mw} MW"
        warnings.append(f"Table 2 has no adjusted percentage where {cause}: {some_of(emptied)}.")
    return StudyTable(2, TITLE, about, rows, warnings)


def _is_outlier(plant: Plant, most_mw: Decimal) -> bool:
    return bool(abs(plant["difference_mw"]) > most_mw * plant["intervals"])


def _differences(plants: Sequence[Plant], intervals: int) -> dict[str, object]:
    difference = sum(plant["difference_mw"] for plant in plants)
    return {
        "plants": len(plants),
        "mw": rounded(Fraction(difference) / intervals, 3),
        "pct_of_dispatch": percent(difference, sum(plant["dispatch_mw"] for plant in plants)),
    }
