"""Which columns each column of the published tables is made from. The rules' part comes from their units."""

from __future__ import annotations

from cmsc.settlement.charges import SWITCHED
from cmsc.settlement.units import CLAIMING_UNITS, UNITS

SCHEDULES, RESOURCES = "converted_schedules", "stg_resources"


def _copied(asset: str, *columns: str) -> dict[str, list[str]]:
    return {column: [f"{asset}.{column}"] for column in columns}


def _alike(columns: tuple[str, ...], sources: list[str]) -> dict[str, list[str]]:
    return dict.fromkeys(columns, sources)


_PROFIT = ["stg_prices.price", "converted_offers.curve", f"{RESOURCES}.kind"]
_ACTUAL = [
    "delivered_energy.injected_mwh",
    "delivered_energy.withdrawn_mwh",
    f"{SCHEDULES}.dispatch_mw",
    f"{SCHEDULES}.actual_mw",
]
_CREDIT = [*_PROFIT, f"{SCHEDULES}.market_mw", *_ACTUAL]
_READ_BY_RULES = sorted({column for unit in UNITS for column in unit.columns})
_CLAIM = ["cmsc_lines.credit", *sorted({column for unit in CLAIMING_UNITS for column in unit.columns})]
_HOURLY_POOL = ["cmsc_lines.amount", "stg_market_totals.cmsc_amount"]
_PERIOD_POOL = ["recoveries.amount", "stg_cases.amount", "stg_period_amounts.amount"]

LINEAGE: dict[str, dict[str, list[str]]] = {
    "cmsc_lines": {
        **_copied(RESOURCES, "participant_id", "kind", "zone", "fuel", "tie_point_id"),
        **_copied(SCHEDULES, "resource_id", "trading_date", "product", "market_mw", "dispatch_mw"),
        **_copied(SCHEDULES, "issued_market_mw", "issued_dispatch_mw", "reason_code"),
        "hour": [f"{SCHEDULES}.slot"],
        "interval": [f"{SCHEDULES}.slot"],
        "charge_type": [f"{SCHEDULES}.product"],
        "price": ["stg_prices.price"],
        "actual_mw": _ACTUAL,
        "op_market": [*_PROFIT, f"{SCHEDULES}.market_mw"],
        "op_dispatch": [*_PROFIT, f"{SCHEDULES}.dispatch_mw"],
        "op_actual": [*_PROFIT, *_ACTUAL],
        "price_limit": _PROFIT,
        "credit": _CREDIT,
        "amount": sorted({*_CREDIT, *_READ_BY_RULES}),
        "section": _READ_BY_RULES,
    },
    "recoveries": {
        **_copied("cmsc_lines", "participant_id", "resource_id", "trading_date", "hour", "interval", "product"),
        **_copied("cmsc_lines", "credit"),
        **_copied("stg_events", "case_id"),
        **_alike(("section", "treatment", "pool", "position"), ["stg_events.kind", "cmsc_lines.section"]),
        **_alike(("claim", "amount", "left_on_line"), _CLAIM),
    },
    "withdrawals": {
        **_copied(RESOURCES, "participant_id"),
        **_copied("delivered_energy", "trading_date", "hour"),
        "weight": ["delivered_energy.withdrawn_mwh", "stg_schedules.dispatch_mw"],
    },
    "uplift_lines": {
        **_copied("withdrawals", "participant_id", "trading_date", "hour", "weight"),
        "pool": _HOURLY_POOL,
        "total_weight": ["withdrawals.weight", "stg_market_totals.withdrawn_mwh"],
        **_alike(("amount", "remainder_cent"), [*_HOURLY_POOL, "withdrawals.weight"]),
    },
    "charge_lines": {
        **_copied(RESOURCES, "participant_id", "resource_id", "trading_date", "zone"),
        **_alike(("quantity", "price", "amount"), sorted({column for charge in SWITCHED for column in charge.reads})),
    },
    "manual_lines": {
        "participant_id": ["recoveries.participant_id", "withdrawals.participant_id"],
        "resource_id": ["recoveries.resource_id"],
        "billing_period": [
            "recoveries.trading_date",
            "stg_cases.determined_on",
            "stg_period_amounts.billing_period",
        ],
        **_alike(("section", "charge_type"), ["recoveries.section", "stg_period_amounts.section"]),
        "comment": ["stg_period_amounts.comment", "stg_adjustments.comment"],
        "pool": _PERIOD_POOL,
        **_alike(("weight", "total_weight"), ["withdrawals.weight"]),
        "amount": [*_PERIOD_POOL, "withdrawals.weight", "stg_adjustments.amount"],
    },
}


def parents(asset: str) -> list[str]:
    return sorted({source.split(".")[0] for sources in LINEAGE[asset].values() for source in sources})
