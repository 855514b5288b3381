"""The `files` pattern of an entry in `sources.toml`."""

from __future__ import annotations

import re

_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}


def matches(pattern: str, name: str) -> bool:
    return pattern == name or regex_of(pattern).fullmatch(name) is not None


def regex_of(pattern: str) -> re.Pattern[str]:
    """Only `**` crosses folders. Case does not matter, as it does not in a table's name."""
    pieces = re.split(r"(\*\*/?|[*?]|\[!?\w[\w-]*\])", pattern.replace("\\", "/").removeprefix("./"))
    wanted = "".join(_as_regex(piece) if at % 2 else re.escape(piece) for at, piece in enumerate(pieces))
    return re.compile(wanted, re.IGNORECASE)


def _as_regex(wildcard: str) -> str:
    return _WILDCARDS.get(wildcard) or wildcard.replace("[!", "[^/")
