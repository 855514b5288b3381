"""What is left of some rows when other rows give their keys."""

from __future__ import annotations

from cmsc.engine import identifier, literal
from cmsc.ingest.columns import InputTable
from cmsc.ingest.parts import HALVES

# A row fills cells: a bit for each of an hour's 12 intervals, once for each half. So an hourly row, or a whole
# row, can be compared with the intervals and halves that replace a part of it.
HOUR, FIRST_HALF, SECOND_HALF = 2**12 - 1, 1, 2**12
BOTH_HALVES = FIRST_HALF + SECOND_HALF
SINCE = "coalesce({}.received, date '0001-01-01')"


def left_of(table: InputTable, losers: str, winners: str, replaces: str, joins: str = "true") -> str:
    """A query for the `losers` rows, or their intervals and halves, whose keys the `winners` do not give.

    Both are queries for rows with a column `rank`. `replaces` is a condition on the `rank` and `received` of
    `winner` and `loser`. Where `joins` holds too, a reading of one channel leaves a reading of the other alone.
    """
    return f"""with marked as ({marked(table, losers, winners, replaces, joins)})
        select * exclude (cells, kept) from marked where kept = cells
        {f"union all by name {_pieces(table)}" if "interval" in table.key else ""}"""


def marked(table: InputTable, losers: str, winners: str, replaces: str, joins: str = "true") -> str:
    """The `losers` rows, each with the `cells` that it fills and those that are `kept`."""
    key = [identifier(name) for name in table.key if name != "interval"] + ["hourly_report"]
    groups = [*key, "received", "rank"]
    cells, filled = _cells(table)
    return f"""with losers as not materialized (select *, {cells} as whole, {filled} as cells from ({losers})),
        winners as (
            select {", ".join(groups)}, bit_or({cells}) as cells, bit_or({filled}) as filled
            from ({winners}) group by all
        ),
        taken as (
            select {", ".join(f"loser.{name}" for name in groups)}, bit_or(winner.cells) as cells,
                bit_or(if({joins}, winner.filled, winner.cells)) as filled
            from (select distinct {", ".join(groups)} from losers) as loser
            inner join winners as winner on {same(key, "loser", "winner")}
            where {replaces} group by all
        )
        select losers.* exclude (whole),
            losers.cells & ~coalesce(if(losers.cells = losers.whole, taken.cells, taken.filled), 0) as kept
        from losers left join taken on {same(groups, "losers", "taken")}"""


def same(columns: list[str], one: str, other: str) -> str:
    return " and ".join(f"{one}.{name} is not distinct from {other}.{name}" for name in columns)


def _cells(table: InputTable) -> tuple[str, str]:
    """SQL for the cells that a row gives, and for those of them that are not a meter's blank channel."""
    intervals = f'coalesce(1 << ("interval"::int - 1), {HOUR})' if "interval" in table.key else "1"
    if table.name not in HALVES:
        return intervals, intervals
    first, second = HALVES[table.name]
    halves = f"when half = {literal(first)} then {FIRST_HALF} when half = {literal(second)} then {SECOND_HALF}"
    blank = ""
    if table.name == "meters":
        one, other = HALVES["meters"].values()
        blank = f"""when void or ({one} is null) = ({other} is null) then {BOTH_HALVES}
            when {other} is null then {FIRST_HALF} when {one} is null then {SECOND_HALF}"""
    return (
        f"({intervals} * case {halves} else {BOTH_HALVES} end)",
        f"({intervals} * case {halves} {blank} else {BOTH_HALVES} end)",
    )


def _pieces(table: InputTable) -> str:
    """A row that is partly replaced, as one row for each interval that is left, of one half if need be."""
    values = {c.name: c.name for c in table.columns if c.name in HALVES.get(table.name, {}).values()}
    if table.name == "meters":
        values = {name: f'if("interval" is null, twelfth_kwh({name}), {name})' for name in values}
    halves = f"((kept >> (twelve.number - 1)) & {BOTH_HALVES})"
    changes = ['twelve.number::tinyint as "interval"']
    if table.name in HALVES:
        (first, one), (second, other) = HALVES[table.name].items()
        split = f"((cells >> (twelve.number - 1)) & {BOTH_HALVES}) = {BOTH_HALVES}"
        only_first, only_second = (f"({split} and {halves} = {half})" for half in (FIRST_HALF, SECOND_HALF))
        changes += [
            f"if({only_first}, {literal(first)}, if({only_second}, {literal(second)}, half)) as half",
            f"if({only_second}, null, {values[one]}) as {one}",
            f"if({only_first}, null, {values[other]}) as {other}",
        ]
    return f"""select marked.* exclude (cells, kept) replace ({", ".join(changes)})
        from marked, range(1, 13) as twelve (number)
        where kept not in (0, cells) and {halves} != 0"""
