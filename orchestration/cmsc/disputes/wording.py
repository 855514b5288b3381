"""How a differing line is put to the operator, and the quick draft of `reconcile --dispute`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import PurePath

from cmsc.disputes.causes import DifferingLine

StatementKey = tuple[str, date, str]  # participant, day and our run
SIGNS = "A positive amount is paid to the participant. Amounts are in dollars, before tax."
_FIELDS = {
    "amount": "Amount (field 6)",
    "price_limit": "Price limit (field 13)",
    "op_market": "OP(M) (field 28)",
    "op_dispatch": "OP(D) (field 29)",
    "op_actual": "OP(A) (field 30)",
    "reason_code": "Reason code (field 32)",
    "tax": "Tax (field 35)",
}


def by_statement(differences: Sequence[DifferingLine]) -> dict[StatementKey, list[DifferingLine]]:
    statements = defaultdict(list)
    for line in differences:
        statements[line["participant_id"], line["trading_date"], line["run"]].append(line)
    return dict(sorted(statements.items()))


def notice_of_disagreement(differences: Sequence[DifferingLine], caveats: Mapping[StatementKey, list[str]]) -> str:
    text = [
        "NOTICE OF DISAGREEMENT (DRAFT)",
        "",
        "We disagree with the settlement amounts below, and ask that they be corrected.",
        SIGNS,
    ]
    for (participant, day, run), lines in by_statement(differences).items():
        heading = f"Participant {plain(participant)}, trading day {day}, against our {run} run"
        text += ["", heading, "-" * len(heading), f"Correction asked for: {-sum(n['difference'] for n in lines):,f}"]
        text += caveats[participant, day, run]
        for number, line in enumerate(lines, 1):
            asked = f"Correction asked for: {-line['difference']:,f}", f"Reason: {plain(line['finding'])}."
            text += ["", f"{number}. {subject_of(line)}", *(f"   {row}" for row in (*asked, *workings_of(line)))]
    return "\n".join([*text, "", "Submitted by:", "Date:", ""])


def subject_of(line: DifferingLine, when: str | None = None) -> str:
    """`when` stands for the line's own hour and interval."""
    labels = {"charge_type": "Charge type", "resource_id": "location"}
    labels |= {} if when else {"hour": "hour", "interval": "interval"}
    parts = [f"{label} {plain(line[name])}" for name, label in labels.items() if line[name] is not None]
    if line["record_type"] == "MP":
        when = f"manual line ({plain(line['comment'])})" if line["comment"] else "manual line"
    return ", ".join([*parts, when] if when else parts)


def workings_of(line: DifferingLine) -> Iterator[str]:
    if line["file"]:
        yield f"On the statement: {plain(PurePath(line['file']).name)}, line {line['line']}."
    yield f"{'':24}{'Statement':>14}{'Ours':>14}"
    for name, label in _FIELDS.items():
        theirs, ours = line[f"statement_{name}"], line[f"our_{name}"]
        if theirs is not None or ours is not None:
            yield f"{label:24}{plain(theirs):>14}{plain(ours):>14}"
    if line["our_price"] is not None:
        yield (
            f"Our inputs (Chapter 9, section 3.5.2): price {line['our_price']} $/MWh, market schedule "
            f"{line['our_market_mw']} MW, dispatch schedule {line['our_dispatch_mw']} MW, "
            f"actual {line['our_actual_mw']} MW."
        )
    if line["our_section"]:
        yield f"We apply section {line['our_section']}."


def plain(value: object) -> str:
    """On one line, whatever it holds."""
    return "none" if value is None else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))
