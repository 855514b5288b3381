"""A settled range, settled again under other rules or with extra input. Nothing is published."""

from cmsc.analysis.whatif.compare import Comparison, what_if
from cmsc.analysis.whatif.scenario import Scenario, examples

__all__ = ["Comparison", "Scenario", "examples", "what_if"]
