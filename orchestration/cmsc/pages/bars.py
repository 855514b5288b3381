"""Horizontal bars, side by side for each label."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal

import altair as alt

from cmsc.pages.charts import NARROW, chart_data, drawn

BAR_HEIGHT = 10


def grouped_bars(
    bars: Mapping[str, Sequence[Decimal | None]], series: Sequence[str], axis: str, numbers: str = ",.0f"
) -> str:
    """Each label has one value for each series. `numbers` is the axis's format. No bars give no chart."""
    if not bars:
        return ""
    rows = [
        {"label": label, "series": name, "value": value}
        for label, values in bars.items()
        for name, value in zip(series, values, strict=True)
    ]
    chart = alt.Chart(chart_data(rows), height=len(bars) * BAR_HEIGHT * (len(series) + 1)).mark_bar()

    def chart_for(width: int) -> alt.Chart:
        labels = alt.Axis(ticks=False, domain=False, labelPadding=8, labelLimit=width // 2)
        legend = alt.Legend(columns=2 if width == NARROW else 0)
        encoded: alt.Chart = chart.encode(
            x=alt.X("value:Q", title=axis, axis=alt.Axis(format=numbers, tickCount=width // 120)),
            y=alt.Y("label:N", title=None, sort=None, axis=labels),
            yOffset=alt.YOffset("series:N", sort=list(series)),
            color=alt.Color("series:N", title=None, scale=alt.Scale(domain=list(series)), legend=legend),
        )
        return encoded

    return drawn(chart_for)
