"""Altair charts as inline SVG, in one style."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

if TYPE_CHECKING:
    import altair as alt

# In pixels: the page's text on a desk, half of that, and the text on a phone. `page.css` chooses.
WIDE, HALF, NARROW = 880, 430, 356
BLUE, ORANGE, GREY = "#2b6a9e", "#d9822b", "#8a949e"
PALETTE = [BLUE, ORANGE, "#3d9a80", "#b1517a", "#7667b0", "#c2a52e", "#62b0d9", GREY]
_TEXT = {
    "labelColor": "#46505a",
    "titleColor": "#46505a",
    "labelFontSize": 12,
    "titleFontSize": 12,
    "titleFontWeight": "normal",
}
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


def drawn(chart_for: Callable[[int], alt.TopLevelMixin], wide: int = WIDE) -> Markup:
    """A chart for each of two widths, of which the page shows one. Shrinking a single one would shrink its text."""
    both = Markup('<div class="on-wide">{}</div><div class="on-narrow">{}</div>')
    return both.format(_inline_svg(chart_for(wide), wide), _inline_svg(chart_for(NARROW), NARROW))


def _inline_svg(chart: alt.TopLevelMixin, width: int) -> Markup:
    from vl_convert import vegalite_to_svg

    sized = {"config": _STYLE, "width": width, "autosize": {"type": "fit-x", "contains": "padding"}}
    svg = vegalite_to_svg(chart.to_dict(validate=False) | sized, allowed_base_urls=[])
    # Each drawing numbers its clip paths and gradients from one, and a page's ids must differ.
    prefix = "c" + sha256(svg.encode()).hexdigest()[:8]
    return Markup(re.sub(r'(<\w+ id="|="url\(#)', rf"\g<1>{prefix}-", svg))


def _drawable(cell: object) -> object:
    if isinstance(cell, Decimal):
        return float(cell)
    return cell.isoformat() if isinstance(cell, date) else cell
