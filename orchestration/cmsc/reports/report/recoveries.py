"""Where the money that was taken back came from, and where it went."""

from __future__ import annotations

from collections import Counter, defaultdict
from decimal import Decimal
from typing import Any

from cmsc.pages.flows import Node, ribbons
from cmsc.reports.report.figures import Figures, Rows
from cmsc.reports.report.scope import ReportScope
from cmsc.settlement.units import CLAIMING_UNITS

POOLS = {unit.section: unit.pool for unit in CLAIMING_UNITS}
NAMED = 5  # resources or participants; the rest are drawn as one


def recovery_flows(scope: ReportScope, figures: Figures) -> tuple[str, str]:
    """A picture and its caption. It shows who got each pool where the report holds every share of it."""
    takings = sorted(figures.takings, key=lambda row: (_item_number(row["section"]), row["section"]))
    pools: defaultdict[str, Decimal] = defaultdict(Decimal)
    for row in takings:
        pools[POOLS[row["section"]]] += row["amount"]
    shares = [row for row in figures.shares if row["pool"] in pools]
    paid_out = {pool: sum(row["amount"] for row in shares if row["pool"] == pool) for pool in pools}
    flows: defaultdict[tuple[Node, Node], Decimal] = defaultdict(Decimal)

    # A case that is revised down is given back, so its money flows the other way.
    if paid_out == pools:
        for row in takings:
            section, pool = f"Section {row['section']}", (1, f"Pool {POOLS[row['section']]}")
            ends = ((0, section), pool) if row["amount"] > 0 else (pool, (2, f"{section}, given back"))
            flows[ends] += abs(row["amount"])
        for name, row in _largest_first(shares, "participant_id"):
            pool = (1, f"Pool {row['pool']}")
            flows[(pool, (2, name)) if row["amount"] > 0 else ((0, f"{name}, charged"), pool)] += abs(row["amount"])
        return ribbons(flows), "From each section to its pool under 4.8.2, and on to the participants who share it."

    for name, row in _largest_first(takings, "resource_id"):
        rule, item = (1, f"Section {row['section']}"), f"Pool {POOLS[row['section']]}"
        source, target = (name, item) if row["amount"] > 0 else (item, f"{name}, given back")
        flows[(0, source), rule] += abs(row["amount"])
        flows[rule, (2, target)] += abs(row["amount"])
    taken = "Posted" if scope.closes else "Claimed so far"
    return ribbons(flows), f"{taken}: from each resource, under a section, to the pool of 4.8.2 that pays it out."


def _item_number(section: str) -> int:
    return int(str(POOLS[section]).rpartition(".")[2])


def _largest_first(rows: Rows, column: str) -> list[tuple[str, dict[str, Any]]]:
    """Each row with the name under which it is drawn."""
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row[column]] += abs(row["amount"])
    names = [name for name, _ in totals.most_common()]
    shown = names if len(names) <= NAMED + 1 else names[:NAMED]
    ordered = sorted(rows, key=lambda row: names.index(row[column]))
    return [(row[column] if row[column] in shown else f"{len(names) - NAMED} others", row) for row in ordered]
