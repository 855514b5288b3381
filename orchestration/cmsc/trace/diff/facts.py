"""The inputs and rules that each side was settled on, in one form, so that SQL can compare them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from cmsc.engine import Connection, literal, sql_beside, values
from cmsc.rulebook import Period, Rulebook
from cmsc.runs.replay import Replay, among
from cmsc.runs.stored import by_publication
from cmsc.settlement.charges import SWITCHED
from cmsc.settlement.scope import BatchDay, load_scope
from cmsc.settlement.units import UNITS
from cmsc.store import DAY, Home, Version
from cmsc.store.reading import manifest_of, rules_of
from cmsc.trace.diff.pairs import VersionPair

DAY_MODELS = (
    "stg_meters",
    "estimated_readings",
    "stg_prices",
    "stg_schedules",
    "stg_offers",
    "stg_dmp_factors",
    "stg_adjustments",
    "stg_market_totals",
    "stg_adjacent_offers",
    "stg_adjacent_schedules",
)
# An aspect is a way in which a line can differ (see sql/lines.sql). A rulebook entry acts on the aspects named after
# it, its section and the units that read it. It also acts on these aspects or kinds of line.
ALSO_ACTS_ON = {
    "totalization": ["metered"],
    "3.1.4A": ["conversion"],
    "3.9": ["uplift"],
    "4.8.1": ["share", "counterparty"],
    "4.8.2": ["share", "counterparty"],
    "charge_type_energy": ["posting"],
}


def list_readers(con: Connection) -> None:
    """Makes the macro `rules_reading(fact)`: the sections of the units that read that fact."""
    cases = " ".join(
        f"when {literal(fact.name)} then {literal([unit.section for unit in UNITS if fact in unit.reads])}"
        for fact in {fact for unit in UNITS for fact in unit.reads}
    )
    con.execute(f"create temp macro rules_reading(fact) as (case fact {cases} else [] end)")


def gather_facts(con: Connection, home: Home, pairs: Sequence[VersionPair]) -> None:
    """Fills `facts` for every version of these pairs."""
    for versions in by_publication(dict.fromkeys(version for pair in pairs for version in pair.sides.values())):
        with _own_database(con):
            replay = Replay(con, home, versions)
            (_see_days if versions[0].kind == DAY else _see_period)(replay)
            con.execute(
                f"""insert into memory.facts by name
                select {versions[0].publication} as publication,
                    * exclude (file_line, other_file_line), cite_both(file_line, other_file_line) as source from seen"""
            )


@contextmanager
def _own_database(con: Connection) -> Iterator[None]:
    con.execute("attach ':memory:' as replay; use replay")
    yield
    con.execute("use memory; detach replay")


def _see_days(replay: Replay) -> None:
    replay.load(dict.fromkeys(("resources", "totalization", "dmp_factors", "events", "adjustments"), "true"))
    replay.build("stg_events", "meter_paths")
    replay.con.execute(sql_beside(__file__, "sql/want_exports"))
    wanted = replay.column("select distinct resource_id from memory.wanted")
    originals = replay.column("select distinct original_resource_id from stg_events")
    replay.con.execute(
        "delete from meter_paths where resource_id not in (select resource_id from memory.wanted where metered)"
    )
    replay.load(
        {
            "schedules": among("resource_id", wanted),
            "offers": among("resource_id", wanted + originals),
            "meters": among("meter_id", replay.column("select distinct meter_id from meter_paths")),
            "prices": "true",
            "market_totals": str(replay.own_data),
        }
    )
    replay.build(*DAY_MODELS)
    replay.make("event_kinds")
    replay.con.execute(sql_beside(__file__, "sql/day_facts"))


def _see_period(replay: Replay) -> None:
    """A close posts what its cases take, less what they had taken by the close before. So it saw them at two dates."""
    before = BatchDay(Period.of(replay.version.day).previous.last, replay.version.previous_as_of)
    load_scope(replay.con, [before, *replay.days], replay.rules)
    replay.load({"cases": "true", "period_amounts": "true"})
    replay.build("stg_cases", "stg_period_amounts")
    replay.con.execute(sql_beside(__file__, "sql/period_facts"))


def compare_rules(con: Connection, home: Home, pairs: Sequence[VersionPair]) -> None:
    """Fills `changed_rules`. A pair goes by its position."""
    rows = [
        (number, *change)
        for number, pair in enumerate(pairs)
        if pair.old and pair.new and pair.old.rules_hash != pair.new.rules_hash
        for change in _changed_rules(home, pair.old, pair.new)
    ]
    if rows:
        con.execute(f"insert into changed_rules values {values(rows)}")


def _changed_rules(home: Home, old: Version, new: Version) -> Iterator[tuple[str, str, str, list[str]]]:
    books = [rules_of(home, version) for version in (old, new)]
    was, now = (book.on(new.day) for book in books)
    for name, entry in Rulebook.load().entries.items():
        if entry.settles and was[name] != now[name]:
            acts_on = [name, entry.section, *ALSO_ACTS_ON.get(name, ALSO_ACTS_ON.get(entry.section, []))]
            acts_on += [unit.section for unit in UNITS if name in unit.entries]
            acts_on += [it.switch for it in SWITCHED if it.switch and name in (kind.entry for kind in it.types)]
            yield f"rule {name} ({entry.section})", _shown(was[name]), _shown(now[name]), acts_on
    had, has = (
        {it.name: f"{it.charge_type}, {' '.join(it.sql.split())}" for it in b.charges_on(new.day)} for b in books
    )
    for name in had | has:
        if had.get(name) != has.get(name):
            yield f"charge {name}", had.get(name, "none"), has.get(name, "none"), [f"{name}_charge"]
    before, after = (manifest_of(home, version.publication).own_data for version in (old, new))
    if before != after:
        yield "--own-data", _shown(before), _shown(after), ["uplift", "share"]


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return f"{value:f}" if isinstance(value, Decimal) else str(value).lower()
