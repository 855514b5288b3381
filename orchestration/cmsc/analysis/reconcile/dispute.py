"""A draft notice of disagreement, as plain text, with the evidence for each line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

Line = dict[str, Any]
_WORKINGS = {
    "price_limit": "Price limit (field 13)",
    "op_market": "OP(M) (field 28)",
    "op_dispatch": "OP(D) (field 29)",
    "op_actual": "OP(A) (field 30)",
    "reason_code": "Reason code (field 32)",
}


def notice_of_disagreement(differences: Sequence[Line]) -> str:
    statements: defaultdict[tuple[str, date, str], list[Line]] = defaultdict(list)
    for line in differences:
        statements[line["participant_id"], line["trading_date"], line["run"]].append(line)
    text = [
        "NOTICE OF DISAGREEMENT (DRAFT)",
        "",
        "We disagree with the settlement amounts below, and ask that they be corrected.",
        "A positive amount is paid to the participant. Amounts are in dollars, before tax.",
    ]
    for (participant, day, run), lines in sorted(statements.items()):
        heading = f"Participant {_plain(participant)}, trading day {day}, against our {run} run"
        text += ["", heading, "-" * len(heading), f"Correction asked for: {-sum(n['difference'] for n in lines):,f}"]
        for number, line in enumerate(lines, 1):
            text += ["", f"{number}. {_subject(line)}", *(f"   {row}" for row in _evidence(line))]
    return "\n".join([*text, "", "Submitted by:", "Date:", ""])


def _subject(line: Line) -> str:
    labels = {"charge_type": "Charge type", "resource_id": "location", "hour": "hour", "interval": "interval"}
    parts = [f"{label} {_plain(line[name])}" for name, label in labels.items() if line[name] is not None]
    if line["record_type"] == "MP":
        parts.append(f"manual line ({_plain(line['comment'])})" if line["comment"] else "manual line")
    return ", ".join(parts)


def _evidence(line: Line) -> Iterator[str]:
    yield f"Correction asked for: {-line['difference']:,f}"
    yield f"Likely cause: {_plain(line['cause'])}."
    if line["file"]:
        yield f"On the statement: {_plain(line['file'])}, line {line['line']}."
    yield f"{'':24}{'Statement':>14}{'Ours':>14}"
    for name, label in {"amount": "Amount (field 6)", **_WORKINGS}.items():
        theirs, ours = line[f"statement_{name}"], line[f"our_{name}"]
        if theirs is not None or ours is not None:
            yield f"{label:24}{_plain(theirs):>14}{_plain(ours):>14}"
    if line["our_price"] is not None:
        yield (
            f"Our inputs (Chapter 9, section 3.5.2): price {line['our_price']} $/MWh, market schedule "
            f"{line['our_market_mw']} MW, dispatch schedule {line['our_dispatch_mw']} MW, "
            f"actual {line['our_actual_mw']} MW."
        )
    if line["our_section"]:
        yield f"We apply section {line['our_section']}."


def _plain(value: object) -> str:
    """On one line, whatever it holds."""
    return "none" if value is None else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))
