"""The rules that touched a line after 3.5.2, and the events that might have but did not."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.analysis.explain.document import Grid, Row, Section, grid
from cmsc.analysis.explain.evidence import Evidence
from cmsc.engine import literal
from cmsc.rulebook import Period
from cmsc.settlement.units import EXCLUSIONS, NEGATIVE_OFFERS, RECOVERIES, Unit

CLAIMS = {
    "outside_request": "Every product of the interval is 0.00.",
    "linked_wheel": "Every product is 0.00.",
    "bid_change": "Where the bid next door differs, M steps and D moves, so every line of the hour is 0.00.",
    "net_interchange_limit": "A charge is cut to what it would be with D and A at max(0, D − the event's MW).",
    "negative_offer_limit": "It claims the credit less the credit with the price limit.",
    "own_limitation": "It claims the whole credit where D < M.",
    "mlp_offer_raised": "It claims the credit less the credit with the MW up to the minimum loading point "
    "offered at no more than the event's price.",
    "safety_or_law": "It claims the whole credit.",
    "related_fuel": "It claims the credit less the credit with no offer price above the event's.",
    "next_day_mlp": "Where D > M and M is below the minimum loading point, it claims the credit with D and A "
    "capped at that point.",
    "replacement_energy": "It claims the credit less the credit with the original resource's offer.",
    "predispatch_cut": "It claims the credit with D and A at max(D, the pre-dispatch schedule).",
}
EVENT_FIELDS = {"mw": "MW", "price": "price", "original_resource_id": "original resource", "case_id": "case"}
NEXT_DOOR = {
    "moment": "at the",
    "market_mw": "M",
    "dispatch_mw": "D",
    "schedule_source": "schedule from",
    "bid": "bid",
    "bid_source": "bid from",
}


def rules(evidence: Evidence, lines: Sequence[Row], takings: Sequence[Row]) -> list[Section]:
    events = evidence.rows("events")
    sections = []
    for unit in (*EXCLUSIONS, NEGATIVE_OFFERS, *RECOVERIES):
        own_events = [event for event in events if event["kind"] == unit.name]
        taken = sorted((t for t in takings if t["section"] == unit.section), key=lambda t: t["interval"])
        if not (own_events or taken or any(line["section"] == unit.section for line in lines)):
            continue
        about = evidence.replay.rules.entries[unit.name].about
        parts = [f"{about} {CLAIMS[unit.name]}", *map(_event, own_events), *_facts(evidence, unit, lines, own_events)]
        if taken:
            headings = evidence.headings(product="product", credit="credit", claim="claim", amount="takes")
            parts += [grid(taken, headings | {"left_on_line": "left after all rules"})]
            parts += dict.fromkeys(map(_treatment, taken))
        else:
            parts.append(f"It takes nothing here: {_why_idle(evidence, unit, lines)}.")
        sections.append(Section(f"Rule {unit.section}", parts))
    return sections


def _event(event: Row) -> str:
    given = "".join(f", {label} {event[name]}" for name, label in EVENT_FIELDS.items() if event[name] is not None)
    return f"Event {event['kind']} from {event['first_covered']} to {event['last_covered']}{given} ({event['source']})."


def _facts(evidence: Evidence, unit: Unit, lines: Sequence[Row], events: Sequence[Row]) -> list[str | Grid]:
    """What a rule reads beside its event."""
    resource = evidence.resource
    if unit.name == "outside_request":
        codes = sorted({line["reason_code"] for line in lines if line["reason_code"]})
        return [f"A schedule row has D < M and reason code {', '.join(codes)} (3.5.5)."]
    if unit.name == "bid_change":
        return [grid(evidence.rows("next_door"), NEXT_DOOR)]
    if unit.name == "predispatch_cut":
        energy = (line for line in lines if line["product"] == "energy")
        return [grid(energy, evidence.headings(market_mw="M", dispatch_mw="D", predispatch_mw="pre-dispatch MW"))]
    if "mlp_mw" in unit.needs:
        converted = f", converted to {resource['converted_mlp_mw']} MW" if resource["method"] else ""
        return [f"The minimum loading point is {resource['mlp_mw']} MW ({resource['source']}){converted}."]
    if unit.name == "replacement_energy":
        offers = evidence.query(
            f"""select resource_id, curve_text(curve) as pairs, cite(place) as source from stg_offers
            where list_contains({literal([event["original_resource_id"] for event in events])}, resource_id)
                and hour = {evidence.hour} and product = 'energy' order by all"""
        )
        return [f"{offer['resource_id']} offered {offer['pairs']} ({offer['source']})." for offer in offers]
    return []


def _treatment(taking: Row) -> str:
    period, pool = Period.of(taking["trading_date"]), f"and shared out under {taking['pool']}"
    if taking["treatment"] == "case":
        case = f"case {taking['case_id']} is determined" if taking["case_id"] else "the event names a determined case"
        return f"It is paid on the day. Once {case} (3.5.6E), it is taken back {pool}."
    if taking["treatment"] in ("recovered", "next_period"):
        posted = period.next if taking["treatment"] == "next_period" else period
        return f"It is paid on the day, taken back in the billing period {posted}, {pool}."
    return f"It is {taking['treatment']} on the day, so there is nothing to take back."


def _why_idle(evidence: Evidence, unit: Unit, lines: Sequence[Row]) -> str:
    if evidence.rule(unit.name) in (False, "off"):
        return "the rule is not in force on this day"
    if not any(line["credit"] for line in lines):
        return "there is no credit"
    earlier = {line["section"] for line in lines} & {other.section for other in EXCLUSIONS if other != unit}
    if earlier and all(line["section"] for line in lines):
        return f"section {', '.join(sorted(earlier))} applies first"
    if unit in RECOVERIES and not any(line["product"] == "energy" and line["credit"] > 0 for line in lines):
        return "only an energy line with a positive credit is recovered from"
    return "its conditions are not met, or its claim is not above 0.00"
