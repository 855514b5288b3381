"""Whether a day or period is a participant's own data, or the whole market."""

from __future__ import annotations

from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from cmsc.engine import connect, sql_beside
from cmsc.engine.connection import unnested
from cmsc.faults import Fault
from cmsc.ingest.load import as_read
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period
from cmsc.runs.fingerprints import days_with
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.version import Key, runs_of

WHOLE_MARKET = Fault(
    "the input would be taken for the whole market, after days that were a participant's own data",
    "If it is a part of the market, add market_totals or use --own-data",
    doubt="whole-market",
)


@dataclass(frozen=True)
class OwnData:
    home: Home | None = None
    chosen: bool | None = None  # by an option or the settings, for every day
    certain: bool = False  # --whole-market was given, which leaves no doubt
    _of_publication: dict[int, bool] = field(default_factory=dict, init=False)

    def days(self, snapshot: Snapshot, days: Sequence[BatchDay], run: str = "") -> set[date]:
        """The days that are own data. One that has a run goes on as that did, and any other goes by its input."""
        if self.chosen is not None:
            return {day.trading_date for day in days if self.chosen}
        followed = {day.trading_date: self._followed(day.trading_date, run) for day in days}
        new = {day.trading_date: day.as_of for day in days if not followed[day.trading_date]}
        own = new.keys() & days_with(snapshot, ["market_totals"])
        for standing, alike in snapshot.by_standing(new.keys() - own):
            own |= _of_one_participant(standing, {day: new[day] for day in alike})
        return own | {day for day, version in followed.items() if version and self.of(version)}

    def doubts(self, day: date, own: Collection[date]) -> list[Fault]:
        """The doubt of a day that would be the whole market after own data. `own` is what `days` gave."""
        if self.certain or day in own:
            return []
        settled = self._followed(day)
        nearest = settled or self._nearest(day)
        since = nearest.day if nearest and nearest.day <= day else date.min
        after_own = (nearest and self.of(nearest)) or any(since < other < day for other in own)
        return [replace(WHOLE_MARKET, first_day=day, last_day=day)] if after_own else []

    def period(self, period: Period, sources: Sequence[Version], closed: Version | None) -> bool:
        """A period is what its days are. If they differ, its pools cannot be split, unless they were before."""
        if self.chosen is not None:
            return self.chosen
        of_days = {self.of(version) for version in sources if version.traded and version.day >= period.first}
        if len(of_days) == 1 or (of_days and not closed):
            return any(of_days)
        followed = closed or self._nearest(period.last)
        return followed is not None and self.of(followed)

    def of(self, version: Version) -> bool:
        """Whether a version was own data. One of an earlier release says so only in its manifest."""
        if version.summary.own_data is not None:
            return version.summary.own_data
        assert self.home
        if version.publication not in self._of_publication:
            self._of_publication[version.publication] = manifest_of(self.home, version.publication).own_data
        return self._of_publication[version.publication]

    def _followed(self, day: date, run: str = "") -> Version | None:
        return self._current.get((run, day)) or next(reversed(runs_of(self._current, day)), None)

    def _nearest(self, day: date) -> Version | None:
        """The latest run of the last settled day up to this one, or else of the first after it."""
        settled = {other for _, other in self._current}
        nearest = max((other for other in settled if other <= day), default=min(settled, default=day))
        return self._followed(nearest)

    @cached_property
    def _current(self) -> dict[Key, Version]:
        return self.home.catalog.current(DAY) if self.home else {}


def apart(days: Collection[date], own: Container[date]) -> list[list[date]]:
    """The days of the whole market and those of own data, which no batch mixes. An empty group is left out."""
    return list(filter(None, ([day for day in days if (day in own) == side] for side in (False, True))))


def _of_one_participant(snapshot: Snapshot, as_of: dict[date, date]) -> set[date]:
    days, dates = unnested(list(as_of), "date"), unnested(list(as_of.values()), "date")
    with connect() as con:
        con.execute(
            f"""create view days as select {days} as trading_date, {dates} as as_of;
            create view resources as {as_read(snapshot, TABLES["resources"])}"""
        )
        return {day for (day,) in con.execute(sql_beside(__file__, "participants")).fetchall()}
