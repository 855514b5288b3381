"""The study as one HTML page, with a chart for each table."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.pages import render_page
from cmsc.pages.bars import grouped_bars
from cmsc.reports.study.impact import BOTH, OFF, ON
from cmsc.reports.study.table import StudyTable

HEADINGS = {
    "positive_on": "Positive, on",
    "positive_off": "Positive, off",
    "negative_on": "Negative, on",
    "negative_off": "Negative, off",
    "mw": "MW",
    "pct_of_dispatch": "% of dispatch",
    "adjusted_mw": "Adjusted MW",
    "adjusted_pct_of_dispatch": "Adjusted % of dispatch",
    "loss_pct": "Loss, %",
    "annual_cmsc": "Annual CMSC",
    "decrease_by_rule": "Decrease by rule of thumb",
    "decrease_exact": "Exact decrease",
}


def study_page(tables: Sequence[StudyTable], scope: str, warnings: Sequence[str]) -> str:
    sections = [
        (table, [HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in table.columns], _chart(table))
        for table in tables
    ]
    title = "Dispatch at the defined metering point"
    return render_page(__file__, "study.html", title=title, scope=scope, sections=sections, warnings=warnings)


def _chart(table: StudyTable) -> str:
    if table.number == 1:
        series = ["Constrained on", "Constrained off", "Reserve"]
        bars = {
            f"{row['kind']} {row['fuel']}".strip(): (
                row["positive_on"] + row["negative_on"],
                row["positive_off"] + row["negative_off"],
                row["reserve"],
            )
            for row in table.rows[:-1]
        }
        return grouped_bars(bars, series, "Net dollars")
    if table.number == 2:
        shares = {row["fuel"]: (row["pct_of_dispatch"], row["adjusted_pct_of_dispatch"]) for row in table.rows}
        return grouped_bars(shares, ["All plants", "Adjusted"], "Operational less revenue, % of dispatch", ".2f")
    decreases = {
        f"{row['loss_pct']} %: {row['lines']}": (row["decrease_by_rule"], row["decrease_exact"])
        for row in table.rows
        if row["lines"] in (ON, OFF, BOTH)
    }
    return grouped_bars(decreases, ["Rule of thumb", "Exact"], "Decrease, dollars a year")
