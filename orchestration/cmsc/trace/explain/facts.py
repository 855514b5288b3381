"""How each fact that a rule reads is shown. An event's own values are shown with the event."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cmsc.settlement import facts
from cmsc.trace.explain.document import Grid, Row, grid
from cmsc.trace.explain.evidence import Evidence

ADJACENT_COLUMNS = {
    "moment": "at the",
    "market_mw": "M",
    "dispatch_mw": "D",
    "schedule_source": "schedule from",
    "bid": "bid",
    "bid_source": "bid from",
}


def _reason_codes(evidence: Evidence, lines: Sequence[Row]) -> list[str]:
    codes = sorted({line["reason_code"] for line in lines if line["reason_code"]})
    return [f"A schedule row has the reason code {', '.join(codes)} (3.5.5)."] if codes else []


def _adjacent_hours(evidence: Evidence, lines: Sequence[Row]) -> list[Grid]:
    """An hour without a bid does not count, and one that was another owner's has none here."""
    return [grid((row for row in evidence.rows("adjacent_hours") if row["bid"]), ADJACENT_COLUMNS)]


def _predispatch(evidence: Evidence, lines: Sequence[Row]) -> list[Grid]:
    sources = {(row["product"], row["slot"]): row["predispatch_source"] for row in evidence.rows("schedules")}
    energy = (line | {"source": sources["energy", line["slot"]]} for line in lines if line["product"] == "energy")
    headings = evidence.headings(market_mw="M", dispatch_mw="D", predispatch_mw="pre-dispatch MW", source="from")
    return [grid(energy, headings)]


def _minimum_loading_point(evidence: Evidence, lines: Sequence[Row]) -> list[str]:
    resource = evidence.resource
    converted = f", converted to {resource['converted_mlp_mw']} MW" if resource["method"] else ""
    return [f"The minimum loading point is {resource['mlp_mw']} MW ({resource['source']}){converted}."]


def _original_offer(evidence: Evidence, lines: Sequence[Row]) -> list[Grid]:
    offers = evidence.rows("original_offers")
    columns = {"resource_id": "original resource", "pairs": "its offer", "source": "from"}
    return [grid(offers, columns)] if offers else []


SHOWN: dict[facts.Fact, Callable[[Evidence, Sequence[Row]], Sequence[str | Grid]]] = {
    facts.REASON_CODES: _reason_codes,
    facts.ADJACENT_HOURS: _adjacent_hours,
    facts.PREDISPATCH: _predispatch,
    facts.MINIMUM_LOADING_POINT: _minimum_loading_point,
    facts.ORIGINAL_OFFER: _original_offer,
}
