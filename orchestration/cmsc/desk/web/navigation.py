"""From an address to its amounts, and from those to the pages above, beside and before them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cmsc.desk.addresses import address_of_focus
from cmsc.desk.web.visit import Given
from cmsc.faults import UsageError
from cmsc.rulebook import RUNS, Period
from cmsc.store import DAY, PERIOD, Home
from cmsc.trace.explain import moment_of
from cmsc.trace.overview import charge_label
from cmsc.trace.overview.focus import UNTIMED, Focus, hour_label, interval_label


@dataclass(frozen=True)
class Link:
    text: str
    href: str
    is_current: bool = False


def focus_of(given: Given) -> Focus:
    when, *times = (given.text("time") or "").rstrip("/").split("/")
    if not re.match(r"\d{4}-", when):
        raise UsageError("A page is named by its billing period or its day, as /desk/2012-10 or /desk/2012-10-01.")
    moment, clock = moment_of(when), Given(dict(zip(("hour", "interval"), times, strict=False)))
    day = None if isinstance(moment, Period) else moment
    if len(times) > (2 if day else 0) or not all(times):
        raise UsageError("After a day come its hour and its interval, as /desk/2012-10-01/15/3.")
    if (run := given.text("run")) not in (None, *RUNS):
        raise UsageError(f"{run} is not a run. The runs are {', '.join(RUNS)}.")
    return Focus(
        moment if isinstance(moment, Period) else Period.of(moment),
        day,
        clock.number("hour", UNTIMED, 24),
        clock.number("interval", UNTIMED, 12),
        given.text("participant"),
        given.text("resource"),
        bool(given.text("shares")) and not given.text("resource"),
        given.text("charge"),
        given.number("charge_type", 0),
        run,
        given.number("version") if day else None,
        given.number("close"),
    )


def way_up_from(focus: Focus) -> list[Link]:
    """From the period down to this page, with one more of its conditions at each step."""
    steps: list[tuple[object, dict[str, object]]] = [
        (focus.participant, {"participant": focus.participant}),
        (focus.resource or "Shares" * focus.shares, {"resource": focus.resource, "shares": focus.shares}),
        (focus.day, {"day": focus.day, "version": focus.version}),
        (focus.hour is not None and hour_label(focus.hour), {"hour": focus.hour}),
        (focus.interval is not None and interval_label(focus.interval), {"interval": focus.interval}),
        (focus.charge and charge_label(focus.charge), {"charge": focus.charge}),
        (focus.charge_type is not None and f"Charge type {focus.charge_type}", {"charge_type": focus.charge_type}),
    ]
    reached = Focus(focus.period, run=focus.run, close=focus.close)
    links = [Link(str(focus.period), address_of_focus(reached))]
    for text, conditions in steps:
        if text:
            reached = Focus(**vars(reached) | conditions)
            links.append(Link(str(text), address_of_focus(reached)))
    return links


def neighbours_of(home: Home, focus: Focus) -> Iterator[Link]:
    """The same page for the time before and the time after, where there is one."""
    if focus.interval:
        near = [replace(focus, interval=n) if 1 <= n <= 12 else None for n in (focus.interval - 1, focus.interval + 1)]
    elif focus.hour:
        near = [replace(focus, hour=n) if 1 <= n <= 24 else None for n in (focus.hour - 1, focus.hour + 1)]
    else:
        days = [version.day for version in home.catalog.select(DAY, focus.run)]
        around = (
            max((d for d in days if d < focus.first), default=None),
            min((d for d in days if d > focus.last), default=None),
        )
        moved = replace(focus, version=None, close=None)
        near = [replace(moved, period=Period.of(day), day=focus.day and day) if day else None for day in around]
    for text, other in zip(("← Earlier", "Later →"), near, strict=True):
        if other:
            yield Link(text, address_of_focus(other))


def choices_of(home: Home, focus: Focus) -> list[Link]:
    """Each run that the time has had, and the versions of a run that has several."""
    days, closes = (home.catalog.history(kind, focus.first, focus.last) for kind in (DAY, PERIOD))
    latest = replace(focus, run=None, version=None, close=None)
    choices = {"Latest": latest}
    for run in (run for run in RUNS if any(version.run == run for version in (*days, *closes))):
        choices[run.capitalize()] = replace(latest, run=run)
        numbers = [version.number for version in (days if focus.day else closes) if version.run == run]
        for number in numbers if numbers[1:] else ():
            pinned = replace(latest, run=run, version=number) if focus.day else replace(latest, run=run, close=number)
            choices[f"{run}:{number}"] = pinned
    return [Link(text, address_of_focus(other), other == focus) for text, other in choices.items()]
