"""Which of a statement's charge types are settled here."""

from __future__ import annotations

from datetime import date

from cmsc.billing.statement_days import statement_days
from cmsc.engine import Connection, values
from cmsc.engine.connection import unnested
from cmsc.rulebook import Rulebook
from cmsc.store import Home
from cmsc.store.reading import rules_of

_CREDITS = ("charge_type_energy", "charge_type_10s", "charge_type_10n", "charge_type_30r")
_ITEMS = {"charge_type_charged": "charged_items", "charge_type_distributed": "distributed_items"}


def load_charge_types(con: Connection, home: Home) -> None:
    """Create `settled_days`, of those in `records`, and `charge_types`, by the rules that they were settled on."""
    days = {day for (day,) in con.execute("select distinct trading_date from records").fetchall() if day}
    found = statement_days(home, min(days), max(days)) if days else {}
    versions = [version for day in days & set(found) for version in found[day][-1].versions]
    rulebooks = [rules_of(home, version) for version in {v.publication: v for v in versions}.values()]
    # The user's own adjustments may be booked under any charge type.
    grains = {("MP", int(booked)): ("day", False) for version in versions for booked in version.summary.totals}
    for rules in rulebooks or [Rulebook.load()]:
        for day in days or {rules.opening_day}:
            grains |= _by_rule(rules, max(day, rules.opening_day))
    con.execute(f"create temp table settled_days as select {unnested(list(found), 'date')} as trading_date")
    rows = values((*key, *grain) for key, grain in grains.items())
    con.execute(f"create temp table charge_types (record_type, charge_type, grain, is_share) as values {rows}")


def _by_rule(rules: Rulebook, day: date) -> dict[tuple[str, int], tuple[str, bool]]:
    """For each record type and charge type: what one line covers, and whether it is a share of a pool."""
    credits, uplift = [rules.value(name, day) for name in _CREDITS], rules.value("charge_type_uplift", day)
    items = [
        rules.value(base, day) + int(item.rpartition(".")[2])
        for base, listed in _ITEMS.items()
        for item in rules.value(listed, day)
    ]
    return {
        **{("DP", credit): ("interval", False) for credit in credits},
        ("DP", uplift): ("hour", True),
        **{("MP", charge_type): ("day", False) for charge_type in (*credits, uplift)},
        **{("MP", item): ("day", True) for item in items},
    }
