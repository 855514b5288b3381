"""What a rule may read, beside the line's own price, curve and quantities.

A unit lists the facts that it reads. The lineage takes their columns, `diff` blames a changed one, `explain` shows
them, and the manual names them.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Fact:
    name: str
    about: str
    columns: tuple[str, ...]  # each as model.column
    required: str = ""  # a column of the event or its resource that may not be blank


EVENT = Fact("event", "its event", ("stg_events.kind", "stg_events.from_slot", "stg_events.to_slot"))
EVENT_MW = Fact("event_mw", "the event's `mw`", ("stg_events.mw",), required="mw")
EVENT_PRICE = Fact("event_price", "the event's `price`", ("stg_events.price",), required="price")
MINIMUM_LOADING_POINT = Fact(
    "minimum_loading_point", "the minimum loading point", ("conversion_factors.mlp_mw",), required="mlp_mw"
)
ORIGINAL_OFFER = Fact(
    "original_offer",
    "the offer of the event's `original_resource_id`",
    ("stg_events.original_resource_id", "stg_offers.curve", "conversion_factors.factor_e11"),
    required="original_resource_id",
)
ZONE = Fact("zone", "the resource's zone", ("stg_resources.zone",))
PREDISPATCH = Fact("predispatch", "`predispatch_mw`", ("converted_schedules.predispatch_mw",))
REASON_CODES = Fact("reason_codes", "the `reason_code` of every product", ("converted_schedules.reason_code",))
ADJACENT_HOURS = Fact(
    "adjacent_hours",
    "the energy bids and schedules of the hour and of those before and after it",
    (
        "stg_offers.curve",
        "stg_schedules.market_mw",
        "stg_schedules.dispatch_mw",
        "stg_adjacent_offers.curve",
        "stg_adjacent_schedules.market_mw",
        "stg_adjacent_schedules.dispatch_mw",
    ),
)
