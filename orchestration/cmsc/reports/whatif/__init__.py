"""A settled range, settled again under other rules or with extra input. Nothing is published."""

from cmsc.reports.whatif.compare import WhatIf, what_if
from cmsc.reports.whatif.scenario import Scenario, examples

__all__ = ["Scenario", "WhatIf", "examples", "what_if"]
