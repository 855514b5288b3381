"""An explanation as plain text, as a JSON document and as rows of steps."""

from __future__ import annotations

from dataclasses import asdict
from decimal import Decimal
from textwrap import wrap

from cmsc.trace.explain.document import Explanation, Grid

WIDTH, INDENT = 110, "  "
ALARM = "THE REPLAY DISAGREES WITH THE STORE. The store was altered, or settled by a release that computes otherwise."
STEP_COLUMNS = ("line", "step", "section", "amount")


def as_text(explanation: Explanation) -> str:
    lines = [explanation.title, explanation.basis, *wrap(explanation.summary, WIDTH)]
    if explanation.disagreements:
        lines += ["", ALARM, *(INDENT + found for found in explanation.disagreements)]
    for section in explanation.sections:
        lines += ["", section.heading]
        for index, part in enumerate(section.parts):
            if index and Grid in (type(part), type(section.parts[index - 1])):
                lines.append("")
            body = _aligned(part) if isinstance(part, Grid) else wrap(part, WIDTH, break_on_hyphens=False)
            lines += [INDENT + line for line in body]
    return "\n".join(lines)


def as_document(explanation: Explanation) -> dict[str, object]:
    version = explanation.version
    return {
        "title": explanation.title,
        "run": version.run,
        "version": version.number,
        "as_of": version.as_of,
        "summary": explanation.summary,
        "disagreements": explanation.disagreements,
        "lines": [asdict(ledger) for ledger in explanation.ledgers],
        "sections": [
            {
                "heading": section.heading,
                "parts": [
                    [dict(zip(part.columns, row, strict=True)) for row in part.rows] if isinstance(part, Grid) else part
                    for part in section.parts
                ],
            }
            for section in explanation.sections
        ],
    }


def as_steps(explanation: Explanation) -> list[tuple[str, str, str, Decimal]]:
    return [(ledger.line, s.about, s.section, s.amount) for ledger in explanation.ledgers for s in ledger.steps]


def _aligned(grid: Grid) -> list[str]:
    columns = []
    for index, heading in enumerate(grid.columns):
        cells = [row[index] for row in grid.rows]
        texts = [heading, *map(_shown, cells)]
        width = max(map(len, texts))
        pad = str.rjust if any(type(cell) in (int, Decimal) for cell in cells) else str.ljust
        columns.append([pad(text, width) for text in (texts[0], "─" * width, *texts[1:])])
    return [(INDENT + "  ".join(cells)).rstrip() for cells in zip(*columns, strict=True)]


def _shown(cell: object) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return "" if cell is None else " ".join(str(cell).splitlines())
