"""Altair charts as inline SVG, in one style."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

if TYPE_CHECKING:
    import altair as alt

BLUE, ORANGE, GREY = "#2b6a9e", "#d9822b", "#8a949e"
PALETTE = [BLUE, ORANGE, "#3d9a80", "#b1517a", "#7667b0", "#c2a52e", "#62b0d9", GREY]
_TEXT = {"labelColor": "#46505a", "titleColor": "#46505a", "labelFontSize": 11, "titleFontWeight": "normal"}
_STYLE = {
    "font": "Helvetica, Arial, sans-serif",
    "background": "transparent",
    "view": {"stroke": None},
    "mark": {"color": BLUE},
    "axis": _TEXT | {"gridColor": "#e9ecef", "domainColor": "#c5ccd3", "tickColor": "#c5ccd3"},
    "legend": _TEXT | {"orient": "top"},
    "range": {"category": PALETTE},
}


def chart_data(rows: Iterable[Mapping[str, object]]) -> dict[str, Any]:
    """Rows for `alt.Chart(...)`. A decimal becomes a float here, where it only places a mark."""
    return {"values": [{name: _drawable(cell) for name, cell in row.items()} for row in rows]}


def inline_svg(chart: alt.TopLevelMixin) -> Markup:
    from vl_convert import vegalite_to_svg

    svg = vegalite_to_svg(chart.to_dict(validate=False) | {"config": _STYLE}, allowed_base_urls=[])
    # Each drawing numbers its clip paths and gradients from one, and a page's ids must differ.
    prefix = "c" + sha256(svg.encode()).hexdigest()[:8]
    return Markup(re.sub(r'(<\w+ id="|="url\(#)', rf"\g<1>{prefix}-", svg))


def _drawable(cell: object) -> object:
    if isinstance(cell, Decimal):
        return float(cell)
    return cell.isoformat() if isinstance(cell, date) else cell
