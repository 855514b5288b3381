"""A draft of one entry of `sources.toml`: what is decided, and what the user still has to say."""

from __future__ import annotations

import json
import re
import textwrap
from dataclasses import dataclass, field
from typing import Any

Entry = dict[str, Any]


@dataclass(frozen=True)
class Question:
    text: str
    suggestion: Entry  # keys that would answer it
    assumed: bool = True  # whether the preview takes the suggestion


@dataclass
class Draft:
    """A doubtful guess stays out of the entry, so that pasting the draft unread settles nothing on it."""

    entry: Entry
    notes: list[str] = field(default_factory=list)  # why something was decided, where that is not plain
    questions: list[Question] = field(default_factory=list)

    def decide(self, **keys: Any) -> None:
        self.entry = _merged(self.entry, keys)

    def ask(self, text: str, *, assumed: bool = True, **suggestion: Any) -> None:
        self.questions.append(Question(text, suggestion, assumed))

    def as_suggested(self) -> Entry:
        entry = self.entry
        for question in self.questions:
            entry = _merged(entry, question.suggestion if question.assumed else {})
        return entry

    def lines(self) -> list[str]:
        lines = entry_lines(self.entry) + [line for note in self.notes for line in comment(note)]
        suggested = self.as_suggested()
        for question in self.questions:
            answered = _merged(suggested, question.suggestion)
            lines += comment(f"To decide: {question.text}")
            lines += [f"#   {key} = {_toml(answered[key])}" for key in question.suggestion]
        if any(question.suggestion for question in self.questions):
            lines += comment("To take a suggestion, remove its #, and any line above that has the same key.")
        return lines


def entry_lines(entry: Entry) -> list[str]:
    return ["[[source]]", *(f"{key} = {_toml(value)}" for key, value in entry.items())]


def comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 110, break_on_hyphens=False)]


def _merged(entry: Entry, keys: Entry) -> Entry:
    """Tables such as `columns` are added to."""
    tables = [key for key, value in keys.items() if isinstance(value, dict) and isinstance(entry.get(key), dict)]
    return entry | keys | {key: entry[key] | keys[key] for key in tables}


def _toml(value: object) -> str:
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=not str(value).isprintable())
    pairs = (f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(of)}" for key, of in value.items())
    return f"{{ {', '.join(pairs)} }}"
