"""Reads and checks the TOML files that users write: settings, accounts, `sources.toml` and rules.

Each check takes a value and the name by which a message calls it. It returns the value, or raises `BadValue`.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from cmsc.faults import CmscError, nearest

Choice = TypeVar("Choice")


class BadValue(Exception):
    """What is wrong, and the remedy, as sentences. The reader of the file says where."""


@contextmanager
def checking(place: Path | str) -> Iterator[None]:
    """Turns a bad value into the user's error, which names this file or entry."""
    try:
        yield
    except BadValue as mistake:
        raise CmscError(f"{place}: {mistake}") from None


def read(path: Path) -> dict[str, Any]:
    try:
        return parse(path.read_text(encoding="utf-8"), path)
    except OSError as error:
        raise CmscError(f"{path} cannot be read: {error.strerror}. Check its name and permissions.") from None
    except UnicodeError:
        raise CmscError(f"{path} is not text. Save it as UTF-8.") from None


def parse(document: str, file: Path | str) -> dict[str, Any]:
    """A number with a point is read as a decimal."""
    try:
        return tomllib.loads(document.removeprefix("\ufeff"), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        remedy = "Write that line as `name = value`; in TOML, text needs quotes"
        raise CmscError(f"{file} is not valid TOML: {error}. {remedy}.") from None
    except (RecursionError, ValueError):
        raise CmscError(f"{file} has a value that is nested too deeply or far too long. Remove it.") from None


def table_of(
    value: object, what: str, keys: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    """Without `keys`, the user chooses them."""
    if not isinstance(value, dict):
        raise BadValue(f'{what} is not a table. Write it as {{ {next(iter(keys or ()), "theirs")} = "…", … }}.')
    for key in value:
        if keys is not None and key not in keys:
            raise BadValue(f"{what} has an unknown key, {key}.{nearest(key, keys)} Its keys are {', '.join(keys)}.")
    if lacking := [key for key in needed if key not in value]:
        raise BadValue(f"{what} has no key {lacking[0]}. Add it.")
    return dict(value)


def text_of(value: object, what: str) -> str:
    if isinstance(value, dict | list):
        raise BadValue(f"{what} is not a single value. Write one, in quotes.")
    if isinstance(value, Decimal):
        return f"{value:f}" if value.is_finite() and abs(value.adjusted()) < 40 else str(value)
    return str(value).lower() if isinstance(value, bool) else str(value).strip()


def texts_of(value: object, what: str) -> list[str]:
    return [text_of(each, what) for each in (value if isinstance(value, list) else [value])]


def flag_of(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise BadValue(f"{what} must be true or false, without quotes.")
    return value


def one_of(value: object, what: str, choices: Collection[Choice]) -> Choice:
    for choice in choices:
        if str(choice).casefold() == text_of(value, what).casefold():
            return choice
    listed = ", ".join(f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices)
    raise BadValue(f'{what} "{value}" is not known. Write one of {listed}.')


def matching(value: object, what: str, pattern: str, form: str, kind: type = str) -> Any:
    """`kind` is `str`, `int`, or `list` for a list of texts. The value may be secret, so no message quotes it."""
    items = value if isinstance(value, list) else [value]
    item_kind = str if kind is list else kind
    if type(value) is not kind or not all(type(it) is item_kind and re.fullmatch(pattern, str(it)) for it in items):
        raise BadValue(f"{what} must be {form}.")
    return value
