"""Tell from its headings that a file is in a layout which `sources.toml` can describe."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts.layout import MEASURES

_NUMBERED = re.compile(r"(\D*)\d+(\D*)")
_CLOCK_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?")


def recognise(table: InputTable, names: Sequence[str]) -> str | None:
    """The layout, as it goes on from "The file has"."""
    words = [" ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z]\w*[a-z])", " ", n).lower())) for n in names]
    patterns = Counter(hit.groups() for name in names if (hit := _NUMBERED.fullmatch(name.strip().casefold())))
    numbered = sorted(patterns.values(), reverse=True)

    def has(pattern: str) -> bool:
        return any(re.search(rf"\b({pattern})\b", heading) for heading in words)

    if table.name == "offers" and len(numbered) >= 2 and numbered[0] == numbered[1]:
        return "a curve to a row, with its pairs across"
    if table.name not in MEASURES:
        return None
    if (numbered and numbered[0] >= 24) or sum(bool(_CLOCK_TIME.fullmatch(name.strip())) for name in names) >= 24:
        return "a day to a row, with its readings across"
    if table.name == "meters" and has("channel|ch|chan|direction|flow|register"):
        return "a row for each channel"
    if has("date|day") and has("time") and not has("date time|hour|he"):
        return "its date and its time in separate columns"
    if has("start|starting|begin|beginning") and not has("hour ending|he"):
        return "stamps at the start of each interval"
    if table.name == "meters" and has("m ?wh?|k ?w|(?<!k )wh"):
        return "readings in another unit than kWh"
    return None
