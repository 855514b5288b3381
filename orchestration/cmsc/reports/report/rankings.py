"""Participants and resources by the size of their amounts, each with the way down to its largest hours."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from markupsafe import Markup

from cmsc.reports.report.figures import Figures, Rows
from cmsc.reports.report.scope import ReportScope
from cmsc.rulebook import Period
from cmsc.settlement.charges import CHARGES, label_of

ZERO = Decimal("0.00")


class LargestHours(NamedTuple):
    """The largest parts of one amount, and a row for the rest of it."""

    anchor: str
    name: str
    amount: Decimal
    rows: list[list[object]]
    headings: Sequence[str] = ("Trading day", "Hour", "Resource", "Charge", "Amount", "To explain it")


class Listing(NamedTuple):
    headings: list[str]
    rows: list[list[object]]
    parts: Sequence[LargestHours] = ()


def charges_in(figures: Figures) -> dict[str, str]:
    """The charges that have lines, with their headings. A desk's own come after the declared ones."""
    found = {row["charge"] for row in figures.participants}
    ordered = dict.fromkeys([*(charge.name for charge in CHARGES), *sorted(found)])
    return {name: _heading(name) for name in ordered if name in found}


def by_participant(scope: ReportScope, figures: Figures) -> Listing:
    charges, rows, parts = charges_in(figures), [], []
    totals: defaultdict[str, dict[str, Decimal]] = defaultdict(dict)
    for row in figures.participants:
        totals[row["participant_id"]][row["charge"]] = row["amount"]
    for number, name in enumerate(sorted(totals, key=lambda name: -abs(sum(totals[name].values(), ZERO))), 1):
        net = sum(totals[name].values(), ZERO)
        own = [it for it in figures.largest_hours if (it["subject"], it["participant_id"]) == ("participant", name)]
        parts.append(_largest(scope, f"participant-{number}", name, own, net))
        rows.append([_link(parts[-1]), *(totals[name].get(charge, ZERO) for charge in charges), net])
    return Listing(["Participant", *charges.values(), "Net"], rows, parts)


def by_resource(scope: ReportScope, figures: Figures) -> Listing:
    hours: defaultdict[tuple[str, str], Rows] = defaultdict(list)
    for row in figures.largest_hours:
        if row["subject"] == "resource":
            hours[row["resource_id"], row["participant_id"]].append(row)
    rows, parts = [], []
    for number, row in enumerate(figures.resources, 1):
        own = hours[row["resource_id"], row["participant_id"]]
        parts.append(_largest(scope, f"resource-{number}", row["resource_id"], own, row["net"]))
        rows.append([_link(parts[-1]), *list(row.values())[1:]])
    headings = ["Resource", "Participant", "Fuel or kind", "Lines", "Constrained on", "Constrained off", "Reserve"]
    return Listing([*headings, "Net"], rows, parts)


def _heading(charge: str) -> str:
    label = label_of(charge)
    return label[:1].upper() + label[1:]


def _link(part: LargestHours) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(part.anchor, part.name)


def _largest(scope: ReportScope, anchor: str, name: str, hours: Rows, whole: Decimal) -> LargestHours:
    rows: list[list[object]] = [
        [it["trading_date"], str(it["hour"] or ""), it["resource_id"], _heading(it["charge"]), it["amount"], command]
        for it, command in zip(hours, _commands(scope, hours), strict=True)
    ]
    if (rest := whole - sum(it["amount"] for it in hours)) or not rows:
        rows.append(["All others", "", "", "", rest, ""])
    return LargestHours(anchor, name, whole, rows)


def _commands(scope: ReportScope, hours: Rows) -> list[Markup]:
    """A resource's line is explained by its hour, a share by its participant, and a manual line by its period."""
    runs, closes = ({version.day: version.run for version in own} for own in (scope.days, scope.closes))
    commands = []
    for row in hours:
        day, of_resource = row["trading_date"], row["resource_id"] and row["hour"]
        name = row["resource_id"] if of_resource else row["participant_id"]
        when = [day, row["hour"]] if row["hour"] else [Period.of(day)]
        run = runs[day] if row["hour"] else closes.get(Period.of(day).last)
        options = [*(["--run", run] if run else []), *([] if of_resource else ["--participant"])]
        words = [*options, "--", name, *when] if name.startswith("-") else [name, *when, *options]
        commands.append(Markup("<code>cmsc explain {}</code>").format(shlex.join(map(str, words))) if run else Markup())
    return commands
