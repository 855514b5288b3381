"""A resource's lines of energy, reserve and the desk's own charges, in one interval or hour."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby

from cmsc.engine import literal
from cmsc.engine.text import dollars
from cmsc.settlement.charges import SWITCHED, label_of
from cmsc.trace.explain.document import Ledger, LedgerRow, Row, Section, grid, mismatches, total, trimmed
from cmsc.trace.explain.evidence import Evidence

_COLUMNS = {"interval": "interval", "quantity": "quantity", "price": "price", "source": "price from", "amount": "$"}
_DECLARED = {charge.name: charge.sentence for charge in SWITCHED}
_OWN = "This is the desk's own charge. Its query gave each quantity and price, and `cmsc verify` runs it again:"


@dataclass(frozen=True)
class OtherCharges:
    summary: str = ""
    sections: list[Section] = field(default_factory=list)
    ledgers: list[Ledger] = field(default_factory=list)
    mismatches: list[str] = field(default_factory=list)


def other_charges(evidence: Evidence, with_own: bool) -> OtherCharges:
    """The declared charges are replayed. A desk's own query needs the whole day, so its stored lines are shown."""
    replay = evidence.replay
    queries = {charge.name: charge.sql for charge in replay.rules.charges_on(replay.version.day)}
    if not queries and not any(evidence.rule(str(charge.switch)) for charge in SWITCHED):
        return OtherCharges()
    replay.make("charge_lines")
    replayed, stored = (_lines(evidence, table) for table in ("charge_lines", "stored.charge_lines"))
    declared = [line for line in stored if line["charge"] not in queries]
    shown = replayed + [line for line in stored if line["charge"] in queries and with_own]
    sections, ledgers, totals = [], [], []
    for (charge, charge_type), group in groupby(shown, key=lambda line: (line["charge"], line["charge_type"])):
        lines = [line | {name: trimmed(line[name]) for name in ("quantity", "price")} for line in group]
        how = [_DECLARED[charge]] if charge in _DECLARED else [_OWN, " ".join(queries[charge].split())]
        rows = [line | {"interval": line["interval"] or "hour"} for line in lines]
        sums = [dict.fromkeys(_COLUMNS) | {"interval": "all", "amount": total(lines)}] if lines[1:] else []
        table = grid([*rows, *sums], _COLUMNS, totalled=bool(sums))
        rounding = "Each amount is the exact quantity × the price, rounded once to the cent."
        label = label_of(charge)
        sections.append(Section(f"{label[0].upper()}{label[1:]} (charge type {charge_type})", [*how, rounding, table]))
        steps = [LedgerRow(f"{line['quantity']} × {line['price']}", charge, line["amount"]) for line in lines]
        kept = total(line for line in stored if line["charge_type"] == charge_type)
        ledgers.append(Ledger(f"{label}, charge type {charge_type}", steps, kept))
        totals.append(f"{dollars(kept)} of {label} ({charge_type})")
    summary = f" It also has {', '.join(totals)}." if totals else ""
    return OtherCharges(
        summary, sections, ledgers, mismatches("charge_lines", ("interval", "charge_type"), replayed, declared)
    )


def _lines(evidence: Evidence, table: str) -> list[Row]:
    """A line for the whole hour belongs to each of its intervals."""
    return evidence.query(
        f"""select lines.*, cite(prices.file_line) as source from {table} as lines
        left join stg_prices as prices on (prices.trading_date, prices.zone, prices.product, prices.slot)
            = (lines.trading_date, lines.zone, lines.product, slot_of(lines.hour, greatest(lines."interval", 1)))
        where resource_id = {literal(evidence.resource["resource_id"])} and hour = {evidence.hour}
            and lines.trading_date = {literal(evidence.replay.version.day)}
            and "interval" in (0, {evidence.interval or '"interval"'})
        order by charge_type, lines.interval"""
    )
