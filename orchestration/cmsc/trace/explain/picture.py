"""An explanation as one HTML page, with each product's curve drawn and its credit shaded."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

import altair as alt

from cmsc.engine.text import dollars
from cmsc.pages import BLUE, GREY, ORANGE, PALETTE, chart_data, drawn, render_page, write_page
from cmsc.trace.explain.credit import QUANTITIES, titled
from cmsc.trace.explain.document import Curve, Explanation, Row
from cmsc.trace.explain.forms import ALARM

SHADES = {"credit": PALETTE[2], "charge": PALETTE[3]}
HEIGHT = 340


def write_html(path: Path, explanation: Explanation) -> None:
    context = {"explanation": explanation, "pictures": pictures_of(explanation), "alarm": ALARM}
    write_page(path, render_page(__file__, "page.html", title=explanation.title, **context))


def pictures_of(explanation: Explanation) -> list[tuple[str, str, str]]:
    """Each has its heading, drawing and caption. Over an hour, each product's largest credit is drawn."""
    by_size = sorted(explanation.curves, key=lambda curve: (abs(curve.line["credit"]), -curve.line["interval"]))
    largest = {curve.line["product"]: curve for curve in by_size}.values()
    return [
        (titled(curve.line, f"interval {curve.line['interval']}"), drawn(partial(_chart, curve)), _caption(curve.line))
        for curve in sorted(largest, key=lambda curve: curve.line["charge_type"])
    ]


def shaded(curve: Curve) -> list[Row]:
    """The areas between the price and the curve, from M to whichever of D and A counts."""
    line = curve.line
    low, high = sorted((line["market_mw"], line[f"{QUANTITIES[_counted(line)]}_mw"]))
    direction = line["side"] * (1 if line["market_mw"] == high else -1)
    areas = [
        {
            "mw": max(step["from_mw"], low),
            "to_mw": min(step["to_mw"], high),
            "price": line["price"],
            "step_price": step["step_price"],
            "area": "credit" if direction * (line["price"] - step["step_price"]) >= 0 else "charge",
        }
        for step in curve.steps
    ]
    return [area for area in areas if line["followed"] and area["mw"] < area["to_mw"]]


def _counted(line: Row) -> str:
    return "D" if line["op_dispatch"] >= line["op_actual"] else "A"


def _caption(line: Row) -> str:
    if not line["followed"]:
        return "Nothing is shaded: D and A are not on the same side of M, so the credit is $0.00."
    return (
        f"The shaded area lies between the price and the curve, from M to {_counted(line)}. Green adds to the credit "
        f"and red takes from it. A twelfth of it is the credit: {dollars(line['credit'])}."
    )


def _chart(curve: Curve, width: int) -> alt.LayerChart:
    line, areas = curve.line, shaded(curve)
    marks = _marks(line)
    bottom, top = _price_range(curve, areas)
    widest = max(line["offered_mw"], *(mark["mw"] for mark in marks), Decimal(1)) * Decimal("1.04")
    across = alt.Scale(domain=[0, float(widest)], nice=False)
    x = alt.X("mw:Q", title="MW", scale=across, axis=alt.Axis(tickCount=width // 80))
    y = alt.Y("price:Q", title="$/MWh", scale=alt.Scale(domain=[float(bottom), float(top)], nice=False))
    name = "offer" if line["side"] > 0 else "bid"
    shown = {f"{name}, as settled": "step_price"}
    if line["price_limit"] is not None:
        shown = {"before the price limit": "offered_price"} | shown
    corners = [
        {"mw": step[end], "price": step[column], "curve": label, "order": 2 * step["step"] + (end == "to_mw")}
        for label, column in shown.items()
        for step in curve.steps
        for end in ("from_mw", "to_mw")
    ]
    strokes = alt.Scale(domain=list(shown), range=[GREY, BLUE][-len(shown) :])
    fills = alt.Scale(domain=list(SHADES), range=list(SHADES.values()))
    price = alt.Chart(chart_data([{"price": line["price"], "label": f"P = {line['price']:,f}"}])).encode(y=y)
    layers = [
        alt.Chart(chart_data(areas))
        .mark_rect(opacity=0.4)
        .encode(x=x, x2="to_mw:Q", y=y, y2="step_price:Q", fill=alt.Fill("area:N", scale=fills, legend=None)),
        alt.Chart(chart_data(corners))
        .mark_line(strokeWidth=2.5, clip=True)
        .encode(x=x, y=y, order="order:Q", stroke=alt.Stroke("curve:N", scale=strokes, title=None)),
        price.mark_rule(color=ORANGE, strokeWidth=2),
        price.mark_text(color=ORANGE, align="left", x=4, dy=-9, fontSize=12).encode(text="label:N"),
    ]
    for row, mark in enumerate(marks):
        at = alt.Chart(chart_data([mark])).encode(x=x)
        left = mark["mw"] < widest / 2
        label = at.mark_text(
            align="left" if left else "right", dx=5 if left else -5, y=12 + 16 * row, color="#1d262e", fontSize=12
        )
        layers += [at.mark_rule(color="#46505a", strokeDash=[4, 3], y=4 + 16 * row, y2=HEIGHT)]
        layers += [label.encode(text="label:N")]
    return alt.LayerChart(layer=layers, height=HEIGHT)


def _marks(line: Row) -> list[Row]:
    """M, D and A, with equal ones as one. The outermost comes first, so that no rule crosses a label."""
    letters: dict[Decimal, list[str]] = {}
    for letter, which in QUANTITIES.items():
        letters.setdefault(line[f"{which}_mw"], []).append(letter)
    middle = max(line["offered_mw"], *letters) / 2
    ordered = sorted(letters, key=lambda mw: -abs(mw - middle))
    return [{"mw": mw, "label": f"{' = '.join(letters[mw])} = {mw:,f}"} for mw in ordered]


def _price_range(curve: Curve, areas: Sequence[Row]) -> tuple[Decimal, Decimal]:
    """Offers reach $2,000, which would flatten the credit, so far prices run off the picture."""
    near = [curve.line["price"], *(area["step_price"] for area in areas)]
    reach = 3 * max(max(near) - min(near), Decimal(20))
    prices = [step[column] for step in curve.steps for column in ("step_price", "offered_price")]
    near += [price for price in prices if min(near) - reach <= price <= max(near) + reach]
    span = max(max(near) - min(near), Decimal(5))
    return min(near) - span / 8, max(near) + span / 4
