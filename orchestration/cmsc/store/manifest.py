"""A publication's manifest: its files, their columns, and all that they were made from."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

# Formats 1 and 2 list no columns. Their tables had these.
_FIRST_COLUMNS = {
    "delivered_energy": ("resource_id trading_date hour interval injected_mwh withdrawn_mwh estimated"),
    "cmsc_lines": (
        "participant_id resource_id trading_date hour interval product charge_type price market_mw dispatch_mw "
        "actual_mw op_market op_dispatch op_actual price_limit amount section credit reason_code issued_market_mw "
        "issued_dispatch_mw kind zone fuel tie_point_id"
    ),
    "recoveries": (
        "participant_id resource_id trading_date hour interval product section treatment credit claim amount "
        "left_on_line pool case_id position"
    ),
    "uplift_lines": ("participant_id trading_date hour amount charge_type pool weight total_weight remainder_cent"),
    "manual_lines": (
        "billing_period trading_date participant_id resource_id kind section charge_type amount comment pool weight "
        "total_weight remainder_cent"
    ),
    "withdrawals": ("participant_id trading_date hour weight"),
    "gaps": ("meter_id trading_date from_hour from_interval to_hour to_interval estimated"),
    "case_events": (
        "participant_id resource_id trading_date section case_id from_hour from_interval to_hour to_interval file line"
    ),
    "market_totals": ("trading_date hour cmsc_amount withdrawn_mwh"),
    "revised_schedules": (
        "participant_id resource_id trading_date hour interval product issued_market_mw issued_dispatch_mw factor "
        "market_mw dispatch_mw"
    ),
    "compliance": (
        "participant_id resource_id trading_date hour interval meter instructed_mw metered_mw deviation_mw deadband_mw"
    ),
}


@dataclass(frozen=True)
class Manifest:
    inputs: list[dict[str, Any]] = field(default_factory=list)  # the parsed files, which `Snapshot.stored` opens
    rules: str = ""  # the rulebook, as TOML
    own_data: bool = False
    allow_gaps: bool = False
    code: str = ""  # a digest of the release that computed it
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # of each table that it holds
    files: Mapping[str, str] = field(default_factory=dict)  # the SHA-256 of each
    runs: Mapping[str, str] = field(default_factory=dict)  # an invoice's: a hash of the runs of each period
    warnings: Sequence[str] = ()  # an invoice's
    written_off: Sequence[Sequence[str]] = ()  # a journal's: the fields of each movement that it wrote off
    booked: Any = ()  # a journal's: the versions that it booked

    @staticmethod
    def from_json(content: bytes) -> Manifest:
        stored = json.loads(content)
        first = {
            table: names.split() for table, names in _FIRST_COLUMNS.items() if f"{table}.parquet" in stored["files"]
        }
        return Manifest(
            **{"columns": first} | {it.name: stored[it.name] for it in fields(Manifest) if it.name in stored}
        )

    def made_from(self) -> dict[str, object]:
        """The part that a settlement writes."""
        return {name: getattr(self, name) for name in ("inputs", "rules", "own_data", "allow_gaps", "code", "columns")}
