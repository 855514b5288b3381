"""The result of screening, and the copy of it that the home keeps."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from cmsc.engine import connect, literal
from cmsc.engine.cache import code_digest
from cmsc.engine.connection import unnested
from cmsc.engine.files import lock, replacing, sha256_of, write_atomically
from cmsc.ingest.stored import read_notes
from cmsc.reports.screens.finding import Finding, merged, runs_of_days
from cmsc.rulebook import Rulebook
from cmsc.rulebook.calendar import spans
from cmsc.runs.hashing import hash_of
from cmsc.store import DAY, Home
from cmsc.store.tables import rows_query
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.screens import SCREENS, findings_file

MOST_NAMED = 5


class Unscreened(NamedTuple):
    screens: str
    reason: str
    resource_id: str
    trading_date: date


@dataclass(frozen=True)
class Screening:
    stretches: list[Finding]  # Each is a run of hours of one day.
    unscreened: list[Unscreened]
    # What each publication's suggestions take, by a hash of both. A later screening need not price them again.
    prices: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def stretches_of(self) -> dict[Finding, list[Finding]]:
        """Each finding with its stretches, the largest finding first."""
        runs = {merged(run): run for run in runs_of_days(self.stretches)}
        order = sorted(runs, key=lambda f: (-f.at_risk, f.trading_date, f.resource_id, f.from_hour, f.screen))
        return {finding: runs[finding] for finding in order}

    @property
    def findings(self) -> list[Finding]:
        return list(self.stretches_of)

    def within(self, first: date | None, last: date | None) -> Screening:
        start, end = first or date.min, last or date.max
        return Screening(
            [stretch for stretch in self.stretches if start <= stretch.trading_date <= end],
            [row for row in self.unscreened if start <= row.trading_date <= end],
        )

    @property
    def notes(self) -> list[str]:
        """What could not be screened, a sentence for each reason."""
        alike: defaultdict[tuple[str, str], list[Unscreened]] = defaultdict(list)
        for row in sorted(self.unscreened):
            alike[row.screens, row.reason].append(row)
        notes = []
        for (screens, reason), rows in alike.items():
            ids = sorted({row.resource_id for row in rows})
            who = ", ".join(ids[:MOST_NAMED]) + (f" and {len(ids) - MOST_NAMED} more" if ids[MOST_NAMED:] else "")
            notes.append(f"Not screened for {screens}, as {reason}: {who}, on {spans({r.trading_date for r in rows})}.")
        return notes


def state_of(scope: Scope, rules: Rulebook) -> str:
    """It changes whenever the findings could."""
    return hash_of([(version.day, version.publication) for version in scope.days], rules.to_toml(), code_digest())


def keep(scope: Scope, screening: Screening, state: str) -> None:
    path = findings_file(scope.home)
    path.parent.mkdir(exist_ok=True)
    publication_of = {version.day: version.publication for version in scope.days}
    publications = [str([publication_of[day] for day in finding.days]) for finding in screening.findings]
    with lock(scope.home.work / "screens.lock"):
        with replacing(path) as draft, connect() as con:
            draft.touch()  # A home that cannot be written to then raises OSError.
            rows = rows_query(SCREENS, screening.findings)
            rows += f", {unnested(publications, 'varchar')}::bigint[] as publications"
            con.execute(f"copy ({rows}) to {literal(draft)} (format parquet)")
        described: dict[str, object] = {"state": state, "sha256": sha256_of(path), "days": [*publication_of.items()]}
        described |= {"stretches": screening.stretches, "unscreened": screening.unscreened, "prices": screening.prices}
        write_atomically(_description(scope.home), json.dumps(described, default=str))


def kept_screening(home: Home, state: str) -> Screening | None:
    """None unless it is whole, and was made in this state."""
    described, path = read_notes(_description(home)), findings_file(home)
    if described.get("state") != state or not path.is_file() or described["sha256"] != sha256_of(path):
        return None
    unscreened = [Unscreened._make((*texts, date.fromisoformat(day))) for *texts, day in described["unscreened"]]
    return Screening([Finding.of_texts(row) for row in described["stretches"]], unscreened)


def last_screening(home: Home) -> tuple[Screening, list[date]]:
    """What was last found on the days that are as they were then, and the other settled days. It screens nothing."""
    described = read_notes(_description(home))
    screened = {(day, publication) for day, publication in described.get("days", ())}
    stale = {v.day for v in home.catalog.select(DAY) if (str(v.day), v.publication) not in screened}
    stretches = map(Finding.of_texts, described.get("stretches", ()))
    return Screening([stretch for stretch in stretches if stretch.trading_date not in stale], []), sorted(stale)


def kept_prices(home: Home) -> dict[str, list[str]]:
    return dict(read_notes(_description(home)).get("prices", {}))


def _description(home: Home) -> Path:
    return findings_file(home).with_name("screening.json")
