"""Amendments that are known but not applied, and the lines that they could touch.

The rulebook gives each one's dates and kind of line. Everything here reads published columns of `cmsc_lines` only.
"""

from __future__ import annotations

from cmsc.engine import Connection, literal
from cmsc.engine.text import dollars
from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import Entry

# Conditions on a row of `cmsc_lines`, for which {0} stands. An amendment that limits credits leaves 0.00 as it is.
_CONSTRAINED_OFF_LOAD = "{0}.kind = 'load' and {0}.issued_dispatch_mw < {0}.issued_market_mw and {0}.amount != 0"
_ENERGY = "{0}.product = 'energy' and {0}.amount != 0"
KINDS_OF_LINE = {
    "lines of constrained-off loads": _CONSTRAINED_OFF_LOAD,
    "lines that 3.5.1A or 3.5.1D can reach": (
        "({0}.section in ('3.5.1A', '3.5.1D') and {0}.credit != 0 or " + _CONSTRAINED_OFF_LOAD + ")"
    ),
    "energy lines of exports at a negative price": _ENERGY + " and {0}.kind = 'export' and {0}.price < 0",
    "energy lines of constrained-on generators": (
        _ENERGY + " and {0}.kind = 'generator' and {0}.issued_dispatch_mw > {0}.issued_market_mw"
    ),
    "energy lines with a positive amount": _ENERGY + " and {0}.amount > 0",
}


def unapplied(rules: Rulebook) -> list[Entry]:
    """In the rulebook's order, which puts those with a narrow reach first."""
    return [entry for entry in rules.entries.values() if entry.could_touch and entry.spans()]


def amendments_of(rules: Rulebook, line: str) -> str:
    """SQL for the list of amendments, as ['MR-00414', 'Appendix 7.6'], that could touch `line`: a table or an alias."""
    names = ", ".join(f"if({_touches(entry, line)}, {literal(entry.section)}, null)" for entry in unapplied(rules))
    return f"list_filter([{names}]::varchar[], lambda amendment: amendment is not null)"


def amendment_notes(con: Connection, rules: Rulebook) -> list[str]:
    """A sentence for each amendment that could touch the connection's `cmsc_lines`, with the dollars that they hold."""
    if not (entries := unapplied(rules)):
        return []
    conditions = [_touches(entry, "cmsc_lines") for entry in entries]
    figures = ", ".join(f"(count(*) filter ({touched}), sum(amount) filter ({touched}))" for touched in conditions)
    [found] = con.execute(f"select {figures} from cmsc_lines").fetchall()
    return [
        f"{entry.section} is not applied. It could touch {entry.could_touch}: "
        f"{lines:,} here, with {dollars(amount)} in all."
        for entry, (lines, amount) in zip(entries, found, strict=True)
        if lines
    ]


def _touches(entry: Entry, line: str) -> str:
    days = " or ".join(
        f"{line}.trading_date between {literal(first)} and {literal(last)}" for first, last in entry.spans()
    )
    return f"({days}) and {KINDS_OF_LINE[entry.could_touch].format(line)}"
