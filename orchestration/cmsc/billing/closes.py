"""Whether the closes that an invoice carries can be trusted together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from cmsc.deliveries.reading import last_kept
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Period, Rulebook
from cmsc.rulebook.calendar import spans
from cmsc.runs.period_inputs import open_period_inputs
from cmsc.runs.staleness import changed_days, how_to_close, options_of
from cmsc.runs.stored import made_from
from cmsc.runs.unseen_events import how_to_take, is_seen, unseen_events, why_unseen
from cmsc.settlement.cases import Case, CaseChanges, case_changes, determinations
from cmsc.settlement.scope import BatchDay
from cmsc.store import Home, Version
from cmsc.store.reading import sources_of

Determinations = Counter[tuple[str, Decimal | None]]  # how many times each case is taken at each amount


def close_refusals(home: Home, closes: Sequence[Version], days: Mapping[date, Version]) -> list[str]:
    """Why no invoice may carry these closes. They and `days` are the latest runs, the closes in date order."""
    refusals, changes = [], {close: _changes(home, close) for close in closes}
    for close in closes:
        if changed := changed_days(home, close, days, changes[close].ids):
            stale = f"{close.label} was closed on other versions of {spans(version.day for version in changed)}"
            refusals.append(f"{stale}. {how_to_close(home, [close], changed)}")
        else:
            refusals += _passed_over(home, close, changes[close].now)
    for stretch in _stretches(closes):
        newest = max(closes, key=lambda close: close.read_at)
        # The cases as they were last read count too, since a row that was put back makes no new version.
        wrong = _miscounted(stretch, changes, _cases_of(home, newest))
        if wrong and (wrong := wrong & _miscounted(stretch, changes, last_kept(home).only("cases"))):
            remedy = how_to_close(home, stretch)
            runs = ", ".join(f"{close.label} {close.run}" for close in stretch[-12:])
            cases = ", ".join(f"case {case_id}" for case_id in sorted(wrong))
            refusals.append(f"Taken together, the closes ({runs}) do not take {cases} exactly once. {remedy}")
    return refusals


def _passed_over(home: Home, close: Version, cases: Sequence[Case]) -> Iterator[str]:
    """The cases that the close took nothing for, although their events had come by its date."""
    sources = sources_of(home, close) if cases else []
    if untaken := [case for case in cases if not is_seen(case, sources) and case.amount != 0]:
        for case, days in unseen_events(home, last_kept(home), untaken, sources, close.as_of).items():
            remedy = how_to_take(home, days, Period.of(close.day), close.run, options_of(home, [close]))
            yield f"{close.label}: {why_unseen(case, days)}. {remedy}."


def _cases_of(home: Home, close: Version) -> Snapshot:
    return made_from(home, [close]).snapshot.only("cases")


def _changes(home: Home, close: Version) -> CaseChanges:
    period = Period.of(close.day)
    with open_period_inputs(_cases_of(home, close), Rulebook.load()) as inputs:
        return case_changes(*inputs.cases_at(period, close.previous_as_of, close.as_of), period)


def _stretches(closes: Sequence[Version]) -> Iterator[list[Version]]:
    """Consecutive periods. What falls to a period between them is left to that period's own invoice."""
    for _, numbered in groupby(enumerate(closes), key=lambda pair: 12 * pair[1].day.year + pair[1].day.month - pair[0]):
        yield [close for _, close in numbered]


def _miscounted(stretch: Sequence[Version], changes: Mapping[Version, CaseChanges], cases: Snapshot) -> set[str]:
    """The cases whose postings do not add up to their determination, at the last close's date or at the latest one."""
    before, last = Period.of(stretch[0].day).previous, Period.of(stretch[-1].day)
    with open_period_inputs(cases, Rulebook.load()) as inputs:

        def determined(period: Period, as_of: date) -> Determinations:
            seen = inputs.cases([BatchDay(period.last, as_of)]).get(period.last, [])
            return _counted(determinations(seen, period).values())

        taken = determined(before, stretch[0].previous_as_of)
        due = [determined(last, as_of) for as_of in {stretch[-1].as_of, max(close.as_of for close in stretch)}]
    for close in stretch:
        taken.update(_counted(changes[close].now))
        taken.subtract(_counted(changes[close].before))
    return set.intersection(*({key[0] for key in {*taken, *owed} if taken[key] != owed[key]} for owed in due))


def _counted(cases: Iterable[Case]) -> Determinations:
    return Counter((case.case_id, case.amount) for case in cases)
