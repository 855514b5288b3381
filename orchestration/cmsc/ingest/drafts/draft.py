"""A draft of one entry of `sources.toml`: what is decided, and what the user still has to say."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import Any

from cmsc.ingest.layouts.layout import Entry, as_toml, merged


@dataclass(frozen=True)
class OpenPoint:
    text: str
    suggestion: Entry  # keys that would answer it
    assumed: bool = True  # whether the preview takes the suggestion


@dataclass
class Draft:
    """A doubtful guess stays out of the entry, and its key goes in `to_decide`, which stops any run."""

    entry: Entry
    notes: list[str] = field(default_factory=list)  # why something was decided, where that is not plain
    questions: list[OpenPoint] = field(default_factory=list)

    def decide(self, **keys: Any) -> None:
        self.entry = merged(self.entry, keys)

    def ask(self, text: str, *, assumed: bool = True, **suggestion: Any) -> None:
        self.questions.append(OpenPoint(text, suggestion, assumed))

    def as_suggested(self) -> Entry:
        entry = self.entry
        for question in self.questions:
            entry = merged(entry, question.suggestion if question.assumed else {})
        return entry

    def lines(self) -> list[str]:
        undecided = {"to_decide": keys} if (keys := self._undecided()) else {}
        lines = entry_lines(self.entry | undecided) + [line for note in self.notes for line in comment(note)]
        suggested = self.as_suggested()
        for question in self.questions:
            answered = merged(suggested, question.suggestion)
            lines += comment(f"To decide: {question.text}")
            lines += [f"#   {key} = {as_toml(answered[key])}" for key in question.suggestion]
        if any(question.suggestion for question in self.questions):
            lines += comment("To take a suggestion, remove its #, and any line above that has the same key.")
        return lines

    def _undecided(self) -> list[str]:
        """Of a key that is partly decided, such as `columns`, only the parts that are asked about."""
        keys = []
        for key, value in (each for question in self.questions for each in question.suggestion.items()):
            partly = isinstance(value, dict) and key in self.entry
            keys += [f"{key}.{part}" for part in value] if partly else [key]
        return list(dict.fromkeys(keys))


def entry_lines(entry: Entry) -> list[str]:
    return ["[[source]]", *(f"{key} = {as_toml(value)}" for key, value in entry.items())]


def comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 110, break_on_hyphens=False)]
