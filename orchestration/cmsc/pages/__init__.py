"""A kit for HTML pages that are one file, hold no script and fetch nothing.

A page's template lies beside its module, extends `base.html` and may import from `parts.html`:

    write_page(path, render_page(__file__, "page.html", title="…", curve=drawn(chart_for)))
"""

from cmsc.pages.charts import BLUE, GREY, HALF, NARROW, ORANGE, PALETTE, chart_data, drawn
from cmsc.pages.templates import render_page, write_page

__all__ = ["BLUE", "GREY", "HALF", "NARROW", "ORANGE", "PALETTE", "chart_data", "drawn", "render_page", "write_page"]
