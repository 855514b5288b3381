"""A report's charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import altair as alt

from cmsc.analysis.pages import BLUE, ORANGE, chart_data, inline_svg
from cmsc.analysis.report.figures import Rows
from cmsc.rulebook import days_between

DIRECTIONS = ["Constrained on", "Constrained off", "Reserve"]
WIDTH, GUTTER = 860, 70  # both charts by day share one gutter, so that their days line up


def daily_bars(amounts: Mapping[tuple[date, str], Decimal], days: Sequence[date]) -> str:
    rows = [{"day": day.day, "direction": direction, "amount": amount} for (day, direction), amount in amounts.items()]
    chart = alt.Chart(chart_data(rows), width=WIDTH, height=190).mark_bar()
    return inline_svg(
        chart.encode(
            x=_day_axis(days),
            y=alt.Y("amount:Q", title="Dollars", axis=alt.Axis(tickCount=5, minExtent=GUTTER, maxExtent=GUTTER)),
            color=alt.Color("direction:N", title=None, scale=alt.Scale(domain=DIRECTIONS)),
        )
    )


def heat_map(hours: Rows, days: Sequence[date]) -> str:
    cells = {(day.day, hour): Decimal(0) for day in days for hour in range(1, 25)}
    for row in hours:
        cells[row["trading_date"].day, row["hour"]] += row["amount"]
    top = float(max(map(abs, cells.values()))) or 1
    rows = [{"day": day, "hour": hour, "amount": amount} for (day, hour), amount in cells.items()]
    # On a straight scale one spike would leave the rest of the month blank.
    shades = alt.Scale(type="sqrt", domain=[-top, 0, top], range=[ORANGE, "#f4f6f8", BLUE], interpolate="lab")
    hour_axis = alt.Axis(values=list(range(2, 25, 2)), domain=False, ticks=False, minExtent=GUTTER, maxExtent=GUTTER)
    chart = alt.Chart(chart_data(rows), width=WIDTH, height=264).mark_rect(stroke="white", aria=False)
    legend = alt.Legend(gradientLength=300, gradientThickness=10, format=",.0f", tickCount=4, titleOrient="left")
    return inline_svg(
        chart.encode(
            x=_day_axis(days),
            y=alt.Y("hour:O", title="Hour ending", axis=hour_axis),
            color=alt.Color("amount:Q", title="Dollars", scale=shades, legend=legend),
        )
    )


def flows(taken: Mapping[tuple[str, str], Decimal]) -> str:
    """A ribbon from each section to its pool, as wide as its dollars."""
    ordered = sorted(
        ((pool, section, amount) for (section, pool), amount in taken.items() if amount > 0),
        key=lambda flow: (int(flow[0].split(".")[-1]), flow[1]),
    )
    if not ordered:
        return ""
    total, gap = sum(amount for *_, amount in ordered), 20
    ribbons, labels, left, right = [], [], 0.0, (len(ordered) - len({flow[0] for flow in ordered})) * gap / 2
    spans: dict[str, tuple[float, float, Decimal]] = {}
    for pool, section, amount in ordered:
        width = max(1.0, float(140 * amount / total))
        right += gap if spans and pool not in spans else 0
        for across, top in ((0, left), (0.2, left), (0.8, right), (1, right)):
            ribbons.append({"section": section, "pool": pool, "x": across, "y": top, "y2": top + width})
        labels.append({"x": 0, "y": left + width / 2, "text": f"{section}:  ${amount:,}"})
        start, _, so_far = spans.get(pool, (right, right, Decimal(0)))
        spans[pool] = (start, right + width, so_far + amount)
        left, right = left + width + gap, right + width
    ends = [{"x": 1, "y": (a + b) / 2, "text": f"Pool {pool}:  ${paid:,}"} for pool, (a, b, paid) in spans.items()]

    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, 1]))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[left - gap, 0], nice=False))
    area = alt.Chart(chart_data(ribbons)).mark_area(interpolate="monotone", opacity=0.75)
    return inline_svg(
        alt.layer(
            area.encode(x, y, y2="y2:Q", detail="section:N", color=alt.Color("pool:N", legend=None, sort=None)),
            alt.Chart(chart_data(labels))
            .mark_text(align="right", dx=-8, fontSize=13, color="black")
            .encode(x, y, text="text:N"),
            alt.Chart(chart_data(ends))
            .mark_text(align="left", dx=8, fontSize=13, color="black")
            .encode(x, y, text="text:N"),
        ).properties(width=600, height=left - gap)
    )


def _day_axis(days: Sequence[date]) -> alt.X:
    """From the first settled day to the last, so that a day left out shows as a hole."""
    scale = alt.Scale(domain=[day.day for day in days_between(days[0], days[-1])])
    return alt.X("day:O", title=f"Day of {days[0]:%B %Y}", scale=scale, axis=alt.Axis(labelAngle=0, ticks=False))
