"""The home's questions, in words. Each names the file, the rows, the days and both commands."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Sequence
from datetime import date

from cmsc.ingest.snapshot import Question
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import spans
from cmsc.store import Version

NAMED = 3


def gone(table: str, name: str, days: Collection[date], count: int, line: int) -> Question:
    rows, them = (f"{count:,} rows", "them") if count > 1 else ("one row", "it")
    where = f"from line {line} on" if count > 1 else f"line {line}"
    cause = f"{rows} of {table} for {named_days(table, days)} {'have' if count > 1 else 'has'} gone ({where})"
    return _question(table, [name], days, cause, f"withdraws {them}", f"keeps {them} in force", f"Put {them} back")


def differs(table: str, names: Collection[str], days: Collection[date], ids: Collection[str]) -> Question:
    cause = f"the rows of {table} for {_some(sorted(ids))} differ from those on which {spans(days)} settled"
    mend = "Put them right, or date the change with valid_from or received"
    return _question(table, names, days, cause, "restates those days", "leaves those days as they were", mend)


def table_left(table: str, names: Collection[str], days: Collection[date]) -> Question:
    cause = f"all the rows of {table} have left the folder, and they would count for {spans(days)}"
    return _question(table, names, days, cause, "withdraws the table", "lets it go on serving", "Put it back")


def reverted(table: str, names: Collection[str], versions: Sequence[Version]) -> Question:
    days, numbers = [version.day for version in versions], {version.reverted_to for version in versions}
    version = f"version {numbers.pop()}" if len(numbers) == 1 else "an earlier version"
    cause = f"{named_days(table, days)} went back to {version}, and the rows that came after it are still in force"
    return _question(table, names, days, cause, "lets them count", "keeps that version's input", waits=True)


def named_days(table: str, days: Collection[date]) -> str:
    if TABLES[table].span == "period":
        return ", ".join(str(Period.of(day)) for day in sorted(days))
    return spans(days)


def _question(
    table: str,
    names: Collection[str],
    days: Collection[date],
    cause: str,
    accept: str,
    keep: str,
    mend: str = "",
    *,
    waits: bool = False,
) -> Question:
    files = tuple(sorted(names))
    # An answer for any of a question's files answers all of it.
    name = shlex.quote(f"./{files[0]}" if files[0].startswith("-") else files[0])
    start = f"{mend}, or answer" if mend else "Answer"
    remedy = f"{start}: `cmsc files accept {name}` {accept}, and `cmsc files keep {name}` {keep}"
    return Question(table, files, frozenset(days), f"{_some(files)}: {cause}", remedy, waits)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:NAMED]) + (f" and {len(names) - NAMED:,} more" if len(names) > NAMED else "")
