"""The rules that change a credit, in the order in which they apply.

A unit's `name` is its SQL file, its rulebook entry and, if it has one, its kind of event.
"""

from __future__ import annotations

from dataclasses import dataclass

GENERATOR, LOAD, EXPORT, INTERTIE = ("generator",), ("load",), ("export",), ("import", "export")


@dataclass(frozen=True)
class Unit:
    section: str
    name: str
    event_for: tuple[str, ...] = ()  # the kinds of resource that may have its event
    needs: tuple[str, ...] = ()  # columns of the event or its resource that may not be blank
    pool: str = ""  # the 4.8.2 item that redistributes what it takes back
    needs_case: bool = False  # 3.5.6E
    reaches: tuple[str, ...] = ()  # without an event: the kinds of resource whose lines it can change, if not all


# Not paid or not charged on the day. The first that matches a line sets its amount.
EXCLUSIONS = (
    Unit("3.5.4", "outside_request", reaches=INTERTIE),
    Unit("3.5.8", "linked_wheel", INTERTIE),
    Unit("3.5.1D", "bid_change", reaches=LOAD),
    Unit("3.5.1B", "net_interchange_limit", EXPORT, ("mw",)),
)

NEGATIVE_OFFERS = Unit("3.5.7", "negative_offer_limit", pool="4.8.2.6")

# Each claims against the whole line, then takes at most what those before it have left.
RECOVERIES = (
    Unit("3.5.1A", "own_limitation", LOAD, pool="4.8.2.5"),
    Unit("3.5.6B", "mlp_offer_raised", GENERATOR, ("price", "mlp_mw"), "4.8.2.5", needs_case=True),
    Unit("3.5.6C", "safety_or_law", GENERATOR, pool="4.8.2.5", needs_case=True),
    Unit("3.5.6D", "related_fuel", GENERATOR, ("price",), "4.8.2.5", needs_case=True),
    Unit("3.5.7A", "next_day_mlp", GENERATOR, ("mlp_mw",), "4.8.2.6"),
    Unit("3.5.9", "replacement_energy", GENERATOR, ("original_resource_id",), "4.8.2.13"),
    Unit("3.5.10", "predispatch_cut", pool="4.8.2.15", reaches=INTERTIE),
)

EVENT_UNITS = tuple(unit for unit in (*EXCLUSIONS, *RECOVERIES) if unit.event_for)
