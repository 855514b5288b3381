"""The rules that touched a line after 3.5.2, the events that might have but did not, and the amendments not applied."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cmsc.engine import query_on
from cmsc.rulebook import Period
from cmsc.settlement.amendments import unapplied
from cmsc.settlement.facts import ORIGINAL_OFFER
from cmsc.settlement.recoveries import claims_of
from cmsc.settlement.unit import Unit
from cmsc.settlement.units import CLAIMING_UNITS, EXCLUSIONS, RECOVERIES, UNITS
from cmsc.store import PERIOD
from cmsc.store.reading import sources_of
from cmsc.trace.explain.credit import profit_steps
from cmsc.trace.explain.document import Grid, Row, Section, grid
from cmsc.trace.explain.evidence import Evidence
from cmsc.trace.explain.facts import SHOWN

AMENDMENTS_HEADING = "Amendments that are not applied"
EVENT_FIELDS = {"mw": "MW", "price": "price", "original_resource_id": "original resource", "case_id": "case"}
WORKING = {"market": "M", "dispatch": "D", "actual": "A", "op_market": "OP(M)", "op_dispatch": "OP(D)"}
WORKING |= {"op_actual": "OP(A)", "changed_credit": "credit on these terms", "claim": "claim"}


def shown_takings(evidence: Evidence, takings: Sequence[Row]) -> list[Row]:
    """Less a claim that is worked from an offer which may not be shown, and less what would give that claim away."""
    hidden = {unit.section for unit in UNITS if _reads_hidden_offer(evidence, unit)}
    return [t | {"left_on_line": None} if hidden else t for t in takings if t["section"] not in hidden]


def _reads_hidden_offer(evidence: Evidence, unit: Unit) -> bool:
    """The settlement requires an original resource, so an event lacks one only once it was narrowed."""
    return ORIGINAL_OFFER in unit.reads and any(
        event["kind"] == unit.name and event["original_resource_id"] is None for event in evidence.rows("events")
    )


def rules(evidence: Evidence, lines: Sequence[Row], takings: Sequence[Row]) -> list[Section]:
    events = evidence.rows("events")
    sections = []
    for unit in UNITS:
        own_events = [event for event in events if event["kind"] == unit.name]
        taken = sorted((t for t in takings if t["section"] == unit.section), key=lambda t: t["interval"])
        if not (own_events or taken or any(line["section"] == unit.section for line in lines)):
            continue
        parts: list[str | Grid] = [_what_it_does(evidence, unit), *map(_event, own_events)]
        parts += [part for fact in unit.reads if fact in SHOWN for part in SHOWN[fact](evidence, lines)]
        if taken:
            parts += _working(evidence, unit) if unit in CLAIMING_UNITS else []
            headings = evidence.headings(product="product", credit="credit", claim="claim", amount="takes")
            parts += [grid(taken, headings | {"left_on_line": "left after all rules"})]
            posted = _posted_in(evidence, {taking["case_id"] for taking in taken} - {None})
            parts += dict.fromkeys(_treatment(taking, posted) for taking in taken)
        elif _reads_hidden_offer(evidence, unit):
            parts.append("Its claim is worked from another participant's offer, so it is not shown.")
        else:
            parts.append(f"It takes nothing here: {_why_idle(evidence, unit, lines)}.")
        sections.append(Section(f"Rule {unit.section}", parts))
    return sections


def amendments(evidence: Evidence, lines: Sequence[Row]) -> list[Section]:
    """Those that are not applied, and could touch one of the lines asked about."""
    found = {section for line in lines for section in line["amendments"]}
    named = [entry for entry in unapplied(evidence.replay.rules) if entry.section in found]
    sentences = [f"{entry.section}: {entry.about} It could touch {entry.could_touch}." for entry in named]
    why = "The text of these is not at hand. If the operator's amount differs, one of them is a likely cause."
    return [Section(AMENDMENTS_HEADING, [why, *sentences])] if named else []


def _what_it_does(evidence: Evidence, unit: Unit) -> str:
    """The rule, and any other reading of it that the rulebook has switched on."""
    entries = evidence.replay.rules.entries
    readings = [f"Read with {name}: {entries[name].about}" for name in unit.entries if evidence.rule(name) is True]
    return " ".join([entries[unit.name].about, unit.sentence, *readings])


def _working(evidence: Evidence, unit: Unit) -> list[str | Grid]:
    """The formula of 3.5.2 on the terms that the rule's own SQL has changed, if it changes any."""
    if "changed" not in evidence.replay.con.sql(claims_of(unit)).columns:
        return []
    steps = evidence.query(query_on(__file__, "sql/changed_steps", measured=f"({claims_of(unit)})"))
    steps.sort(key=lambda step: (step["slot"], step["step"]))
    if not (lines := [step for step in steps if step["step"] == 1]):
        return []
    curve = "offer" if lines[0]["side"] > 0 else "bid"
    parts: list[str | Grid] = [
        f"The claim is worked on the {curve} {offer}." for offer in dict.fromkeys(line["offer"] for line in lines)
    ]
    parts += [profit_steps(lines[0], steps)] if evidence.interval else []
    return [*parts, grid(lines, evidence.headings(**WORKING))]


def _event(event: Row) -> str:
    given = "".join(f", {label} {event[name]}" for name, label in EVENT_FIELDS.items() if event[name] is not None)
    return f"Event {event['kind']} from {event['first_covered']} to {event['last_covered']}{given} ({event['source']})."


def _posted_in(evidence: Evidence, case_ids: set[str]) -> dict[str, list[str]]:
    """The periods that have posted each case, of those whose close saw it on this day."""
    if not case_ids:
        return {}
    from cmsc.runs.cases.postings import periods_that_posted  # its package imports much that lines do not need

    home, day = evidence.home, evidence.replay.version.day
    closes = [
        close
        for close in home.catalog.select(PERIOD, None, day)
        if any(v.day == day and case_ids & set(v.summary.cases) for v in sources_of(home, close))
    ]
    return periods_that_posted(home, closes)


def _treatment(taking: Row, posted: Mapping[str, list[str]]) -> str:
    period, pool = Period.of(taking["trading_date"]), f"and shared out under {taking['pool']}"
    if periods := ", ".join(posted.get(taking["case_id"], [])):
        return f"It is paid on the day. Case {taking['case_id']} (3.5.6E) was posted in {periods}, {pool}."
    if taking["treatment"] == "case":
        case = f"case {taking['case_id']}" if taking["case_id"] else "a case that the event names"
        return f"It is paid on the day, and not posted. A close that sees {case} determined (3.5.6E) takes it back."
    if taking["treatment"] in ("recovered", "next_period"):
        due = period.next if taking["treatment"] == "next_period" else period
        return f"It is paid on the day, taken back in the billing period {due}, {pool}."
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
