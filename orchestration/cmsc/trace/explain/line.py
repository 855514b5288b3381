"""A resource's CMSC lines in one interval or hour, replayed and explained from the meters to the amount."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cmsc.engine import records, sql_beside
from cmsc.engine.text import dollars
from cmsc.runs.replay import Replay
from cmsc.settlement.amendments import amendments_of
from cmsc.store import Home
from cmsc.trace.explain import credit
from cmsc.trace.explain.charges import other_charges
from cmsc.trace.explain.document import (
    ZERO,
    Curve,
    Explanation,
    Grid,
    Ledger,
    LedgerRow,
    Row,
    Section,
    grid,
    mismatches,
    total,
)
from cmsc.trace.explain.evidence import Evidence
from cmsc.trace.explain.metering import conversion, metering
from cmsc.trace.explain.rules import amendments, rules, shown_takings
from cmsc.trace.narrowing import Audience

KEYS = {
    "cmsc_lines": ("interval", "product"),
    "recoveries": ("interval", "product", "section"),
    "delivered_energy": ("interval",),
}
ON_THE_DAY = ("excluded", "withheld")
BY_INTERVAL = {
    "interval": "interval",
    "op_market": "OP(M)",
    "op_dispatch": "OP(D)",
    "op_actual": "OP(A)",
    "test": "sign test",
    "credit": "credit",
    "section": "rule",
    "amount": "paid",
}
INPUTS = {
    "interval": "interval",
    "price": "P",
    "price_limit": "limit",
    "market_mw": "M",
    "dispatch_mw": "D",
    "actual_mw": "A",
    "price_source": "price from",
    "source": "schedule from",
}
UNSEEN = {"what": "about", "received": "received", "row_count": "rows", "source": "first at"}


def explain_lines(
    home: Home, replay: Replay, resource_id: str, hour: int, interval: int | None, audience: Audience | None
) -> Explanation:
    replay.settle_resources([resource_id], hour)
    lacks_meters = bool(audience and audience.narrow(replay))
    (resource,) = records(replay.con, sql_beside(__file__, "sql/resource"))
    evidence = replace(Evidence.gather(home, replay, resource, hour, interval), lacks_meters=lacks_meters)
    lines = evidence.query(
        f"""select *, {amendments_of(replay.rules, "asked_lines")} as amendments
        from ({sql_beside(__file__, "sql/lines")}) as asked_lines order by charge_type, slot"""
    )
    schedules = evidence.rows("schedules")
    takings = sorted(evidence.table("recoveries"), key=lambda taking: taking["position"])
    replayed = {"cmsc_lines": lines, "recoveries": takings, "delivered_energy": evidence.table("delivered_energy")}
    stored = {table: evidence.table(f"stored.{table}") for table in KEYS}
    steps = evidence.rows("curve_steps") if lines else []
    curves = [Curve(line, _of(line, steps)) for line in lines]
    ledgers = [_ledger(line, _of(line, takings), _of(line, stored["cmsc_lines"])) for line in lines]
    takings = shown_takings(evidence, takings)

    sections = [_resource(resource), *metering(evidence, replayed["delivered_energy"]), *conversion(evidence)]
    products = [[curve for curve in curves if curve.line["product"] == p] for p in _products(lines)]
    for product in products:
        sections += _credits(evidence, product, schedules)
    sections += [_without_line(evidence)] if any(schedule["equal"] for schedule in schedules) else []
    sections += rules(evidence, lines, takings)
    for product in products:
        sections.append(_amounts([curve.line for curve in product], ledgers[curves.index(product[0])]))
    sections += amendments(evidence, lines)
    # A desk's own charges are its contracts, which the operator's evidence must not show.
    others = other_charges(evidence, with_own=audience is None)
    sections += others.sections
    if unseen := evidence.rows("unseen"):
        sections.append(Section("Received too late for this run", [grid(unseen, UNSEEN)]))
    return Explanation(
        f"{resource_id}, {replay.version.day}, hour {hour}" + (f", interval {interval}" if interval else ""),
        replay.version,
        _summary(resource, stored["cmsc_lines"], lines, takings, bool(schedules)) + others.summary,
        sections,
        ledgers + others.ledgers,
        [found for table, key in KEYS.items() for found in mismatches(table, key, replayed[table], stored[table])]
        + others.mismatches,
        curves,
    )


def _products(lines: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(line["product"] for line in lines))


def _of(line: Row, rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if (row["interval"], row["product"]) == (line["interval"], line["product"])]


def _ledger(line: Row, takings: Sequence[Row], stored: Sequence[Row]) -> Ledger:
    larger = "dispatch" if line["op_dispatch"] >= line["op_actual"] else "actual"
    steps = [
        LedgerRow("OP(M)", "3.5.2", line["op_market"]),
        LedgerRow(
            f"less OP({larger[0].upper()}), the greater of OP(D) and OP(A)", "3.5.2", ZERO - line[f"op_{larger}"]
        ),
    ]
    if not line["followed"]:
        steps.append(LedgerRow("cancelled by the sign test", "3.5.2", line[f"op_{larger}"] - line["op_market"]))
    steps += [
        LedgerRow(t["treatment"], t["section"], ZERO - t["amount"]) for t in takings if t["treatment"] in ON_THE_DAY
    ]
    return Ledger(f"{line['product']}, interval {line['interval']}", steps, total(stored))


def _resource(resource: Row) -> Section:
    name = resource["resource_id"] + (f" ({resource['name']})" if resource["name"] else "")
    what = f"{resource['kind']} of {resource['participant_id']} in zone {resource['zone']}"
    return Section("Resource", [f"{name}: {what} ({resource['source']})."])


def _credits(evidence: Evidence, curves: Sequence[Curve], schedules: Sequence[Row]) -> list[Section]:
    """One product's lines: a single one in full, several as a table."""
    lines, steps = [curve.line for curve in curves], curves[0].steps
    line, offer = lines[0], credit.curve(evidence, lines, steps)
    (schedule,) = _of(line, schedules)
    if len(lines) == 1:
        return [credit.quantities(line, schedule), offer, credit.profits(line, steps)]
    table = grid((other | {"source": _of(other, schedules)[0]["source"]} for other in lines), INPUTS)
    terms = "P is the price. M and D are the market and dispatch schedules in MW, after any conversion. "
    terms += f"A is {credit.actual_origin(line, schedule)}."
    return [Section(credit.titled(line, "prices and quantities"), [terms, table]), offer]


