"""The two pictures of a page: its parts as bars that are links, and a resource's day above them.

They are plain HTML and SVG, so that they share one axis at any width, and take no time to draw.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from cmsc.engine import sql_beside
from cmsc.runs.replay import among, replaying
from cmsc.store import Home, Version
from cmsc.trace.overview import TIMES, ZERO, Overview, Portion
from cmsc.trace.overview.focus import UNTIMED


@dataclass(frozen=True)
class Range:
    """What a picture's height spans. It always holds zero."""

    low: Decimal
    high: Decimal

    @staticmethod
    def of(values: Sequence[Decimal | None]) -> Range:
        known = [ZERO, *filter(None, values)]
        return Range(min(known), max(known))

    def depth(self, value: Decimal) -> Decimal:
        """How far below the top a value lies, in hundredths of the height."""
        return round(100 * (self.high - value) / (self.high - self.low), 2) if self.high > self.low else Decimal(100)


@dataclass(frozen=True)
class Bar:
    tick: int  # its day, hour or interval
    part: Portion | None
    amount: Decimal
    top: Decimal
    height: Decimal


@dataclass(frozen=True)
class Panel:
    unit: str
    range: Range
    paths: dict[str, str]  # by series, in a box of 288 intervals by 100


def bars_of(overview: Overview, charge: str | None) -> list[Bar]:
    """The parts in time order: of one charge, or else all in."""
    if not (name := next((name for name in TIMES if name in overview.parts), None)):
        return []
    count = {"day": overview.focus.period.last.day, "hour": 24, "interval": 12}[name]
    parts = {it.focus.first.day if name == "day" else getattr(it.focus, name): it for it in overview.parts[name]}
    parts.pop(UNTIMED, None)
    amounts = {tick: part.by_charge.get(charge, ZERO) if charge else part.amount for tick, part in parts.items()}
    span, bars = Range.of(list(amounts.values())), []
    for tick in range(1, count + 1) if any(amounts.values()) else ():
        top, bottom = sorted(map(span.depth, (amounts.get(tick, ZERO), ZERO)))
        bars.append(Bar(tick, parts.get(tick), amounts.get(tick, ZERO), top, bottom - top))
    return bars


def day_panels(home: Home, version: Version, resource_id: str) -> list[Panel]:
    """The price of energy, then the schedules and the output. There are none if the day did not have the resource."""
    with replaying(home, [version], ["delivered_energy"]) as replay:
        if resource_id not in replay.owners:
            return []
        own, energy = among("resource_id", [resource_id]), "product = 'energy'"
        replay.con.execute(f"delete from stg_resources where not {own}")
        replay.load({"dmp_factors": own, "schedules": f"{own} and {energy}", "prices": energy}, copy=True)
        replay.build("stg_prices", "converted_schedules")
        _, price, market, dispatch, metered = zip(
            *replay.con.execute(sql_beside(__file__, "day")).fetchall(), strict=True
        )
    quantities = {"market": market, "dispatch": dispatch, "metered": metered}
    return [_panel("$/MWh", {"price": price}), _panel("MW", quantities)]


def _panel(unit: str, series: Mapping[str, Sequence[Decimal | None]]) -> Panel:
    span = Range.of([value for values in series.values() for value in values])
    paths = {
        name: "".join(
            f"{'L' if slot and values[slot - 1] is not None else 'M'}{slot} {span.depth(value)}h1"
            for slot, value in enumerate(values)
            if value is not None
        )
        for name, values in series.items()
    }
    return Panel(unit, span, {name: path for name, path in paths.items() if path})
