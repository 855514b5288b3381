"""What the user must mend (a fault), as against what we must (a broken invariant)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from difflib import get_close_matches
from typing import Any, Literal

FAULTS_SHOWN = 20
ALIKE_SHOWN = 2

# Logic that must tell one fault from another reads its code, so that the sentence may be reworded.
FaultCode = Literal["", "hourly-prices", "hour-25", "stray-day"]

# A doubt is input whose likeliest explanation makes an amount wrong. `--allow` takes these names.
DOUBTS = {
    "two-curves": "Two curves are given under one key.",
    "lone-half": "A market or dispatch schedule has no other half, and the resource ran or the file is the operator's.",
    "far-readings": "A resource's readings are far from its dispatch.",
    "rising-readings": "A meter's readings only ever rise, as a running total does.",
    "reading-spike": "A reading is beyond belief, as an error code is.",
    "repeating-gaps": "A meter's gaps repeat with the clock, as those of longer readings do.",
    "start-stamps": "A file's stamps look like the starts of their intervals.",
    "beyond-curve": "A schedule goes beyond the last MW of its curve.",
    "unread-file": "A file's name nearly matches a table's, and the file is not read.",
    "unread-column": "A column's name nearly matches one of its table's, and the column is not read.",
    "packed-file": "A packed file, or a file inside one, is not read.",
    "decimal-mark": "A file's decimal mark is a guess.",
    "tie-zone": "The operator's data file gives another tie zone than the resource's own.",
    "low-totals": "The whole market's totals are below the input's own.",
    "whole-market": "The input is taken for the whole market, after days of own data.",
}
# Faults were once stored without the name of their doubt, so only their words tell it.
_DOUBTS_BY_STORED_WORDS = {
    "two-curves": r"all the pairs are read as one curve",
    "lone-half": r"but no dispatch schedule, which is taken as zero|schedule at all, so each is taken as zero",
    "far-readings": r"are far from its dispatch",
    "repeating-gaps": r"may be \d+ minutes apart",
    "start-stamps": r"The stamps look like interval starts",
    "beyond-curve": r"goes beyond its last offered MW",
    "unread-column": r"is not read\. Did you mean|schedule alone\. It also has",
    "packed-file": r"(?i)\.(zip|7z|rar|tar|tgz|bz2|xz|zst) is not read",
    "unread-file": r"names it\. Did you mean|is not read: if it holds input",
    "decimal-mark": r"(Commas|Points) in numbers are read as",
    "tie-zone": r"but it is priced in its registered zone",
    "low-totals": r"the whole market withdrew less than this input",
    "whole-market": r"earlier runs had --own-data",
}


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
    doubt: str = ""  # a name in DOUBTS: the fault refuses its days unless that kind is waived
    strict: bool = False  # a warning that is no doubt, and that only --strict refuses
    code: FaultCode = ""

    def __post_init__(self) -> None:
        if self.doubt and self.doubt not in DOUBTS:
            raise ValueError(f"{self.doubt!r} is not the name of a doubt")

    @property
    def suspect(self) -> bool:
        """Whether the options decide if this refuses its days, as they do for a doubt and for a strict warning."""
        return bool(self.doubt) or self.strict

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
        return cls(**fields | dates | _marks_from_words(fields))


def _marks_from_words(fields: dict[str, Any]) -> dict[str, Any]:
    """The code and the doubt of a fault that an older format stored without them."""
    marks: dict[str, Any] = {}
    if "code" not in fields and "come from the hourly report" in fields["cause"]:
        marks["code"] = "hourly-prices"
    if "strict" not in fields:
        # Such a doubt has `doubt` set to true, or is a file's warning with no remedy.
        marked = bool(fields.get("doubt"))
        named = (name for name, words in _DOUBTS_BY_STORED_WORDS.items() if re.search(words, fields["cause"]))
        doubt = next(named, "") if marked or not fields["remedy"] else ""
        marks |= {"doubt": doubt, "strict": marked and not doubt}
    return marks


def checked_doubts(names: Iterable[str]) -> tuple[str, ...]:
    """The names that a user gave to waive, if each is that of a doubt."""
    for name in (names := tuple(names)):
        if name not in DOUBTS:
            raise UsageError(f"{name} is not a kind of doubt.{nearest(name, DOUBTS)} They are: {', '.join(DOUBTS)}.")
    return names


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
