"""A report's charts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import altair as alt

from cmsc.analysis.pages import chart_data, inline_svg
from cmsc.analysis.report.figures import Rows
from cmsc.rulebook import days_between

DIRECTIONS = ["Constrained on", "Constrained off", "Reserve"]
CHARGED_TO_PAID = ["#b5342c", "#f4f6f8", "#40307d"]
RIBBONS_HEIGHT, RIBBON_GAP = 140, 20


def days_and_hours(hours: Rows, days: Sequence[date]) -> str:
    """A row for each day: its hours as a heat map, and its total as a bar. A day that is not settled stays blank."""
    by_hour = {(day, hour): Decimal(0) for day in days for hour in range(1, 25)}
    by_day: defaultdict[tuple[date, str], Decimal] = defaultdict(Decimal)
    for row in hours:
        by_hour[row["trading_date"], row["hour"]] += row["amount"]
        by_day[row["trading_date"], row["direction"]] += row["amount"]
    cells = [{"day": f"{day:%a %d}", "hour": hour, "amount": amount} for (day, hour), amount in by_hour.items()]
    bars = [{"day": f"{day:%a %d}", "direction": way, "amount": amount} for (day, way), amount in by_day.items()]
    rows = [f"{day:%a %d}" for day in days_between(days[0], days[-1])]
    height = min(36 * len(rows), 420)

    # On a straight scale one spike would leave the rest of the month blank.
    top = float(max(map(abs, by_hour.values()))) or 1
    shades = alt.Scale(type="sqrt", domain=[-top, 0, top], range=CHARGED_TO_PAID, interpolate="lab")
    legend = alt.Legend(gradientLength=300, gradientThickness=10, format=",.0f", tickCount=4, titleOrient="left")
    heat_map = alt.Chart(chart_data(cells), width=528, height=height).mark_rect(stroke="white", aria=False)
    totals = alt.Chart(chart_data(bars), width=340, height=height).mark_bar()
    both = alt.hconcat(
        heat_map.encode(
            x=alt.X("hour:O", title="Hour ending, EST", axis=alt.Axis(labelAngle=0, ticks=False, domain=False)),
            y=alt.Y("day:O", title=None, scale=alt.Scale(domain=rows), axis=alt.Axis(ticks=False, domain=False)),
            color=alt.Color("amount:Q", title="Dollars", scale=shades, legend=legend),
        ),
        totals.encode(
            x=alt.X("amount:Q", title="Dollars in the day", axis=alt.Axis(tickCount=4)),
            y=alt.Y("day:O", scale=alt.Scale(domain=rows, paddingInner=0.16, paddingOuter=0.08), axis=None),
            color=alt.Color("direction:N", title=None, scale=alt.Scale(domain=DIRECTIONS)),
        ),
    )
    return inline_svg(both.resolve_scale(color="independent"))


def flows(taken: Mapping[tuple[str, str], Decimal]) -> str:
    """A ribbon from each section to its pool, as wide as its dollars."""
    ordered = sorted(
        ((pool, section, amount) for (section, pool), amount in taken.items() if amount > 0),
        key=lambda flow: (int(flow[0].split(".")[-1]), flow[1]),
    )
    if not ordered:
        return ""
    total = sum(amount for *_, amount in ordered)
    left, right = 0.0, (len(ordered) - len({pool for pool, *_ in ordered})) * RIBBON_GAP / 2
    ribbons, starts = [], []
    pools: dict[str, tuple[float, float, Decimal]] = {}  # top, bottom and dollars
    for pool, section, amount in ordered:
        width = max(1.0, float(RIBBONS_HEIGHT * amount / total))
        right += RIBBON_GAP if pools and pool not in pools else 0
        for across, down in ((0, left), (0.2, left), (0.8, right), (1, right)):
            ribbons.append({"section": section, "pool": pool, "x": across, "y": down, "y2": down + width})
        starts.append({"x": 0, "y": left + width / 2, "text": f"Section {section}: ${amount:,}"})
        top, _, so_far = pools.get(pool, (right, right, Decimal(0)))
        pools[pool] = (top, right + width, so_far + amount)
        left, right = left + width + RIBBON_GAP, right + width
    ends = [{"x": 1, "y": (a + b) / 2, "text": f"Pool {pool}: ${paid:,}"} for pool, (a, b, paid) in pools.items()]

    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, 1]))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[left - RIBBON_GAP, 0], nice=False))
    area = alt.Chart(chart_data(ribbons)).mark_area(interpolate="monotone", opacity=0.75)
    labels = [
        alt.Chart(chart_data(starts)).mark_text(align="right", dx=-8, fontSize=13, color="black"),
        alt.Chart(chart_data(ends)).mark_text(align="left", dx=8, fontSize=13, color="black"),
    ]
    layers = alt.layer(
        area.encode(x, y, y2="y2:Q", detail="section:N", color=alt.Color("pool:N", legend=None, sort=None)),
        *(label.encode(x, y, text="text:N") for label in labels),
    )
    return inline_svg(layers.properties(width=600, height=left - RIBBON_GAP))
