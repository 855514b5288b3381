"""What a comparison does to one day of the register: it finds differences, resolves them and opens them again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cmsc.disputes.causes import CAUSES
from cmsc.disputes.comparing import DifferingLine
from cmsc.disputes.recorded import Compared, ComparedDay, LineKey
from cmsc.store import DAY
from cmsc.store.audit import Signature
from cmsc.store.database import Transaction
from cmsc.store.register import ACCEPTED, OPEN, RESOLVED, Amounts, Entry, Line, log_change, next_id
from cmsc.store.register_statements import ParticipantDay


def track(
    transaction: Transaction, key: ParticipantDay, known: Sequence[Entry], comparison: ComparedDay, signature: Signature
) -> list[Entry]:
    """Returns the differences that were found or have changed."""
    entries, changed = list(known), {}
    for compared in comparison.statements:
        covered = {compared.key_of(entry, line) for entry in entries if not entry.by_hand for line in entry.lines}
        for stretch in _stretches(compared, [line for line in compared.differing if line not in covered]):
            lines = [Line(at.hour, at.interval, compared.amounts[at], compared.amounts[at]) for at in stretch]
            record_type, charge_type, resource_id, *_ = stretch[0]
            cause = _cause(compared.differing[stretch[0]])
            entry = Entry(next_id(transaction), key[0], key[1], record_type, charge_type, resource_id, cause, lines)
            entry.lines = [_with_later(line, at, comparison) for line, at in zip(lines, stretch, strict=True)]
            log_change(transaction, entry, "found", OPEN, _sides(compared), signature)
            entries.append(entry)
            changed[entry.id] = entry
    # Lines that move because a location was given to its resource were not put right by the operator.
    resources = comparison.statements[-1].resources if comparison.statements else {}
    strays = {it.resource_id for it in known if it.state != RESOLVED and not it.by_hand} & resources.keys()
    renamed = strays | {resources[name] for name in strays}
    for entry in entries:
        if moved := _follow(entry, comparison):
            if entry.resource_id in renamed:
                entry.lines = [line._replace(found=line.now) for line in entry.lines]
            log_change(transaction, entry, "compared", *moved, signature)
            changed[entry.id] = entry
    return list(changed.values())


def _stretches(compared: Compared, keys: Sequence[LineKey]) -> Iterator[list[LineKey]]:
    """Group the lines into stretches of consecutive intervals, or hours, of one resource, charge type and cause."""
    stretch: list[LineKey] = []
    for key in sorted(keys):
        if stretch and (
            key != _next(stretch[-1])
            or compared.differing[key].cause_kind != compared.differing[stretch[-1]].cause_kind
        ):
            yield stretch
            stretch = []
        stretch.append(key)
    if stretch:
        yield stretch


def _next(key: LineKey) -> LineKey:
    if key.interval in (0, 12):
        return key._replace(hour=key.hour + 1, interval=key.interval and 1)
    return key._replace(interval=key.interval + 1)


def _follow(entry: Entry, comparison: ComparedDay) -> tuple[str, str] | None:
    """Bring an entry's lines up to the latest statement. If they have changed, returns its state and the reason."""
    before = entry.lines
    if not comparison.statements:
        entry.lines = [line._replace(differs=False) for line in before]
        return (
            None
            if entry.lines == before
            else (RESOLVED, "its statement is now recorded as another participant's or day's")
        )
    last, latest = comparison.statements[-1], comparison.with_our_latest
    entry.lines, decided_by, standing = [], last, []
    for line in before:
        key, compared = last.key_of(entry, line), last
        if entry.by_hand or not last.checks(key):
            line = _unchecked(line, key, last, entry.by_hand)
            if line.differs and latest and latest.checks(key):
                line = line._replace(differs=any(map(key.covers, latest.differing)), later=latest.covered(key))
                decided_by = latest
            entry.lines.append(line)
            continue
        if key in last.differing and latest and latest.checks(key) and key not in latest.differing:
            compared = decided_by = latest
        if differs := key in compared.differing:
            standing.append(compared.differing[key])
        line = line._replace(now=compared.amounts.get(key, Amounts()), differs=differs)
        entry.lines.append(_with_later(line, key, comparison))
    if entry.lines == before:
        return None
    if not entry.totals.lines:
        taken_over = entry.by_hand and last.checks(key)
        return (
            RESOLVED,
            f"{_sides(decided_by)}: {'its lines are now checked one by one' if taken_over else 'they agree'}",
        )
    entry.cause = _cause(standing[0]) if standing else entry.cause
    # Accepting a difference accepts those amounts, and no others.
    other_amounts = any(
        new.differs and not (old.differs and old.now.gaps == new.now.gaps)
        for old, new in zip(before, entry.lines, strict=True)
    )
    reopens = entry.state == RESOLVED or (entry.state == ACCEPTED and other_amounts)
    return OPEN if reopens else entry.state, f"{_sides(decided_by)}: it still differs"


def _with_later(line: Line, key: LineKey, comparison: ComparedDay) -> Line:
    latest = comparison.with_our_latest
    later = latest.amounts.get(key, Amounts()) if line.differs and latest and latest.checks(key) else line.now
    return line._replace(later=None if later == line.now else later)


def _unchecked(line: Line, key: LineKey, last: Compared, by_hand: bool) -> Line:
    """Where our run has no amount, the one that the register holds stands for it."""
    theirs, _, their_tax, _ = last.covered(key)
    now = line.now._replace(theirs=theirs, their_tax=their_tax)
    gaps = now.gaps[:1] if by_hand else now.gaps  # the tax of an amount that was entered by hand is only inferred
    differs = not last.checks(key) and max(map(abs, gaps)) > last.statement.tolerance
    return line._replace(now=now, differs=differs, later=None)


def _cause(line: DifferingLine) -> str:
    return line.with_amendments(CAUSES[line.cause_kind].summary)


def _sides(compared: Compared) -> str:
    ours = min(compared.ours.standing, key=lambda version: version.kind != DAY)
    theirs = compared.files[-1]
    return f"the {theirs.run} statement in {theirs.name} against our {ours.run} run, version {ours.number}"
