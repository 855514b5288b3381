"""Tell from its headings that a file is in a layout which `sources.toml` can describe."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts import units
from cmsc.ingest.layouts.layout import MEASURES

_NUMBERED = re.compile(r"(\D*)\d+(\D*)")
_CLOCK_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?")


def recognise(table: InputTable, spare: Sequence[str], missing: Collection[str]) -> str | None:
    """The layout, as it goes on from "The file has". It is told from the columns that are not read, or lacking."""
    words = [" ".join(re.findall(r"[a-z]+", units.words(name))) for name in spare]
    patterns = Counter(hit.groups() for name in spare if (hit := _NUMBERED.fullmatch(name.strip().casefold())))
    numbered = sorted(patterns.values(), reverse=True)

    def has(pattern: str) -> bool:
        return any(re.search(rf"\b({pattern})\b", heading) for heading in words)

    if table.name == "offers" and len(numbered) >= 2 and numbered[0] == numbered[1]:
        return "a curve to a row, with its pairs across"
    if "quantity_mw" in missing and has(r"increment\w*|block|size"):
        return "the sizes of blocks"
    if {"hour", "from_hour"} & set(missing) and has("(hour|hr) (beginning|starting|start)|start hour|hb"):
        return "hours that are named for their beginning"
    if table.name in MEASURES and (spread := _spread(table, spare, missing, has, numbered[0] if numbered else 0)):
        return spread
    for column in table.columns:
        own = units.own_unit(column)
        if column.name in missing and own and any(units.named_in(name, own, heading=True) - {own} for name in spare):
            return f"numbers in another unit than {own}"
    return None


def _spread(
    table: InputTable, spare: Sequence[str], missing: Collection[str], has: Callable[[str], bool], numbered: int
) -> str | None:
    untimed, lacks_values = "hour" in missing, set(MEASURES[table.name]) <= set(missing)
    lacks_id = bool({"meter_id", "resource_id", "zone"} & set(missing))
    clock_times = sum(bool(_CLOCK_TIME.fullmatch(name.strip())) for name in spare)
    signs = {
        "a day to a row, with its readings across": untimed and max(numbered, clock_times) >= 24,
        "a row for each channel": table.name == "meters" and has("channel|ch|chan|direction|flow|register"),
        "one signed column of readings": table.name == "meters" and has("net"),
        "its products side by side": "product" in missing and bool(re.search("10 ?[sn]|30 ?r", " ".join(spare), re.I)),
        "its date and its time in separate columns": untimed and has("time") and not has("date time"),
        "stamps at the start of each interval": untimed and has("start|starting|begin|beginning|from"),
        "a column or a sheet for each meter, resource or zone": lacks_id and lacks_values and not untimed,
    }
    if "trading_date" in missing and not has("date|day"):
        del signs["its date and its time in separate columns"]
    return next((layout for layout, shown in signs.items() if shown), None)
