"""Totalization must be a graph that can be walked: no cycle, and bounded before any path is listed."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from cmsc.engine import Connection, records, sql_beside
from cmsc.faults import Fault

DEEPEST = 100
MOST_PATHS = 200_000
LARGEST_COEFFICIENT = 10_000


@dataclass(frozen=True)
class Below:
    """What lies under a point."""

    depth: int = 0
    paths: int = 1
    coefficient: Decimal = Decimal(1)


def meter_graph_faults(con: Connection) -> list[Fault]:
    """Links seldom change, so each distinct graph is walked once, for all its days."""
    faults = []
    for graph in records(con, sql_beside(__file__, "meter_graphs")):
        if fault := _fault(graph["links"]):
            faults += [replace(fault, first_day=day, last_day=day) for day in graph["days"]]
    return faults


def _fault(links: list[dict[str, Any]]) -> Fault | None:
    down: defaultdict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for link in links:
        down[link["point_id"]][link["meter_id"]] = link
    try:
        bottom_up = list(TopologicalSorter(down).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        link = max((down[a][b] for a, b in pairwise(cycle)), key=lambda link: link["line"])
        to_itself = link["point_id"] == link["meter_id"]
        remedy = (
            "Remove the link: a resource without links is its own meter" if to_itself else "Remove one of its links"
        )
        return _at(link, f"totalization has a cycle: {' → '.join(cycle)}", remedy)

    below: defaultdict[str, Below] = defaultdict(Below)
    all_paths = 0
    for point in (point for point in bottom_up if point in down):
        meters = down[point]
        below[point] = Below(
            1 + max(below[meter].depth for meter in meters),
            sum(below[meter].paths for meter in meters),
            max(link["size"] * below[meter].coefficient for meter, link in meters.items()),
        )
        link = next(iter(meters.values()))
        all_paths += below[point].paths if link["from_resource"] else 0
        if below[point].depth > DEEPEST:
            return _at(link, f"{point} is over {DEEPEST} links above a meter", "Link its meters more directly")
        if max(all_paths, below[point].paths) > MOST_PATHS:
            cause = f"with {point}, totalization has over {MOST_PATHS:,} paths from resources to meters"
            return _at(link, cause, "Link its meters more directly")
        if below[point].coefficient > LARGEST_COEFFICIENT:
            cause = f"the weights below {point} multiply to over {LARGEST_COEFFICIENT:,}"
            return _at(link, cause, "Correct the weights")
    return None


def _at(link: dict[str, Any], cause: str, remedy: str) -> Fault:
    return Fault(cause, remedy, link["file"], link["line"], "meter_id")
