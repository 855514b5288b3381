"""The schedules, output and offer in the hours around a finding, as two charts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import altair as alt

from cmsc.pages import BLUE, GREY, ORANGE, PALETTE, chart_data, drawn
from cmsc.reports.screens.surroundings import Moment

MEGAWATTS = {"market_mw": "Market schedule", "dispatch_mw": "Dispatch", "output_mw": "Metered", "mlp_mw": "MLP"}
PRICES = {"price": "Market price", "offer_price": "Offer or bid"}


def pictures_of(moments: Sequence[Moment]) -> list[str]:
    return [
        drawn(partial(_lines, moments, MEGAWATTS, "MW", [BLUE, ORANGE, PALETTE[2], GREY])),
        drawn(partial(_lines, moments, PRICES, "$/MWh", [GREY, PALETTE[3]])),
    ]


def _lines(
    moments: Sequence[Moment], series: dict[str, str], unit: str, colours: Sequence[str], width: int
) -> alt.LayerChart:
    """Time is in hours from the first day's start, so that it runs on across midnight."""
    starts = [
        (m.trading_date - moments[0].trading_date).days * 24 + m.hour - 1 + (m.interval - 1) / 12 for m in moments
    ]
    points = [
        {"hours": start + lasting, "series": name, "value": getattr(moment, field)}
        for field, name in series.items()
        for start, moment in zip(starts, moments, strict=True)
        for lasting in ((0, 1 / 12) if moment is moments[-1] else (0,))
        if getattr(moment, field) is not None
    ]
    inside = [start for start, moment in zip(starts, moments, strict=True) if moment.in_finding]
    clock = alt.Axis(labelExpr="datum.value % 24 + ':00'", tickMinStep=1, tickCount=width // 70)
    x = alt.X("hours:Q", title="EST", axis=clock, scale=alt.Scale(domain=[starts[0], starts[-1] + 1 / 12], nice=False))
    has_points = {point["series"] for point in points}
    present = {name: colour for name, colour in zip(series.values(), colours, strict=True) if name in has_points}
    strokes = alt.Scale(domain=list(present), range=list(present.values()))
    shade = alt.Chart(chart_data([{"hours": inside[0], "until": inside[-1] + 1 / 12}]))
    lines = alt.Chart(chart_data(points)).mark_line(interpolate="step-after", strokeWidth=2, opacity=0.85, aria=False)
    return alt.LayerChart(
        layer=[
            shade.mark_rect(color=ORANGE, opacity=0.1).encode(x, x2="until:Q"),
            lines.encode(
                x,
                alt.Y("value:Q", title=unit, axis=alt.Axis(minExtent=36, tickCount=4)),
                stroke=alt.Stroke("series:N", title=None, scale=strokes, legend=alt.Legend(columns=width // 160)),
            ),
        ],
        height=130,
    )
