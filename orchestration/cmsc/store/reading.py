"""Reading what was published. It never opens `warehouse.duckdb`, so no client can be in its way."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection, connect
from cmsc.faults import CmscError, UsageError, nearest
from cmsc.rulebook import Rulebook
from cmsc.store.home import Home
from cmsc.store.integrity import check_published, manifest_of
from cmsc.store.settings import SETTINGS_FILE, Settings
from cmsc.store.tables import OUTPUTS, OutputTable
from cmsc.store.version import DAY, PERIOD, Version
from cmsc.store.views import EVERY_TABLE, attach_versions

__all__ = [
    "ASK_FOR_RULES",
    "current_rules",
    "manifest_of",
    "output_table",
    "reading",
    "rules_of",
    "rules_option",
    "selected",
    "settle_advice",
    "settled_day",
    "sources_of",
]
ASK_FOR_RULES = ("--rules", "FILE")


def selected(
    home: Home,
    run: str | None = None,
    first: date | None = None,
    last: date | None = None,
    number: int | None = None,
) -> list[Version]:
    """A version of each day and period in the range: of `run`, else of its latest run."""
    span = (first or date.min, last or date.max)
    return [version for kind in (DAY, PERIOD) for version in home.catalog.select(kind, run, *span, number)]


@contextmanager
def reading(home: Home, versions: list[Version], tables: Iterable[str] = EVERY_TABLE) -> Iterator[Connection]:
    """A connection with a view of each table over these versions. It needs no write access to the home."""
    tables = list(tables)
    check_published(home, versions, tables)
    with (
        TemporaryDirectory(prefix="cmsc-") as spill,
        connect(spill=Path(spill), memory=home.settings.memory) as con,
    ):
        attach_versions(con, home, versions, tables=tables)
        yield con


def current_rules(home: Home, overrides: Path | None) -> Rulebook:
    """Entries that settle nothing are read as they are now, since changing one makes no new version."""
    if overrides:
        return Rulebook.load(overrides)
    remembered = Settings.load(home.path, remembered=True).rules
    if remembered and not remembered.is_file():
        raise CmscError(
            f"{remembered} is missing. This home's rules are in it, and the defaults would give other dates or "
            f"amounts. Put it back, or give its new path as `rules` in {home.path / SETTINGS_FILE}."
        )
    return Rulebook.load(remembered)


def rules_option(home: Home, first: date | None, last: date | None) -> tuple[str, ...]:
    """The `--rules` of a command that is advised for these days: the home's file, if `settle` needs to be told it.

    If a day had other rules, from another file or from none, the user must say which are to hold.
    """
    file = Settings.load(home.path, remembered=True).rules
    name = str(file.resolve()) if file else ""
    if others := [it for it in selected(home, None, first, last) if it.summary.rules_file != name]:
        now, one_of_each = current_rules(home, None), {it.publication: it for it in others}
        had = {publication: rules_of(home, it) for publication, it in one_of_each.items()}
        if any(had[it.publication].digest(it.day) != now.digest(it.day) for it in others):
            return ASK_FOR_RULES
    return ("--rules", name) if file != home.settings.rules else ()


def settle_advice(
    home: Home, first: date | None, last: date | None, run: str | None = None, options: Iterable[str] = ()
) -> str:
    """The command that settles these days on the rules that they had, quoted for a message."""
    given = [f"--{name} {value}" for name, value in (("from", first), ("to", last), ("run", run)) if value]
    words = ["cmsc settle INPUT", *given, *options, *map(shlex.quote, rules_option(home, first, last))]
    return f"`{' '.join(words)}`"


def output_table(name: str) -> OutputTable:
    if name not in OUTPUTS:
        raise UsageError(f"There is no table {name}.{nearest(name, OUTPUTS)} The tables are {', '.join(OUTPUTS)}.")
    return OUTPUTS[name]


def settled_day(home: Home, day: date, run: str | None = None, number: int | None = None) -> Version:
    """A day's version, or an error that says how to get one."""
    if versions := home.catalog.select(DAY, run, day, day, number):
        return versions[0]
    if number and home.catalog.select(DAY, run, day, day):
        raise CmscError(f"{day} has no version {number} of that run. `cmsc history {day}` lists its versions.")
    refusals = [r for (other, on), r in home.catalog.refusals(DAY).items() if on == day and run in (None, other)]
    why = f" Its last attempt was refused: {refusals[0].faults[0]}" if refusals else ""
    raise CmscError(f"{day} has no {run or 'settled'} run.{why} Settle it with {settle_advice(home, day, day, run)}.")


def sources_of(home: Home, period: Version) -> list[Version]:
    """The versions of the days that a period was closed on."""
    wanted = {(date.fromisoformat(day), run, number) for day, run, number in period.summary.days}
    history = home.catalog.history(DAY, min(wanted)[0], max(wanted)[0]) if wanted else []
    return [version for version in history if (version.day, version.run, version.number) in wanted]


def rules_of(home: Home, version: Version) -> Rulebook:
    """The rulebook as it was when a version was settled."""
    return Rulebook.stored(manifest_of(home, version.publication).rules)
