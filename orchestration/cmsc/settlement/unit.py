"""A unit: one rule that changes a credit, declared once. `units.py` lists them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from cmsc.engine import Connection, literal, values
from cmsc.settlement.facts import EVENT, Fact


@dataclass(frozen=True)
class Unit:
    section: str
    name: str  # of its SQL file, its rulebook entry and, if it reads an event, that kind of event
    kinds: tuple[str, ...]  # the kinds of resource whose lines it can change
    sentence: str  # what it does, for `explain` and the manual
    reads: tuple[Fact, ...] = ()
    entries: tuple[str, ...] = ()  # the other rulebook entries that its SQL reads
    pool: str = ""  # the 4.8.2 item that redistributes what it takes back
    needs_case: bool = False  # 3.5.6E
    faults: str = ""  # a SQL file that finds what it lacks, which refuses the day
    warnings: str = ""  # the same for what draws a warning, or a refusal under --strict

    @property
    def has_event(self) -> bool:
        return EVENT in self.reads

    @property
    def columns(self) -> list[str]:
        return [column for fact in self.reads for column in fact.columns]

    @property
    def in_force(self) -> str:
        """A SQL condition on `rules`, a row of `batch.rules`."""
        return f"coalesce(rules.{self.name}::varchar, 'off') not in ('off', 'false')"


def list_event_kinds(con: Connection, units: Iterable[Unit]) -> None:
    """Makes `event_kinds`: each kind of event, whom it is for and what it needs."""
    rows = values(
        (unit.name, unit.section, unit.kinds, [fact.required for fact in unit.reads if fact.required], unit.needs_case)
        for unit in units
    )
    con.execute(
        f"""create or replace table event_kinds as
        select * from (values {rows}) as kinds (kind, section, resource_kinds, needs, needs_case)"""
    )


def list_active_units(con: Connection, units: Iterable[Unit]) -> None:
    """Makes `active_units`: those in force on some day that have a line to look at.

    The others would find nothing, and even planning their SQL takes time.
    """
    names = ", ".join(
        f"""if(bool_or({unit.in_force})
            and list_has_any(met.kinds, {literal([unit.name] if unit.has_event else unit.kinds)}),
            {literal(unit.name)}, null)"""
        for unit in units
    )
    con.execute(
        f"""create or replace temp table active_units as
        with met as (select list(kind) as kinds from (select kind from lines union select event_kind from event_lines))
        select unnest([{names}]) as name from batch.rules as rules cross join met group by met.kinds"""
    )


def active(con: Connection, units: Iterable[Unit]) -> list[Unit]:
    names = {name for (name,) in con.execute("select name from active_units").fetchall()}
    return [unit for unit in units if unit.name in names]
