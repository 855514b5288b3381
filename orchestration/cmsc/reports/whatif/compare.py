"""Who gains and who loses: the settled amounts against a scenario's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from cmsc.engine import Connection, connect, literal, parquet, sql_beside
from cmsc.ingest.tables import TABLES
from cmsc.reports.whatif.periods import closed_again, keep_for_closing, periods_reached
from cmsc.reports.whatif.scenario import Scenario
from cmsc.rulebook import Period
from cmsc.runs.batch_inputs import scratch, stop_on
from cmsc.runs.stored import inputs_of
from cmsc.settlement.charges import every_line
from cmsc.store import Home, Version
from cmsc.store.reading import reading

BREAKDOWNS = ("participant", "fuel", "section", "direction", "total", "held")


@dataclass(frozen=True)
class WhatIf:
    columns: list[str]
    rows: dict[str, list[tuple[Any, ...]]]  # by breakdown, from the largest gain to the largest loss
    periods: list[Period]  # those closed again
    warnings: list[str]


def what_if(
    home: Home,
    days: Sequence[Version],
    scenario: Scenario,
    run: str | None = None,
    progress: Callable[[str], None] = lambda doing: None,
) -> WhatIf:
    stop_on(scenario.extra.faults(*TABLES), "Nothing was compared.")
    with scratch() as folder:
        amounts = _Amounts(folder)
        kept: dict[date, Path] = {}
        for batch_inputs in inputs_of(home, days):
            progress(f"Settling {batch_inputs.days[0].trading_date} to {batch_inputs.days[-1].trading_date} again")
            with reading(home, list(batch_inputs.versions)) as con:
                amounts.add(con, "day_amounts", changed=False)
            with scenario.settled(batch_inputs, home.settings.memory) as batch:
                batch.con.execute(f"create temp view amounts as {every_line()}")
                amounts.add(batch.con, "day_amounts", changed=True)
                keep_for_closing(batch.con, target := folder / str(batch_inputs.versions[0].publication))
            kept |= {day.trading_date: target for day in batch_inputs.days}

        periods = []
        every_later = bool(scenario.extra.of("events", "cases", "period_amounts"))
        for closed, sources in periods_reached(home, run, days, every_later):
            [batch_inputs] = inputs_of(home, [closed])
            # The published close may rest on other versions of the days, so both sides are closed here.
            with closed_again(home, batch_inputs, sources, {}) as con:
                amounts.add(con, "period_amounts", changed=False)
            with closed_again(home, scenario.over(batch_inputs), sources, kept) as con:
                amounts.add(con, "period_amounts", changed=True)
            periods.append(Period.of(closed.day))
        columns, rows = amounts.breakdowns()

    still_open = sorted({Period.of(version.day) for version in days} - set(periods))
    warnings = [f"{period} has not closed, so its postings and 4.8 shares are left out." for period in still_open]
    return WhatIf(columns, rows, periods, scenario.warnings() + warnings)


class _Amounts:
    """Both sides' amounts, summed batch by batch into small files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: list[Path] = []

    def add(self, con: Connection, query: str, *, changed: bool) -> None:
        self.files.append(self.folder / f"amounts-{len(self.files)}.parquet")
        con.execute(
            f"""copy (
                select {literal(changed)} as changed, columns(* exclude (amount))::varchar,
                    sum(amount)::decimal(24, 2) as amount
                from ({sql_beside(__file__, query)}) where amount != 0 group by all
            ) to {literal(self.files[-1])}"""
        )

    def breakdowns(self) -> tuple[list[str], dict[str, list[tuple[Any, ...]]]]:
        with connect() as con:
            con.execute(f"create view amounts as select * from {parquet(self.files)}")
            result = con.execute(sql_beside(__file__, "breakdowns"))
            columns, rows = [column[0] for column in result.description[1:]], result.fetchall()
        return columns, {name: [row[1:] for row in rows if row[0] == name] for name in BREAKDOWNS}
