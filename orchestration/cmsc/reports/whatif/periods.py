"""The billing periods that a what-if's days reach, closed again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from cmsc.engine import Connection, literal, parquet
from cmsc.rulebook import Period
from cmsc.runs.batch_inputs import stop_on
from cmsc.runs.closing import READS, compute_close
from cmsc.runs.stored import BatchInputs
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.publishing import as_declared
from cmsc.store.reading import reading, sources_of
from cmsc.store.tables import OUTPUTS
from cmsc.store.views import attach_versions


def keep_for_closing(con: Connection, folder: Path) -> None:
    """Save what a close reads of a batch."""
    folder.mkdir()
    for table in READS:
        con.execute(f"copy ({as_declared(con, OUTPUTS[table])}) to {literal(folder / table)} (format parquet)")


def periods_reached(
    home: Home, run: str | None, days: Sequence[Version], every_later: bool
) -> Iterator[tuple[Version, list[Version]]]:
    """Each closed period that holds these days or may post for them, with the days to close it on."""
    own = {version.day: version for version in days}
    months = {Period.of(day) for day in own}
    with_cases = {version.day: version for version in home.catalog.select(DAY, run) if version.summary.cases}
    for closed in home.catalog.select(PERIOD, run, min(own)):
        period = Period.of(closed.day)
        closed_on = {version.day: version for version in sources_of(home, closed)}
        if every_later or {period, period.previous} & months or not own.keys().isdisjoint(closed_on):
            # A change can make a period post for earlier days that it was not closed on.
            earlier = {day: version for day, version in (with_cases | own).items() if day <= closed.day}
            sources = earlier | closed_on | {day: own[day] for day in closed_on if day in own}
            yield closed, sorted(sources.values(), key=lambda version: version.day)


@contextmanager
def closed_again(
    home: Home, batch_inputs: BatchInputs, sources: Sequence[Version], kept: Mapping[date, Path]
) -> Iterator[Connection]:
    """A connection that holds the period's `manual_lines`. The days in `kept` replace their published versions."""
    days = [version.day for version in sources]
    folders = sorted({kept[day] for day in days if day in kept})
    with reading(home, [], []) as con:
        attach_versions(con, home, [v for v in sources if v.day not in kept], tables=READS, schema="published")
        for table in READS:
            rows = [f"select * from published.{table}"]
            if folders:
                files = parquet(folder / table for folder in folders)
                rows.append(f"select * from {files} where list_contains({literal(days)}, trading_date)")
            con.execute(f"create or replace view {table} as {' union all by name '.join(rows)}")
        snapshot, rules, [last_day] = batch_inputs.snapshot, batch_inputs.rules, batch_inputs.days
        previous_as_of = batch_inputs.versions[0].previous_as_of
        closing = compute_close(con, snapshot, rules, last_day, days, batch_inputs.own_data, previous_as_of)
        stop_on(closing.faults, "With these changes a billing period would be refused, so nothing was compared.")
        yield con