def _amounts(lines: Sequence[Row], first: Ledger) -> Section:
    line = lines[0]
    parts: list[str | Grid]
    if len(lines) == 1:
        heading = f"amount of interval {line['interval']}"
        parts = [*credit.sign_test(line), first.grid("paid on the day")]
    else:
        heading = "amounts"
        rows = [other | {"test": "passed" if other["followed"] else "failed"} for other in lines]
        sums = dict.fromkeys(BY_INTERVAL) | {"interval": "all", "credit": total(rows, "credit"), "amount": total(rows)}
        parts = [
            "The credit is OP(M) − max(OP(D), OP(A)) if D and A lie on the same side of M, else 0.00 (3.5.2).",
            grid([*rows, sums], BY_INTERVAL, totalled=True),
            "Give an interval to see its operating profits step by step.",
        ]
    return Section(credit.titled(line, f"{heading} (charge type {line['charge_type']})"), parts)


def _without_line(evidence: Evidence) -> Section:
    equal = evidence.rows("unconstrained")
    columns = {"product": "product", "intervals": "intervals", "mw": "MW", "source": "from"}
    why = "The market and dispatch schedules are equal here, so nothing was constrained (3.5.2)."
    return Section("No line", [why, grid(equal, columns)])


def _summary(
    resource: Row, stored: Sequence[Row], lines: Sequence[Row], takings: Sequence[Row], scheduled: bool
) -> str:
    if not stored:
        why = "the market and dispatch schedules are equal" if scheduled else "with no schedule row, both are zero"
        return "The store has no line." if lines else f"There is no line: {why}."
    paid = total(stored)
    summary = f"{dollars(abs(paid))} is {'charged' if paid < 0 else 'paid'} to {resource['participant_id']} on the day"
    if not any(line["amount"] for line in lines):
        summary += ": " + "; ".join(dict.fromkeys(map(_why_zero, lines)))
    later = [taking for taking in takings if taking["treatment"] not in ON_THE_DAY and taking["amount"]]
    if later:
        sections = ", ".join(dict.fromkeys(taking["section"] for taking in later))
        summary += f". {dollars(total(later))} is claimed back under {sections}"
    return f"{summary}."


def _why_zero(line: Row) -> str:
    if line["section"]:
        return f"section {line['section']} applies"
    return "OP(M) equals the greater of OP(D) and OP(A)" if line["followed"] else "the sign test fails"
