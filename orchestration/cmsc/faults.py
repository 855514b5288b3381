"""What the user must mend (a fault), as against what we must (a broken invariant)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from difflib import get_close_matches
from typing import Any

FAULTS_SHOWN = 20
ALIKE_SHOWN = 2


class CmscError(Exception):
    """Something the user can mend. Commands print it without a traceback and exit 1."""


class UsageError(CmscError):
    """Arguments that cannot be right whatever the data. Commands exit 2."""


class BrokenInvariant(CmscError):
    """The product computed something impossible, and published none of it."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and the days that it keeps from settling."""

    cause: str
    remedy: str
    file: str = ""
    line: int | None = None
    column: str = ""
    first_day: date | None = None  # None is open: every earlier day is touched
    last_day: date | None = None
    received: date | None = None  # a run dated before this cannot see the row
    unlisted: int = 0  # how many more of its kind were counted but not kept
    doubt: bool = False  # a warning that the input may not be what was meant; --strict refuses its days

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        column = f"column {self.column}" if self.column else ""
        place = ", ".join(part for part in (self.file, line, column) if part)
        # A warning about a whole file comes as finished sentences, without a remedy of its own.
        said = f"{self.cause}. {self.remedy}." if self.remedy else self.cause
        return f"{place}: {said}" if place else said

    def touches(self, first: date, last: date, as_of: date) -> bool:
        seen = (self.received or date.min) <= as_of
        return seen and (self.first_day or date.min) <= last and first <= (self.last_day or date.max)

    def to_json(self) -> dict[str, Any]:
        return {key: str(v) if isinstance(v, date) else v for key, v in asdict(self).items()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Fault:
        dates: dict[str, Any] = {
            key: date.fromisoformat(fields[key]) for key in ("first_day", "last_day", "received") if fields[key]
        }
        return cls(**fields | dates)


def listed(faults: Iterable[Fault]) -> list[str]:
    """Each file's first faults, then a count of the rest. A fault met on many days is told once."""
    by_file: defaultdict[str, dict[str, Fault]] = defaultdict(dict)
    for fault in faults:
        by_file[fault.file].setdefault(str(fault), fault)
    lines = []
    for file, found in sorted(by_file.items()):
        ordered = sorted(found.values(), key=lambda fault: fault.line or 0)
        lines += [str(fault) for fault in ordered[:FAULTS_SHOWN]]
        total = len(ordered) + sum(fault.unlisted for fault in ordered)
        if more := total - min(len(ordered), FAULTS_SHOWN):
            lines.append(f"{file or 'The input'}: and {more:,} more, {total:,} faults in all.")
    return lines


def grouped(warnings: Iterable[Fault | str], more: str = "") -> list[str]:
    """The first warnings of each kind, then a count of the rest, with `more` to say where they are listed."""
    kinds: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for warning in warnings:
        # Warnings of one kind end in the same advice, but for its names and numbers.
        advice = re.split(r"[.?:] ", text := str(warning))[-1]
        unlisted = warning.unlisted if isinstance(warning, Fault) else 0
        kinds[re.sub(r"(?<= )\S*[A-Z]\S*|\S*\d\S*", "", advice)].setdefault(text, 1 + unlisted)
    lines = []
    for alike in kinds.values():
        total = sum(alike.values())
        shown = list(alike)[: total if total <= ALIKE_SHOWN + 1 else ALIKE_SHOWN]
        lines += shown
        if total > len(shown):
            lines.append(f"and {total - len(shown):,} more like that. {more}".rstrip())
    return lines


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests what was meant, or nothing."""
    folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]}?" if close else ""
