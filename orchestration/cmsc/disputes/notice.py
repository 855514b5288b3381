"""The one writer of a notice of disagreement, with what section 6.6.2 asks for. It holds no note, ticket or hint."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import PurePath

from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.causes import BY_HAND, CAUSES
from cmsc.disputes.caveats import caveats_of
from cmsc.disputes.comparing import DifferingLine
from cmsc.rulebook import Calendar
from cmsc.rulebook.deadlines import notice_due, statement_date
from cmsc.store import Home
from cmsc.store.differences import intervals_of
from cmsc.store.register import ZERO

NOTICE, WORKBOOK, SOURCE_ROWS, HASHES = "notice.txt", "evidence.xlsx", "source-rows", "SHA256SUMS"
_FIELDS = {
    "amount": "Amount (field 6)",
    "quantity": "Quantity (field 10)",
    "price": "Price (field 11)",
    "price_limit": "Price limit (field 13)",
    "op_market": "OP(M) (field 28)",
    "op_dispatch": "OP(D) (field 29)",
    "op_actual": "OP(A) (field 30)",
    "reason_code": "Reason code (field 32)",
    "tax": "Tax (field 35)",
}


@dataclass(frozen=True)
class Item:
    """Consecutive lines of one location and charge type that differ."""

    lines: Sequence[DifferingLine]
    argument: str = ""  # the analyst's own words

    @property
    def subject(self) -> str:
        first, last = self.lines[0], self.lines[-1]
        when = intervals_of((first.hour or 0, first.interval or 0), (last.hour or 0, last.interval or 0))
        if first.record_type == "MP":
            when = f"manual line ({_plain(first.comment)})" if first.comment else "manual line"
        location = (
            f"location {_plain(first.location)}" if first.location and (first.resource_id or not first.hour) else ""
        )
        return ", ".join(filter(None, (f"Charge type {first.charge_type}", location, when)))

    @property
    def reason(self) -> str:
        return "; ".join(dict.fromkeys(CAUSES[line.cause_kind].reason for line in self.lines))

    @property
    def stated(self) -> Decimal:
        return sum((line.statement_amount or ZERO for line in self.lines), ZERO)

    @property
    def correction(self) -> Decimal:
        return ZERO - sum(line.difference for line in self.lines)

    @property
    def tax_correction(self) -> Decimal:
        return ZERO - sum(line.tax_difference for line in self.lines)

    @property
    def is_calculated(self) -> bool:
        """False where the amount that we ask for is the analyst's own."""
        return self.lines[0].cause_kind != BY_HAND


@dataclass(frozen=True)
class Notice:
    """The items of one participant's statement of one day."""

    participant: str
    day: date
    files: Sequence[tuple[str, str, str]]  # those that add up to the statement: each one's run, name and any hash
    items: Sequence[Item]
    caveats: Sequence[str]

    @staticmethod
    def of(home: Home, ours: StatementDay, items: Sequence[Item], files: Sequence[tuple[str, str, str]]) -> Notice:
        calculated = {item.lines[0].record_type for item in items if item.is_calculated}
        caveats = caveats_of(home, ours, manual="MP" in calculated) if calculated else []
        return Notice(items[0].lines[0].participant_id, ours.day, files, items, caveats)

    @property
    def correction(self) -> Decimal:
        return sum((item.correction for item in self.items), ZERO)

    def text(self, calendar: Calendar, pages: Mapping[int, Sequence[str]] | None = None) -> str:
        """`pages` has the evidence of each item, by its number. Without it, the notice is a draft."""
        tax = sum(item.tax_correction for item in self.items)
        text = [
            "NOTICE OF DISAGREEMENT" + " (DRAFT)" * (pages is None),
            "Market rules, chapter 9, section 6.6.2",
            "",
            *(f"{label:26}{value}" for label, value in self._facts(calendar)),
            "",
            "We disagree with the items below, and ask that they be corrected.",
            "A positive amount is paid to the participant. Amounts are in dollars, before tax.",
            f"Correction asked for: {self.correction:,f}, and {tax:,f} of tax",
            *self.caveats,
        ]
        for number, item in enumerate(self.items, 1):
            rows = _item_rows(item, (pages or {}).get(number, ()))
            text += ["", f"{number}. {item.subject}", *(f"   {row}".rstrip() for row in rows)]
        if pages is not None:
            text += ["", f"Enclosed: {WORKBOOK} has every line, and {SOURCE_ROWS}/ any input rows behind them."]
            text += [f"{HASHES} lists every file."]
        return "\n".join([*text, "", "Submitted by:", "Date:", ""])

    def _facts(self, calendar: Calendar) -> Iterator[tuple[str, object]]:
        yield "Participant", _plain(self.participant)
        yield "Trading day", self.day
        yield "Preliminary statement of", statement_date(self.day, calendar)
        if self.files[-1][0] == "final":
            yield "Final statement of", statement_date(self.day, calendar, "final")
        yield "Notice due by", notice_due(self.day, calendar)
        for run, name, sha256 in self.files:
            yield f"Statement, {run}", _plain(name)
            if sha256:
                yield "  its SHA-256", sha256


def _item_rows(item: Item, pages: Sequence[str]) -> Iterator[str]:
    causes = list(dict.fromkeys(CAUSES[line.cause_kind] for line in item.lines))
    verb = "calculate" if item.is_calculated else "expect"
    yield f"The statement has {item.stated:,f}, and we {verb} {item.stated + item.correction:,f}."
    yield f"Correction asked for: {item.correction:,f}, and {item.tax_correction:,f} of tax"
    yield f"Reason: {item.reason}."
    yield from map(_plain, item.argument.splitlines())
    if data := " ".join(dict.fromkeys(cause.data for cause in causes if cause.data)):
        yield f"Proposed adjustment to the data: {data}"
    yield f"Proposed correction to the calculation: {' '.join(dict.fromkeys(cause.calculation for cause in causes))}"
    yield ""
    largest = max(item.lines, key=lambda line: abs(line.difference))
    if item.lines[1:]:
        when = (largest.hour or 0, largest.interval or 0)
        yield f"Of its {len(item.lines):,} lines, {intervals_of(when, when)} differs most."
    if largest.finding != CAUSES[largest.cause_kind].summary:
        yield f"In detail: {_plain(largest.finding)}."
    yield from _workings(largest)
    if pages:
        yield f"Our calculation: {', '.join(pages)}"


def _workings(line: DifferingLine) -> Iterator[str]:
    if line.file:
        yield f"On the statement: {_plain(PurePath(line.file).name)}, line {line.line}."
    yield f"{'':24}{'Statement':>14}{'Ours':>14}"
    is_credit = line.our_market_mw is not None
    for name, label in _FIELDS.items():
        theirs, ours = getattr(line, f"statement_{name}"), getattr(line, f"our_{name}")
        if (theirs is not None or ours is not None) and not (is_credit and name == "price"):
            yield f"{label:24}{_plain(theirs):>14}{_plain(ours):>14}"
    if is_credit:
        yield (
            f"Our inputs (Chapter 9, section 3.5.2): price {line.our_price} $/MWh, market schedule "
            f"{line.our_market_mw} MW, dispatch schedule {line.our_dispatch_mw} MW, actual {line.our_actual_mw} MW."
        )
    if line.our_section:
        yield f"We apply section {line.our_section}."


def _plain(value: object) -> str:
    """A value on one line, whatever it holds."""
    return "none" if value is None else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))
