"""The rules that change a credit, in the order in which they apply.

An exclusion's SQL is in `exclusions/` and a recovery's in `recoveries/`, under the unit's name. The settlement, the
lineage, `explain`, `diff` and the manual's table all follow from these declarations.
"""

from __future__ import annotations

from cmsc.settlement import facts
from cmsc.settlement.unit import Unit

GENERATOR, LOAD, EXPORT, INTERTIE = ("generator",), ("load",), ("export",), ("import", "export")

# Not paid or not charged on the day. The first that matches a line sets its amount.
EXCLUSIONS = (
    Unit(
        "3.5.4",
        "outside_request",
        INTERTIE,
        "Where any product has D < M and an outside reason code, every product of that interval is 0.00.",
        reads=(facts.REASON_CODES,),
        entries=("outside_reason_codes", "outside_request_either_way"),
    ),
    Unit("3.5.8", "linked_wheel", INTERTIE, "Every product is 0.00 during the event.", reads=(facts.EVENT,)),
    Unit("3.5.1C", "constrained_off_load", LOAD, "Each of its lines with D < M is 0.00."),
    Unit(
        "3.5.1D",
        "bid_change",
        LOAD,
        "It applies to an hour with D < M whose bid differs from that of the hour before or after, if M changes "
        "between the two hours and D ramps. Every line of the hour is then 0.00.",
        reads=(facts.ADJACENT_HOURS,),
    ),
    Unit(
        "3.5.1B",
        "net_interchange_limit",
        EXPORT,
        "An energy charge is reduced to what it would be if D and A were the dispatch before the operator changed it.",
        reads=(facts.EVENT, facts.EVENT_MW),
    ),
)

NEGATIVE_OFFERS = Unit(
    "3.5.7",
    "negative_offer_limit",
    ("generator", "import"),
    "On a constrained-off energy line, it claims what was paid above the credit that the price limit would give.",
    entries=("negative_offer_least_mw",),
    pool="4.8.2.6",
)

# Each claims against the whole line, then takes at most what those before it have left.
# Published rows carry their rule's position, so a new recovery goes last.
RECOVERIES = (
    Unit("3.5.1A", "own_limitation", LOAD, "Where D < M, it claims the whole credit.", (facts.EVENT,), pool="4.8.2.5"),
    Unit(
        "3.5.6B",
        "mlp_offer_raised",
        GENERATOR,
        "It claims what the credit would fall by if the MW up to the minimum loading point were offered at no more "
        "than the event's price.",
        reads=(facts.EVENT, facts.EVENT_PRICE, facts.MINIMUM_LOADING_POINT),
        pool="4.8.2.5",
        needs_case=True,
    ),
    Unit(
        "3.5.6C",
        "safety_or_law",
        GENERATOR,
        "It claims the whole credit.",
        reads=(facts.EVENT,),
        pool="4.8.2.5",
        needs_case=True,
    ),
    Unit(
        "3.5.6D",
        "related_fuel",
        GENERATOR,
        "It claims what the credit would fall by if no offer price were above the event's price.",
        reads=(facts.EVENT, facts.EVENT_PRICE),
        pool="4.8.2.5",
        needs_case=True,
    ),
    Unit(
        "3.5.7A",
        "next_day_mlp",
        GENERATOR,
        "Where D > M and M is below the minimum loading point, it claims the credit for the MW up to that point.",
        reads=(facts.EVENT, facts.MINIMUM_LOADING_POINT),
        pool="4.8.2.6",
    ),
    Unit(
        "3.5.9",
        "replacement_energy",
        GENERATOR,
        "It claims what the credit would fall by on the original resource's offer.",
        reads=(facts.EVENT, facts.ORIGINAL_OFFER),
        pool="4.8.2.13",
        faults="missing_original_offer",
    ),
    Unit(
        "3.5.10",
        "predispatch_cut",
        INTERTIE,
        "Where D and the pre-dispatch schedule are both below M, it claims the credit for the MW that pre-dispatch "
        "had already cut.",
        reads=(facts.PREDISPATCH, facts.ZONE),
        entries=("predispatch_cut_scope", "designated_zones", "predispatch_cut_whole"),
        pool="4.8.2.15",
        warnings="blank_predispatch",
    ),
)

CLAIMING_UNITS = (NEGATIVE_OFFERS, *RECOVERIES)
UNITS = (*EXCLUSIONS, *CLAIMING_UNITS)
EVENT_UNITS = tuple(unit for unit in UNITS if unit.has_event)
