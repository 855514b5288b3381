"""The amounts of a period, day, hour or interval, and their parts. It reads only the days that it shows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from cmsc.engine import Connection, query_on
from cmsc.faults import CmscError, nearest
from cmsc.runs.replay import replaying
from cmsc.runs.stored import by_publication
from cmsc.settlement.charges import CHARGES, charge_types, label_of
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.integrity import check_published
from cmsc.store.reading import reading, rules_of
from cmsc.store.views import attach_versions
from cmsc.trace.diff.pairs import previous_versions
from cmsc.trace.overview.checked import Checked, checked_of
from cmsc.trace.overview.focus import UNTIMED, Focus, hour_label, interval_label
from cmsc.trace.overview.resource import Operation, operation_of

ZERO, IDS_NAMED = Decimal("0.00"), 40
CHARGE_TYPE, TIMES = "charge type", ("day", "hour", "interval")


@dataclass
class Portion:
    label: str
    focus: Focus
    by_charge: dict[str, Decimal] = field(default_factory=dict)
    change: Decimal = ZERO  # since the versions before

    @staticmethod
    def of(label: str, focus: Focus, parts: Sequence[Portion]) -> Portion:
        charges = {charge for part in parts for charge in part.by_charge}
        sums = {charge: sum((part.by_charge.get(charge, ZERO) for part in parts), ZERO) for charge in charges}
        return Portion(label, focus, sums, sum((part.change for part in parts), ZERO))

    @property
    def amount(self) -> Decimal:
        return sum(self.by_charge.values(), ZERO)

    @property
    def size(self) -> Decimal:
        """What it is ranked by. The whole market's charges cancel, so its net would rank nothing."""
        return (
            abs(self.amount)
            if self.focus.participant or self.focus.resource
            else max(map(abs, self.by_charge.values()))
        )


@dataclass(frozen=True)
class Overview:
    focus: Focus
    versions: list[Version]
    before: list[Version]  # the versions that those have replaced
    whole: Portion
    parts: dict[str, list[Portion]]  # by what divides them; each list is ranked, and adds up to the whole
    owners: list[str]
    operation: Operation | None
    checked: Checked | None
    of_others: set[date]  # the days on which the resource was not the participant's

    @property
    def charges(self) -> list[str]:
        order = [charge.name for charge in CHARGES]
        return sorted(self.whole.by_charge, key=lambda name: ([*order, name].index(name), name))

    @property
    def basis(self) -> str:
        return basis_of(self.versions, self.focus)

    @property
    def has_changed(self) -> bool:
        return any(part.change for parts in self.parts.values() for part in parts)


def overview_of(home: Home, focus: Focus) -> Overview:
    versions = focus.versions(home)
    previous = previous_versions(home, versions)
    # A version on the same input and rules, with the same totals, need not be read to find that nothing differs.
    replaced = {
        new: old
        for new, old in previous.items()
        if new.hashes != old.hashes or new.summary.totals != old.summary.totals
    }
    tables = ["amounts", *(["delivered_energy"] if focus.resource else [])]
    with reading(home, versions, tables) as con:
        focused = f"select *, true as is_shown from amounts where {focus.condition()}"
        if replaced:
            earlier = [replaced.get(version, version) for version in versions]
            check_published(home, list(replaced.values()), ["amounts"])
            attach_versions(con, home, earlier, tables=["amounts"], schema="earlier")
            focused += f" union all select *, false from earlier.amounts where {focus.condition()}"
        kinds = charge_types(rules_of(home, versions[-1]), focus.last)
        if focus.charge not in (None, *(charges := sorted({kind.charge for kind in kinds.values()}))):
            raise CmscError(f"There is no charge {focus.charge}. The charges are {', '.join(charges)}.")
        labels = {number: kind.label for number, kind in kinds.items()}
        parts = _parts(con, focus, f"({focused})", labels, bool(replaced))
        owners = sorted({part.label for part in parts["participant"]}) or _owners(home, focus, versions)
        of_others = _days_of_others(home, focus, versions, has_amounts=bool(parts["participant"]))
        operation = operation_of(con, focus, of_others) if focus.resource else None
        checked = checked_of(home, con, focus, owners, kinds) if focus.resource or focus.participant else None
    whole = Portion.of("All in", focus, parts[CHARGE_TYPE])
    shown = {name: sorted(parts[name], key=lambda part: (-part.size, part.label)) for name in _divisions(focus)}
    return Overview(focus, versions, list(previous.values()), whole, shown, owners, operation, checked, of_others)


