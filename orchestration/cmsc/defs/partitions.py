"""Partitions: date × run for days, and month × run for billing periods."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import dagster as dg

from cmsc.defs.tags import SETTLES_TAG, WHY_TAG
from cmsc.rulebook import RUNS, Period, Rulebook, days_between, today
from cmsc.runs.plan import Plan
from cmsc.store import DAY

TIMEZONE = "Etc/GMT+5"  # Eastern Standard Time all year; the sign is POSIX's
ONE, START, END = (
    f"dagster/{tag}" for tag in ("partition", "asset_partition_range_start", "asset_partition_range_end")
)
PERIODS_JOB, REPORTED_JOB = "close_periods", "close_and_report"
PERIOD_ASSETS = {dg.AssetKey("manual_lines"), dg.AssetKey("period_report")}


@dataclass(frozen=True)
class Partitions:
    until: date = date.min  # they reach today, or this day if it is later

    @cached_property
    def days(self) -> dg.MultiPartitionsDefinition:
        ahead = max((self.until - today()).days, 0)
        return _by_run("date", dg.DailyPartitionsDefinition(_opening(), timezone=TIMEZONE, end_offset=ahead + 1))

    @cached_property
    def periods(self) -> dg.MultiPartitionsDefinition:
        ahead = max((self.until.year - today().year) * 12 + self.until.month - today().month, 0)
        return _by_run("month", dg.MonthlyPartitionsDefinition(_opening(), timezone=TIMEZONE, end_offset=ahead + 1))


def days_of_a_period() -> dg.PartitionMapping:
    """Left to itself, Dagster maps a month to one day."""
    return dg.MultiPartitionMapping(
        {
            "date": dg.DimensionPartitionMapping("month", dg.TimeWindowPartitionMapping()),
            "run": dg.DimensionPartitionMapping("run", dg.IdentityPartitionMapping()),
        }
    )


def key_of(kind: str, run: str, day: date) -> dg.MultiPartitionKey:
    when = {"date": str(day)} if kind == DAY else {"month": str(Period.of(day).first)}
    return dg.MultiPartitionKey(when | {"run": run})


def range_tags(kind: str, run: str, first: date, last: date) -> dict[str, str]:
    return {START: str(key_of(kind, run, first)), END: str(key_of(kind, run, last))}


def run_tags(plans: Sequence[Plan]) -> dict[str, str]:
    """For a run of these consecutive days or periods: its partitions, and the same in words."""
    first, last = plans[0], plans[-1]
    return range_tags(first.kind, first.run, first.day, last.day) | _settles(first.label, last.label, [first.run])


def tags_in_words(run: dg.DagsterRun) -> dict[str, str]:
    """What a queued run settles, and why. A backfill or a launch by hand gives only its partitions."""
    given = run.run_config.get("resources", {}).get("work", {}).get("config", {}).get("reason")  # type: ignore[attr-defined]
    launch = "A backfill was launched in the UI." if "dagster/backfill" in run.tags else "It was launched in the UI."
    tags = {WHY_TAG: given or run.tags.get(WHY_TAG, launch)}
    if dates := launched(run.tags):
        of_periods = run.job_name in (PERIODS_JOB, REPORTED_JOB) or PERIOD_ASSETS & set(run.asset_selection or ())
        labels = [str(Period.of(day) if of_periods else day) for days in dates.values() for day in days]
        tags |= _settles(labels[0], labels[-1], dates)
    return tags


def _settles(first: str, last: str, runs: Iterable[str]) -> dict[str, str]:
    return {SETTLES_TAG: ", ".join([first if first == last else f"{first} to {last}", *runs])}


def launched(tags: Mapping[str, str]) -> dict[str, list[date]]:
    """The dates of a Dagster run's partitions, by settlement run. A range may span either dimension."""
    if ONE not in tags and START not in tags:
        return {}
    (first, first_run), (last, last_run) = (tags.get(end, tags.get(ONE, "")).split("|") for end in (START, END))
    days = days_between(date.fromisoformat(first), date.fromisoformat(last))
    return dict.fromkeys(RUNS[RUNS.index(first_run) : RUNS.index(last_run) + 1], days)


def _by_run(name: str, times: dg.PartitionsDefinition) -> dg.MultiPartitionsDefinition:
    return dg.MultiPartitionsDefinition({name: times, "run": dg.StaticPartitionsDefinition(RUNS)})


def _opening() -> str:
    return str(Rulebook.load().opening_day)
