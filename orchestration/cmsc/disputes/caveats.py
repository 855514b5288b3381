"""What our own amounts rest on that the operator's may not. A notice must say so."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.causes import DifferingLine
from cmsc.faults import DOUBTS
from cmsc.store import DAY, Home, Version
from cmsc.store.reading import sources_of

HOURLY_PRICES = (
    "Our calculation uses hourly prices where we had no five-minute price, which may explain the differences."
)


def has_hourly_prices(version: Version) -> bool:
    return any(warning.code == "hourly-prices" for warning in version.warnings)


def caveats_of(home: Home, ours: StatementDay, lines: Sequence[DifferingLine]) -> list[str]:
    """They give a doubt's kind alone, since its own words may name another participant's resources."""
    versions = [version for version in ours.standing if version.kind == DAY]
    if any(line["record_type"] == "MP" for line in lines):
        closes = [version for version in ours.standing if version.kind != DAY]
        versions += [version for close in closes for version in (close, *sources_of(home, close))]
    waived = sorted({warning.doubt for version in versions for warning in version.warnings if warning.doubt})
    return [
        *([HOURLY_PRICES] if any(map(has_hourly_prices, versions)) else []),
        *(f"Our calculation rests on input with a doubt that we waived ({name}). {DOUBTS[name]}" for name in waived),
    ]
