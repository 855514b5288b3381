"""Amendments that are known but not applied, and the lines that they could touch.

The rulebook gives each one's dates and kind of line.
"""

from __future__ import annotations

from collections.abc import Mapping

from cmsc.engine import Connection, literal, sql_beside
from cmsc.engine.text import dollars
from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import RuleEntry

# Conditions on a row of `cmsc_lines`, for which {0} stands. An amendment that limits credits leaves 0.00 as it is.
_CONSTRAINED_OFF_LOAD = "{0}.kind = 'load' and {0}.issued_dispatch_mw < {0}.issued_market_mw and {0}.amount != 0"
_ENERGY = "{0}.product = 'energy' and {0}.amount != 0"
CREDITS = {
    "energy lines of constrained-off loads": f"{_ENERGY} and {_CONSTRAINED_OFF_LOAD}",
    "lines that 3.5.1A or 3.5.1D can reach": (
        "({0}.section in ('3.5.1A', '3.5.1D') and {0}.credit != 0 or " + _CONSTRAINED_OFF_LOAD + ")"
    ),
    "energy lines of exports at a negative price": _ENERGY + " and {0}.kind = 'export' and {0}.price < 0",
    "energy lines of generators that are ramping down": (
        _ENERGY + " and {0}.amount > 0 and ({1}, {0}.resource_id, {0}.trading_date, {0}.hour, {0}.interval) in ({2})"
    ),
}
# Conditions on a line of the operator's statement that differs from ours. What it takes back later is a manual line.
_TAKEN_BACK = "{0}.record_type = 'MP' and {0}.charge = 'cmsc' and {0}.difference < 0"
OTHER_LINES = {
    "energy lines of exports at a negative price": (
        "{0}.charge = 'energy' and {0}.kind = 'export' and {0}.our.price < 0 and {0}.difference < 0"
    ),
    "shares of 4.8.2": "{0}.record_type = 'MP' and contains({0}.label, '4.8.2.')",
    "CMSC that a manual line takes back from storage": (
        _TAKEN_BACK + " and coalesce(regexp_matches({0}.fuel, '(?i)stor|batter|pump'), {0}.kind = 'load')"
    ),
    "CMSC that a manual line takes back": _TAKEN_BACK + " and coalesce({0}.our_amount, 0) = 0",
}


def unapplied(rules: Rulebook) -> list[RuleEntry]:
    """In the rulebook's order, which puts those with a narrow reach first."""
    return [entry for entry in rules.entries.values() if entry.could_touch and entry.spans()]


def amendments_of(rules: Rulebook, line: str, kinds: Mapping[str, str] = CREDITS, *, of_runs: bool = False) -> str:
    """SQL for the list of amendments, as ['MR-00414'], that could touch `line`: a table's alias.

    Give `of_runs` if the connection's `cmsc_lines` holds several runs of a day.
    """
    names = ", ".join(
        f"if({_touches(entry, line, kinds, of_runs)}, {literal(entry.section)}, null)"
        for entry in unapplied(rules)
        if entry.could_touch in kinds
    )
    return f"list_filter([{names}]::varchar[], lambda amendment: amendment is not null)"


def amendment_notes(con: Connection, rules: Rulebook) -> list[str]:
    """A sentence for each amendment that could touch the connection's `cmsc_lines`, with the dollars that they hold."""
    days = [day for (day,) in con.execute("select distinct trading_date from cmsc_lines").fetchall()]
    entries = [
        entry
        for entry in unapplied(rules)
        if entry.could_touch in CREDITS and any(first <= day <= last for first, last in entry.spans() for day in days)
    ]
    if not entries:
        return []
    conditions = [_touches(entry, "credits", CREDITS, False) for entry in entries]
    figures = ", ".join(f"(count(*) filter ({touched}), sum(amount) filter ({touched}))" for touched in conditions)
    [found] = con.execute(f"select {figures} from cmsc_lines as credits").fetchall()
    return [
        f"{entry.section} is not applied. It could touch {entry.could_touch}: "
        f"{lines:,} here, with {dollars(amount)} in all."
        for entry, (lines, amount) in zip(entries, found, strict=True)
        if lines
    ]


def _touches(entry: RuleEntry, line: str, kinds: Mapping[str, str], of_runs: bool) -> str:
    days = " or ".join(
        f"{line}.trading_date between {literal(first)} and {literal(last)}" for first, last in entry.spans()
    )
    own_run, any_run = (f"{line}.run", "run") if of_runs else ("0", "0")
    ramping_down = (
        f"with lines as (select {any_run} as of_run, * from cmsc_lines) from ({sql_beside(__file__, 'ramping_down')})"
    )
    return f"({days}) and {kinds[entry.could_touch].format(line, own_run, ramping_down)}"
