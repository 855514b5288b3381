"""Table 3: what converting the schedules changes in a year, by the study's rule of thumb and exactly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from cmsc.engine import literal, sql_beside
from cmsc.engine.ratios import Exact, rounded
from cmsc.faults import CmscError
from cmsc.reports.study.table import StudyTable
from cmsc.reports.whatif import Scenario
from cmsc.rulebook import Period, Rulebook
from cmsc.runs.stored import inputs_of
from cmsc.store import Home, Version

ON, OFF, BOTH, OTHERS, ALL = "constrained on", "constrained off", "fossil and hydro", "all other lines", "total"


@dataclass(frozen=True)
class RuleOfThumb:
    annual_cmsc: Fraction
    decrease: Fraction


def rule_of_thumb(on: Exact, off: Exact, months: Exact, loss_pct: Exact) -> dict[str, RuleOfThumb]:
    """Study, 5.5.4: a loss of f adds f to constrained-on credits, and takes f from constrained-off ones."""
    loss = Fraction(loss_pct) / 100
    annual_on, annual_off = (Fraction(paid) * 12 / Fraction(months) for paid in (on, off))
    return {
        ON: RuleOfThumb(annual_on, -loss * annual_on),
        OFF: RuleOfThumb(annual_off, loss * annual_off),
        BOTH: RuleOfThumb(annual_on + annual_off, loss * (annual_off - annual_on)),
    }


def months_in(days: Iterable[date]) -> Fraction:
    """A day is its share of its month, so that May to December is exactly eight."""
    return sum((Fraction(1, Period.of(day).last.day) for day in days), Fraction(0))


def study_fuels(rules: Rulebook, day: date) -> list[str]:
    return [fuel.lower() for fuel in rules.value("study_fuels", day)]


def impact_table(
    home: Home, days: Sequence[Version], rules: Rulebook, progress: Callable[[str], None] = lambda doing: None
) -> StudyTable:
    traded, last = [version for version in days if version.traded], days[-1].day
    if not traded:
        raise CmscError("No day in that range has schedules or readings, so there is nothing to scale to a year.")
    months, fuels = months_in(version.day for version in traded), study_fuels(rules, last)
    progress("Settling without conversion")
    unconverted = _paid(home, traded, "dmp_conversion = false", fuels)
    rows = []
    for loss in dict.fromkeys(rules.value(f"study_{end}_loss_pct", last) for end in ("low", "high")):
        progress(f"Settling at a loss of {loss} %")
        converted = _paid(home, traded, f"dmp_conversion = true\nflat_loss_pct = {loss:f}", fuels)
        estimates = rule_of_thumb(unconverted[ON], unconverted[OFF], months, loss)
        rows += [
            {
                "loss_pct": loss,
                "lines": name,
                "annual_cmsc": rounded(unconverted[name] * 12 / months, 2),
                "decrease_by_rule": rounded(estimates[name].decrease, 2) if name in estimates else None,
                "decrease_exact": rounded((unconverted[name] - converted[name]) * 12 / months, 2),
            }
            for name in (ON, OFF, BOTH, OTHERS, ALL)
        ]
    about = (
        f"Dollars a year, scaled from {len(traded):,} days, against CMSC without conversion. Constrained on and off "
        "are the energy lines of fossil and hydroelectric generators. The exact figure settles the days both ways."
    )
    none_studied = "no generator with a fuel in `study_fuels` was paid for energy, so the rule of thumb gives 0."
    warnings = [] if unconverted[ON] or unconverted[OFF] else [none_studied]
    return StudyTable(3, "Annualized decrease in CMSC", about, rows, warnings)


def _paid(home: Home, days: Sequence[Version], overrides: str, fuels: list[str]) -> dict[str, Fraction]:
    paid: defaultdict[str, Fraction] = defaultdict(Fraction)
    for batch_inputs in inputs_of(home, days):
        with Scenario(overrides).settled(batch_inputs, home.settings.memory) as batch:
            batch.con.execute(f"set variable study_fuels = {literal(fuels)}::varchar[]")
            amount: Decimal
            for studied, is_on, amount in batch.con.execute(sql_beside(__file__, "impact")).fetchall():
                for name in (ON if is_on else OFF, BOTH, ALL) if studied else (OTHERS, ALL):
                    paid[name] += Fraction(amount)
    return paid
