"""3.5.2 with the numbers put in: the quantities, the curve, the three operating profits and the sign test."""

from __future__ import annotations

from collections.abc import Sequence

from cmsc.trace.explain.document import Grid, Row, Section, grid, term, total, trimmed
from cmsc.trace.explain.evidence import Evidence

QUANTITIES = {"M": "market", "D": "dispatch", "A": "actual"}
NO_ROW = "no row, so it is zero"


def quantities(line: Row, schedule: Row) -> Section:
    def scheduled(which: str) -> str:
        issued = line[f"issued_{which}_mw"]
        return f"{which} schedule" + ("" if issued == line[f"{which}_mw"] else f", issued as {issued:,f} MW")

    hourly = ", from the hourly report" if line["hourly_report"] else ""
    rows = [
        ("P", line["price"], f"$/MWh in zone {line['zone']}{hourly}", line["price_source"]),
        ("M", line["market_mw"], f"MW, {scheduled('market')}", schedule["market_source"] or NO_ROW),
        ("D", line["dispatch_mw"], f"MW, {scheduled('dispatch')}", schedule["dispatch_source"] or NO_ROW),
        ("A", line["actual_mw"], f"MW, {actual_origin(line, schedule)}", ""),
    ]
    return Section(titled(line, "price and quantities"), [Grid(("term", "value", "is", "from"), rows)])


def actual_origin(line: Row, schedule: Row) -> str:
    if line["product"] != "energy":
        return "D, as actual_mw is blank" if schedule["actual_mw"] is None else "the schedule's actual_mw"
    return {"generator": "12 × AQEI", "load": "12 × AQEW"}.get(line["kind"], "D, as an intertie is not metered")


def curve(evidence: Evidence, lines: Sequence[Row], steps: Sequence[Row]) -> Section:
    """`steps` are the first line's. The limit can differ by interval, so only a single line shows limited prices."""
    line = lines[0]
    columns = {"step": "step", "offered_price": "$/MWh", "offered_mw": "up to MW"}
    if any(step["to_mw"] != step["offered_mw"] for step in steps):
        columns["to_mw"] = "converted MW"
    if len(lines) == 1 and line["price_limit"] is not None:
        columns["step_price"] = "limited $/MWh"
    parts: list[str | Grid] = [grid(steps, columns | {"source": "from"})]
    if any(other["price_limit"] is not None for other in lines):
        entry = evidence.replay.rules.entries[f"price_limit_{line['kind']}"]
        limit = f"min({evidence.rule(entry.name):f}, P)" + (f" = {line['price_limit']}" if len(lines) == 1 else "")
        parts.append(f"Section {entry.section} raises every price below {limit} to that limit.")
    if any(other[f"{which}_mw"] > other["offered_mw"] for other in lines for which in QUANTITIES.values()):
        parts.append(f"MW beyond the last step, at {line['offered_mw']:,f}, add nothing.")
    return Section(titled(line, "offer" if line["side"] > 0 else "bid"), parts)


def profits(line: Row, steps: Sequence[Row]) -> Section:
    how = "Each step of the curve earns (P − its price) × its MW an hour. An interval gets a twelfth, to the cent."
    if line["side"] < 0:
        how += " For a load or an export the sign is reversed."
    return Section(titled(line, "operating profits (3.5.2)"), [how, profit_steps(line, steps)])


def profit_steps(line: Row, steps: Sequence[Row]) -> Grid:
    rows: list[tuple[object, ...]] = []
    for letter, which in QUANTITIES.items():
        for step in steps:
            if mw := step[f"{which}_mw"]:
                product = f"({line['price']:,f} − {term(step['step_price'])}) × {mw:,f} MW"
                rows.append((f"{letter}, step {step['step']}", product, step[f"{which}_profit"], None))
        per_hour = term(trimmed(total(steps, f"{which}_profit")))
        rows.append((f"OP({letter})", f"{'' if line['side'] > 0 else '−'}{per_hour} / 12", None, line[f"op_{which}"]))
    return Grid(("term", "is", "$ per hour", "$"), rows)


def sign_test(line: Row) -> list[str]:
    dispatched, moved = (line[f"{which}_mw"] - line["market_mw"] for which in ("dispatch", "actual"))
    test = f"D − M = {dispatched:+,f} MW and A − M = {moved:+,f} MW"
    if not line["followed"]:
        return [f"Sign test: {test} differ in sign.", "The resource did not move as dispatched, so the credit is 0.00."]
    market, dispatch, actual = (line[f"op_{which}"] for which in QUANTITIES.values())
    credit = f"{market:,f} − max({dispatch:,f}, {actual:,f}) = {line['credit']:,f}"
    return [f"Sign test: {test} have the same sign.", f"Credit = {credit}."]


def titled(line: Row, heading: str) -> str:
    return f"{'Energy' if line['product'] == 'energy' else 'Reserve ' + line['product']}: {heading}"
