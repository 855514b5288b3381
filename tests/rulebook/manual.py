"""The tables of docs/rules.md that follow from the units and the rulebook.

`python -m tests.rulebook.manual` writes them again.
"""

import re
from datetime import date

from cmsc.rulebook import Rulebook
from cmsc.settlement.amendments import unapplied
from cmsc.settlement.units import CLAIMING_UNITS, EXCLUSIONS
from tests.support import ROOT

PAGE = ROOT / "docs" / "rules.md"
BOOK = Rulebook.load()


def table(headings, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


def dates(entry):
    spans = [
        (f"from {first} " if first > BOOK.opening_day else "") + (f"to {last}" if last < date.max else "")
        for first, last in entry.spans()
    ]
    return "; ".join(span.strip() or "throughout" for span in spans) or "off unless you set it"


def unit_row(unit):
    entry = BOOK.entries[unit.name]
    # A rule may be dated by an entry that gives its scope.
    dated = BOOK.entries.get(f"{unit.name}_scope", entry)
    reads = ", ".join(fact.about for fact in unit.reads)
    return [unit.section, f"`{unit.name}`", dates(dated), f"{entry.about} {unit.sentence}", reads]


def tables():
    headings = ["Section", "Entry", "In force", "Rule", "It also reads"]
    amendments = [[e.section, e.about, dates(e), e.could_touch, f"`{e.name}`"] for e in unapplied(BOOK)]
    return {
        "exclusions": table(headings, map(unit_row, EXCLUSIONS)),
        "recoveries": table([*headings, "Paid out under"], [[*unit_row(u), u.pool] for u in CLAIMING_UNITS]),
        "amendments": table(["Amendment", "What is known", "May hold", "Could touch", "Entry"], amendments),
    }


def page_in_step():
    text = PAGE.read_text(encoding="utf-8")
    for name, rows in tables().items():
        before, after = re.split(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", text, maxsplit=1)
        text = f"{before}\n{rows}\n{after}"
    return text


if __name__ == "__main__":
    PAGE.write_text(page_in_step(), encoding="utf-8")
