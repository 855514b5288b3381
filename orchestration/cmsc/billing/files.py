"""Every participant's statements, as `statements/DAY/RUN/PARTICIPANT-HASH.txt` in the home.

The files are derived, so they are not flushed to disk. Each run's folder lists its files with their
sizes, and one that a power cut or a user has spoilt is written again.
"""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from cmsc.billing.lines import open_lines
from cmsc.billing.locations import Locations, load_locations, locations_of
from cmsc.billing.owners import load_owners
from cmsc.billing.statement_days import StatementDay, statement_days
from cmsc.billing.writing import written
from cmsc.engine import Connection
from cmsc.engine.files import fresh_folder, lock
from cmsc.faults import BrokenInvariant
from cmsc.rulebook import Period
from cmsc.store import Home

MARKER = ".made-of.json"


def refresh_statements(home: Home, first: date, last: date) -> dict[tuple[str, date], int]:
    """Write what is missing or out of date. Returns the number of files of each run of each day."""
    counts: dict[tuple[str, date], int] = {}
    # The catalog is read under the lock, so that older statements never replace newer ones.
    with lock(home.work / "statements.lock"):
        by_day = statement_days(home, first, last)
        for _, month in groupby(by_day, key=Period.of):
            named = locations_of(home, list(month))
            found = {one: _count_if_current(home, one, named) for day in named for one in by_day[day]}
            if stale := [statement_day for statement_day, count in found.items() if count is None]:
                found |= _rewrite(home, stale, [one for one in found if one not in stale], named)
            counts |= {(statement_day.run, statement_day.day): count or 0 for statement_day, count in found.items()}
    return counts


def statement_path(home: Home, participant: str, day: date, run: str) -> Path:
    return _folder(_root(home), day, run) / _file_name(participant)


def _root(home: Home) -> Path:
    return home.path / "statements"


def _folder(root: Path, day: date, run: str) -> Path:
    return root / str(day) / run


def _file_name(participant: str) -> str:
    """The hash keeps `a/b` from `a_b`, and `ab` from `AB` on a disk that ignores case."""
    readable = re.sub(r"[^A-Za-z0-9]", "_", participant)[:40]
    return f"{readable}-{hashlib.sha256(participant.encode()).hexdigest()[:12]}.txt"


def _made_of(statement_day: StatementDay, named: Locations) -> list[str]:
    return [*statement_day.made_of, *map("|".join, named[statement_day.day].items())]


def _count_if_current(home: Home, statement_day: StatementDay, named: Locations) -> int | None:
    folder = _folder(_root(home), statement_day.day, statement_day.run)
    try:
        marker = json.loads((folder / MARKER).read_bytes())
        whole = all((folder / name).stat().st_size == size for name, size in marker["sizes"].items())
        return len(marker["sizes"]) if whole and marker["versions"] == _made_of(statement_day, named) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _rewrite(
    home: Home, stale: Sequence[StatementDay], current: Sequence[StatementDay], named: Locations
) -> dict[StatementDay, int]:
    root, days = _root(home), {statement_day.day for statement_day in stale}
    with fresh_folder(root) as draft:
        counts = _write(home, stale, draft, named)
        for kept in current:
            if kept.day in days:
                shutil.copytree(_folder(root, kept.day, kept.run), _folder(draft, kept.day, kept.run))
        for day in map(str, days):
            # Between these two renames a day has no folder, and the next call writes it.
            if (root / day).exists():
                (root / day).rename(draft / f"replaced-{day}")
            (draft / day).rename(root / day)
    return counts


def _write(home: Home, stale: Sequence[StatementDay], draft: Path, named: Locations) -> dict[StatementDay, int]:
    sizes: dict[tuple[date, str], dict[str, int]] = {
        (statement_day.day, statement_day.run): {} for statement_day in stale
    }
    for day, run in sizes:
        _folder(draft, day, run).mkdir(parents=True)
    with open_lines(home, stale) as con:
        load_owners(con, home, stale)
        load_locations(con, named)
        for statement in written(con, "select distinct trading_date, run, participant_id from owners", draft):
            path = _folder(draft, statement.day, statement.run) / _file_name(statement.participant)
            sizes[statement.day, statement.run][path.name] = path.write_bytes(statement.content)
        _check_totals(con, stale)
    for statement_day in stale:
        marker = {"versions": _made_of(statement_day, named), "sizes": sizes[statement_day.day, statement_day.run]}
        (_folder(draft, statement_day.day, statement_day.run) / MARKER).write_text(json.dumps(marker), encoding="utf-8")
    return {statement_day: len(sizes[statement_day.day, statement_day.run]) for statement_day in stale}


def _check_totals(con: Connection, statement_days: Sequence[StatementDay]) -> None:
    """A day's statements must add up to its versions in every charge type, or they have left a charge out."""
    gaps: defaultdict[tuple[date, str, int], Decimal] = defaultdict(Decimal)
    stated = "select trading_date, statement_run, charge_type, sum(amount) from summaries group by all"
    for day, run, charge_type, dollars in con.execute(stated).fetchall():
        gaps[day, run, charge_type] += dollars
    for statement_day in statement_days:
        for version in statement_day.standing:
            for charge_type, dollars in version.summary.totals.items():
                gaps[statement_day.day, statement_day.run, charge_type] -= dollars
    for (day, run, charge_type), gap in gaps.items():
        if gap:
            raise BrokenInvariant(
                f"The {run} statements of {day} differ from that run by {gap} in charge type {charge_type}, "
                "so they were not written."
            )
