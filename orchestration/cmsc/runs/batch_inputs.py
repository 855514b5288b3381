"""What a command needs to compute days aside, in a scratch folder, without publishing them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.deliveries.reading import Folder, last_kept, read_alone
from cmsc.faults import CmscError, Fault, listed
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook, days_between
from cmsc.rulebook.calendar import check_range, spans
from cmsc.runs.request import read_options
from cmsc.store import DAY, Home, Version
from cmsc.store.reading import settle_advice


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="cmsc-") as folder:
        yield Path(folder)


def settled_range(
    home: Home, run: str | None, first: date | None, last: date | None
) -> tuple[list[Version], list[str]]:
    """A version of each settled day, and a warning about the days that have none."""
    check_range(first, last)
    versions = home.catalog.select(DAY, run, first or date.min, last or date.max)
    if not versions:
        advice = settle_advice(home, first, last, run)
        where = "in that range" if first or last else "in this home"
        raise CmscError(f"No day {where} has a {run or 'settled'} run. Settle with {advice}.")
    missing = set(days_between(first or versions[0].day, last or versions[-1].day)) - {v.day for v in versions}
    return versions, [f"days without a {run or 'settled'} run are left out: {spans(missing)}."] if missing else []


@contextmanager
def read_aside(folder: Path, rules: Rulebook, date_order: str | None) -> Iterator[Snapshot]:
    """A folder's files, parsed outside any home."""
    with scratch() as cache:
        snapshot = read_alone(Folder(folder, read_options(rules, date_order)), cache)
        if not snapshot.parts:
            raise CmscError("\n".join([*snapshot.not_read(), f"{folder} holds no input files."]))
        yield snapshot


def current_input(
    home: Home, folder: Path | None, rules: Rulebook, date_order: str | None
) -> AbstractContextManager[Snapshot]:
    """That folder, else the home's input as the last run read it."""
    return read_aside(folder, rules, date_order or home.settings.date_order) if folder else nullcontext(last_kept(home))


def stop_on(faults: Iterable[Fault], consequence: str) -> None:
    if lines := listed(faults):
        raise CmscError("\n".join([*lines, consequence]))
