"""When CMSC was paid, as charts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import altair as alt

from cmsc.pages import HALF, chart_data, drawn
from cmsc.reports.report.figures import Rows
from cmsc.rulebook import days_between

DIRECTIONS = ["Constrained on", "Constrained off", "Reserve"]
CHARGED_TO_PAID = ["#b5342c", "#f4f6f8", "#40307d"]
MOST_DAYS_DRAWN = 62  # a longer range has a row for each month


def days_and_hours(hours: Rows, days: Sequence[date]) -> list[str]:
    """A row for each day: its hours as a heat map, and its total as a bar. A day that is not settled stays blank."""
    span = days_between(days[0], days[-1])
    unit, label = ("month", "%b %Y") if len(span) > MOST_DAYS_DRAWN else ("day", "%b %d")
    by_hour = {(day.strftime(label), hour): Decimal(0) for day in days for hour in range(1, 25)}
    by_row: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in hours:
        by_hour[row["trading_date"].strftime(label), row["hour"]] += row["amount"]
        by_row[row["trading_date"].strftime(label), row["direction"]] += row["amount"]
    cells = [{"row": row, "hour": hour, "amount": amount} for (row, hour), amount in by_hour.items()]
    bars = [{"row": row, "direction": way, "amount": amount} for (row, way), amount in by_row.items()]
    rows = list(dict.fromkeys(day.strftime(label) for day in span))
    height = max(min(36 * len(rows), 420), 14 * len(rows))
    y = alt.Y("row:O", title=None, scale=alt.Scale(domain=rows), axis=alt.Axis(ticks=False, domain=False))

    # On a straight scale one spike would leave the rest of the month blank.
    top = float(max(map(abs, by_hour.values()))) or 1
    shades = alt.Scale(type="sqrt", domain=[-top, 0, top], range=CHARGED_TO_PAID, interpolate="lab")
    key = alt.Legend(gradientLength=220, gradientThickness=10, format="$,.0f", tickCount=2)
    every_third = alt.Axis(labelAngle=0, ticks=False, domain=False, values=list(range(3, 25, 3)))
    heat_map = (
        alt.Chart(chart_data(cells), height=height)
        .mark_rect(stroke="white", aria=False)
        .encode(
            x=alt.X("hour:O", title="Hour ending, EST", axis=every_third),
            y=y,
            color=alt.Color("amount:Q", title=None, scale=shades, legend=key),
        )
    )
    totals = (
        alt.Chart(chart_data(bars), height=height)
        .mark_bar()
        .encode(
            x=alt.X("amount:Q", title=f"Dollars in the {unit}", axis=alt.Axis(tickCount=3)),
            y=y,
            color=alt.Color(
                "direction:N", title=None, scale=alt.Scale(domain=DIRECTIONS), legend=alt.Legend(columns=2)
            ),
        )
    )
    return [drawn(lambda width: heat_map, HALF), drawn(lambda width: totals, HALF)]
