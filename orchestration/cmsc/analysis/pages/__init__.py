"""A kit for HTML pages that are one file, hold no script and fetch nothing.

A page's template lies beside its module, extends `base.html` and may import from `parts.html`:

    write_page(path, render_page(__file__, "page.html", title="…", curve=inline_svg(chart)))
"""

from cmsc.analysis.pages.charts import BLUE, GREY, ORANGE, PALETTE, chart_data, inline_svg
from cmsc.analysis.pages.templates import render_page, write_page

__all__ = ["BLUE", "GREY", "ORANGE", "PALETTE", "chart_data", "inline_svg", "render_page", "write_page"]
