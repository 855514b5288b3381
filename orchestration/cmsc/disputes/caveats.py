"""What our own amounts rest on that the operator's may not. A notice must say so."""

from __future__ import annotations

from cmsc.billing.statement_days import StatementDay
from cmsc.faults import DOUBTS
from cmsc.store import DAY, Home, Version
from cmsc.store.reading import sources_of

HOURLY_PRICES = (
    "Our calculation uses hourly prices where we had no five-minute price, which may explain the differences."
)


def has_hourly_prices(version: Version) -> bool:
    return any(warning.code == "hourly-prices" for warning in version.warnings)


def caveats_of(home: Home, ours: StatementDay, *, manual: bool) -> list[str]:
    """A `manual` line rests on a close and on all its days.

    A caveat names only a doubt's kind, since the doubt's own words may name another participant's resources.
    """
    versions = [version for version in ours.standing if version.kind == DAY]
    if manual:
        closes = [version for version in ours.standing if version.kind != DAY]
        versions += [version for close in closes for version in (close, *sources_of(home, close))]
    waived = sorted({warning.doubt for version in versions for warning in version.warnings if warning.doubt})
    return [
        *([HOURLY_PRICES] if any(map(has_hourly_prices, versions)) else []),
        *(f"Our calculation rests on input with a doubt that we waived ({name}). {DOUBTS[name]}" for name in waived),
    ]
