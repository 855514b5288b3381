"""The result of screening, and the copy of it that the home keeps."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from cmsc.engine import connect, literal, parquet
from cmsc.engine.cache import code_digest
from cmsc.engine.connection import unnested
from cmsc.engine.files import lock, replacing, sha256_of, write_atomically
from cmsc.ingest.stored import read_notes
from cmsc.reports.screens.finding import Finding
from cmsc.rulebook import Rulebook
from cmsc.rulebook.calendar import spans
from cmsc.runs.hashing import hash_of
from cmsc.store import Home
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
    findings: list[Finding]  # the largest first
    unscreened: list[Unscreened]
    # What each publication's suggestions take, by a hash of both. A later screening need not price them again.
    prices: dict[str, list[str]] = field(default_factory=dict)

    def within(self, first: date | None, last: date | None) -> Screening:
        start, end = first or date.min, last or date.max
        return Screening(
            [finding for finding in self.findings if start <= finding.trading_date <= end],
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
    publications = unnested([publication_of[finding.trading_date] for finding in screening.findings], "bigint")
    with lock(scope.home.work / "screens.lock"):
        with replacing(path) as draft, connect() as con:
            draft.touch()  # so that a home that cannot be written to raises OSError
            rows = f"{rows_query(SCREENS, screening.findings)}, {publications} as publication"
            con.execute(f"copy ({rows}) to {literal(draft)} (format parquet)")
        described: dict[str, object] = {"state": state, "sha256": sha256_of(path)}
        described |= {"unscreened": screening.unscreened, "prices": screening.prices}
        write_atomically(_description(scope.home), json.dumps(described, default=str))


def kept_screening(home: Home, state: str) -> Screening | None:
    """None unless it is whole, and was made in this state."""
    described, path = read_notes(_description(home)), findings_file(home)
    if described.get("state") != state or not path.is_file() or described["sha256"] != sha256_of(path):
        return None
    with connect() as con:
        rows = con.execute(f"select * exclude (publication) from {parquet([path])}").fetchall()
    unscreened = [Unscreened._make((*texts, date.fromisoformat(day))) for *texts, day in described["unscreened"]]
    return Screening([Finding(*row) for row in rows], unscreened)


def kept_prices(home: Home) -> dict[str, list[str]]:
    return dict(read_notes(_description(home)).get("prices", {}))


def _description(home: Home) -> Path:
    return findings_file(home).with_name("screening.json")