def _divisions(focus: Focus) -> Iterable[str]:
    yield CHARGE_TYPE
    if not (focus.participant or focus.resource):
        yield "participant"
    if not (focus.resource or focus.shares):
        yield "resource"
    if focus.interval is None and focus.hour != UNTIMED:
        yield "day" if not focus.day else "hour" if focus.hour is None else "interval"


def _parts(
    con: Connection, focus: Focus, focused: str, labels: dict[int, str], compared: bool
) -> defaultdict[str, list[Portion]]:
    found: defaultdict[str, dict[Focus, Portion]] = defaultdict(dict)
    for divided_by, *key, charge, amount, before in con.execute(
        query_on(__file__, "parts", focused=focused)
    ).fetchall():
        new = _part(focus, labels, divided_by, *key)
        part = found[divided_by].setdefault(new.focus, new)
        part.by_charge[charge] = part.by_charge.get(charge, ZERO) + amount
        part.change += amount - before if compared else 0
    return defaultdict(list, {name: list(parts.values()) for name, parts in found.items()})


def _part(
    focus: Focus,
    labels: dict[int, str],
    divided_by: str,
    number: int,
    participant: str,
    resource: str | None,
    day: date,
) -> Portion:
    match divided_by:
        case "charge type":
            return Portion(f"{number} {labels.get(number, '')}".strip(), replace(focus, charge_type=number))
        case "participant":
            return Portion(participant, replace(focus, participant=participant))
        case "resource" if resource:
            return Portion(resource, replace(focus, participant=participant, resource=resource))
        case "resource":
            return Portion("Shares, of no resource", replace(focus, shares=True))
        case "day":
            return Portion(str(day), replace(focus, day=day))
        case "hour":
            return Portion(hour_label(number), replace(focus, hour=number))
    return Portion(interval_label(number), replace(focus, interval=number))


def registered(home: Home, versions: Sequence[Version]) -> set[tuple[str, str]]:
    """Each resource that these versions' days had, with its owner."""
    return set(_of_resources(home, versions, "select distinct resource_id, participant_id from stg_resources"))


def _of_resources(home: Home, versions: Sequence[Version], query: str) -> Iterator[Any]:
    for own in by_publication(version for version in versions if version.kind == DAY):
        with replaying(home, own, []) as replay:
            replay.load({"resources": "true"}, copy=True)
            replay.build("stg_resources")
            yield from replay.con.execute(query).fetchall()


def _days_of_others(home: Home, focus: Focus, versions: Sequence[Version], *, has_amounts: bool) -> set[date]:
    """A former owner may still have amounts on such a day, since a close posts on its period's last."""
    if not (focus.resource and focus.participant):
        return set()
    own = f"{focus.condition('participant_id')} from stg_resources where {focus.condition('resource_id')}"
    owned = dict(_of_resources(home, versions, f"select trading_date, {own}"))
    if owned and not (has_amounts or any(owned.values())):
        raise CmscError(f"{focus.resource} was not {focus.participant}'s in {focus.day or focus.period}.")
    return {day for day, is_own in owned.items() if not is_own}


def _owners(home: Home, focus: Focus, versions: Sequence[Version]) -> list[str]:
    """For a focus without amounts. A mistyped id must not pass for one that earned nothing."""
    if not (focus.resource or focus.participant):
        return []
    pairs = registered(home, versions)
    for what, wanted, side in (("resource", focus.resource, 0), ("participant", focus.participant, 1)):
        if wanted and wanted not in (known := sorted({pair[side] for pair in pairs})):
            more = f" and {len(known) - IDS_NAMED:,} more" if known[IDS_NAMED:] else ""
            there_are = f" Its {what}s are {', '.join(known[:IDS_NAMED])}{more}." if known else ""
            raise CmscError(f"{focus.day or focus.period} has no {what} {wanted}.{nearest(wanted, known)}{there_are}")
    return [focus.participant] if focus.participant else sorted(owner for it, owner in pairs if it == focus.resource)


def charge_label(charge: str) -> str:
    label = label_of(charge)
    return label[0].upper() + label[1:]


def basis_of(versions: Sequence[Version], focus: Focus) -> str:
    days, closes = ([version for version in versions if version.kind == kind] for kind in (DAY, PERIOD))
    close = [f"the {it.run} close, version {it.number}" for it in closes]
    if focus.day:
        told = [f"the {it.run} run, version {it.number}, on rows received by {it.as_of}" for it in days] + close
    else:
        counts = Counter(version.run for version in days)
        told = [f"the {run} run of {count} day{'s' * (count > 1)}" for run, count in counts.items()]
        told += close or ["no close yet"]
    sentence = "; ".join(told)
    return f"{sentence[0].upper()}{sentence[1:]}."
