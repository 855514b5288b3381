"""Which of a statement's charge types can be checked: those of the charges that a version was settled with."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from datetime import date

from cmsc.engine import Connection, values
from cmsc.engine.connection import unnested
from cmsc.rulebook import Rulebook
from cmsc.settlement.charges import charge_types
from cmsc.settlement.charges.charge import Grain, NumberedType
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.reading import rules_of

TypeKey = tuple[str, int]  # a record type and a charge type


def types_of(home: Home, versions: Iterable[Version]) -> dict[Version, dict[TypeKey, NumberedType]]:
    """What each version's rules know, with the charges that are off."""
    found = {}
    for version in versions:
        known = _by_record(rules_of(home, version), version.day)
        # The user's own adjustments may be booked under any charge type.
        adjusted = {
            ("MP", number): NumberedType(number, "manual", "", Grain.DAY, False, None, True)
            for number in version.summary.totals
            if ("MP", number) not in known or not known["MP", number].is_on
        }
        # A close may have other rules than its day had, and it has manual lines alone.
        found[version] = {key: it for key, it in (known | adjusted).items() if version.kind == DAY or key[0] == "MP"}
    return found


def load_charge_types(con: Connection, home: Home, days: Collection[date]) -> set[date]:
    """Create `charge_types`, with all that any version of these days had, and `settled_days`. Returns those days."""
    span = min(days, default=date.max), max(days, default=date.min)
    versions = [it for kind in (DAY, PERIOD) for it in home.catalog.history(kind, *span) if it.day in days]
    shipped = Rulebook.load()
    known = [_by_record(shipped, shipped.opening_day), *types_of(home, versions).values()]
    grains = {
        key: (Grain.DAY if key[0] == "MP" else it.grain, it.is_share)
        for own in known
        for key, it in own.items()
        if it.is_on
    }
    settled = {version.day for version in versions}
    con.execute(
        f"""create temp table settled_days as select {unnested(sorted(settled), "date")} as trading_date;
        create temp table charge_types (record_type, charge_type, grain, is_share)
            as values {values((*key, *grain) for key, grain in grains.items())}"""
    )
    return settled


def _by_record(rules: Rulebook, day: date) -> dict[TypeKey, NumberedType]:
    """Any charge type may stand on a manual line, and one that covers a whole day stands nowhere else."""
    return {
        (record_type, number): kind
        for number, kind in charge_types(rules, day).items()
        for record_type in (("MP",) if kind.grain == Grain.DAY else ("DP", "MP"))
    }
