"""The text of a notice of disagreement, with what section 6.6.2 asks for. It holds no note, ticket or hint."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from cmsc.disputes.causes import CAUSES, DifferingLine
from cmsc.disputes.recorded import Compared
from cmsc.disputes.wording import SIGNS, plain, subject_of, workings_of
from cmsc.rulebook import Calendar
from cmsc.rulebook.deadlines import notice_due, statement_date
from cmsc.store.differences import intervals_of
from cmsc.store.register import ZERO, Entry

NOTICE, WORKBOOK, SOURCE_ROWS = "notice.txt", "evidence.xlsx", "source-rows"


@dataclass(frozen=True)
class Item:
    """A disputed difference, with those of its lines that still differ."""

    number: int
    entry: Entry
    lines: Sequence[DifferingLine]

    @property
    def subject(self) -> str:
        standing = replace(self.entry, lines=[line for line in self.entry.lines if line.differs])
        return subject_of(self.lines[0], intervals_of(standing))

    @property
    def reason(self) -> str:
        return "; ".join(dict.fromkeys(CAUSES[line["cause_kind"]].reason for line in self.lines))

    @property
    def correction(self) -> Decimal:
        return ZERO - self.total("difference")

    @property
    def tax_correction(self) -> Decimal:
        return ZERO - self.total("tax_difference")

    def total(self, column: str) -> Decimal:
        return sum((line[column] or ZERO for line in self.lines), ZERO)


def notice_text(
    compared: Compared,
    items: Sequence[Item],
    caveats: Sequence[str],
    pages: Mapping[int, Sequence[str]],
    calendar: Calendar,
) -> str:
    statement, day = compared.statement, compared.statement.day
    facts = [
        ("Participant", plain(statement.participant_id)),
        ("Trading day", day),
        ("Preliminary statement of", statement_date(day, calendar)),
    ]
    if statement.run == "final":
        facts.append(("Final statement of", statement_date(day, calendar, statement.run)))
    facts.append(("Notice due by", notice_due(day, calendar)))
    for file in compared.files:
        facts += [(f"Statement, {file.run}", plain(file.name)), ("  its SHA-256", file.sha256)]
    amount, tax = sum(item.correction for item in items), sum(item.tax_correction for item in items)
    text = [
        "NOTICE OF DISAGREEMENT",
        "Market rules, chapter 9, section 6.6.2",
        "",
        *(f"{label:26}{value}" for label, value in facts),
        "",
        "We disagree with the items below, and ask that they be corrected.",
        SIGNS,
        f"Correction asked for: {amount:,f}, and {tax:,f} of tax",
        *caveats,
    ]
    for item in items:
        text += ["", f"{item.number}. {item.subject}", *(f"   {row}".rstrip() for row in _told(item, pages))]
    enclosed = f"Enclosed: {WORKBOOK} has every line, and {SOURCE_ROWS}/ any input rows behind them."
    return "\n".join([*text, "", enclosed, "SHA256SUMS lists every file.", "", "Submitted by:", "Date:", ""])


def _told(item: Item, pages: Mapping[int, Sequence[str]]) -> Iterator[str]:
    causes = list(dict.fromkeys(CAUSES[line["cause_kind"]] for line in item.lines))
    yield f"The statement has {item.total('statement_amount'):,f}, and we calculate {item.total('our_amount'):,f}."
    yield f"Correction asked for: {item.correction:,f}, and {item.tax_correction:,f} of tax"
    yield f"Reason: {item.reason}."
    if data := " ".join(dict.fromkeys(cause.data for cause in causes if cause.data)):
        yield f"Proposed adjustment to the data: {data}"
    yield f"Proposed correction to the calculation: {' '.join(dict.fromkeys(cause.calculation for cause in causes))}"
    yield ""
    largest = max(item.lines, key=lambda line: abs(line["difference"]))
    if item.lines[1:]:
        when = ", ".join(f"{name} {largest[name]}" for name in ("hour", "interval") if largest[name])
        yield f"Of its {len(item.lines):,} lines, {when} differs most."
    if largest["finding"] != CAUSES[largest["cause_kind"]].summary:
        yield f"In detail: {plain(largest['finding'])}."
    yield from workings_of(largest)
    if own := pages[item.number]:
        yield f"Our calculation: {', '.join(own)}"
