"""Dollars that flow from left to right through three columns, as ribbons."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal

import altair as alt

from cmsc.pages.charts import GREY, NARROW, chart_data, drawn

Node = tuple[int, str]  # its column, from 0, and its name
Flows = Mapping[tuple[Node, Node], Decimal]

PIXELS_FOR_EACH_NODE, LABEL_HEIGHT = 22, 40
LONGEST_BESIDE = 16  # letters
ALIGNMENTS: tuple[Literal["left", "center", "right"], ...] = ("left", "center", "right")


def ribbons(flows: Flows) -> str:
    """Each flow joins the middle column to a side. Nodes stand in the order in which the flows name them."""
    flows = {ends: amount for ends, amount in flows.items() if amount > 0}
    if not flows:
        return ""
    sizes = _sizes(flows)
    columns = [[node for node in sizes if node[0] == column] for column in range(3)]
    fullest = max(sum(sizes[node] for node in nodes) for nodes in columns)
    per_dollar = PIXELS_FOR_EACH_NODE * max(map(len, columns)) / float(fullest)
    tops, height = _tops(columns, {node: float(size) * per_dollar for node, size in sizes.items()})

    nodes = [
        {"x": node[0] / 2, "y": top, "y2": top + max(1, float(sizes[node]) * per_dollar)} for node, top in tops.items()
    ]
    leaving, arriving, points = dict(tops), dict(tops), []
    for number, (start, end) in enumerate(sorted(flows, key=lambda ends: (tops[ends[0]], tops[ends[1]]))):
        thickness = float(flows[start, end]) * per_dollar
        middle = start[1] if start[0] == 1 else end[1]
        for across, top in ((0, leaving[start]), (0.15, leaving[start]), (0.85, arriving[end]), (1, arriving[end])):
            place = {"x": (start[0] + across) / 2, "y": top, "y2": top + max(1, thickness)}
            points.append({"ribbon": number, "middle": middle} | place)
        leaving[start] += thickness
        arriving[end] += thickness

    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, 1]))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[height, 0], nice=False))
    areas = alt.Chart(chart_data(points)).mark_area(interpolate="monotone", opacity=0.3, aria=False)
    bars = alt.Chart(chart_data(nodes)).mark_rule(strokeWidth=6, color=GREY, aria=False)

    def chart_for(width: int) -> alt.LayerChart:
        texts = [[_label(node, tops[node], sizes[node], width) for node in column] for column in columns]
        labels = [
            alt.Chart(chart_data(rows)).mark_text(
                align=align, baseline="bottom", fontSize=12, color="black", lineBreak="\n", limit=width // 3
            )
            for rows, align in zip(texts, ALIGNMENTS, strict=True)
        ]
        return alt.LayerChart(
            layer=[
                areas.encode(x, y, y2="y2:Q", detail="ribbon:N", color=alt.Color("middle:N", legend=None, sort=None)),
                bars.encode(x, y, y2="y2:Q"),
                *(label.encode(x, y, text="text:N") for label in labels),
            ],
            height=height,
        )

    return drawn(chart_for)


def _label(node: Node, top: float, size: Decimal, width: int) -> dict[str, object]:
    """A line that is too long is cut at its end, so after a long name the amount has a line of its own."""
    between, lift = ("\n", 18) if width == NARROW or len(node[1]) > LONGEST_BESIDE else (": ", 4)
    return {"x": node[0] / 2, "y": top - lift, "text": f"{node[1]}{between}${size:,}"}


def _sizes(flows: Flows) -> dict[Node, Decimal]:
    """A node is as large as what comes in or what goes out, whichever is more."""
    out: defaultdict[Node, Decimal] = defaultdict(Decimal)
    into: defaultdict[Node, Decimal] = defaultdict(Decimal)
    for (start, end), amount in flows.items():
        out[start] += amount
        into[end] += amount
    return {node: max(out[node], into[node]) for ends in flows for node in ends}


def _tops(columns: list[list[Node]], pixels: Mapping[Node, float]) -> tuple[dict[Node, float], float]:
    """Where each node begins, with room for its label above it and each column centred; and the whole height."""
    heights = [sum(LABEL_HEIGHT + pixels[node] for node in nodes) for nodes in columns]
    tops = {}
    for nodes, height in zip(columns, heights, strict=True):
        down = (max(heights) - height) / 2
        for node in nodes:
            tops[node] = down + LABEL_HEIGHT
            down = tops[node] + pixels[node]
    return tops, max(heights)
