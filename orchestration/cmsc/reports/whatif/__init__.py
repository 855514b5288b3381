"""A settled range, settled again under other rules or with extra input. Nothing is published."""

from cmsc.reports.whatif.compare import Comparison, what_if
from cmsc.reports.whatif.scenario import Scenario, examples

__all__ = ["Comparison", "Scenario", "examples", "what_if"]
