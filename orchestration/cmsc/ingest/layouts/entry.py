"""One entry of `sources.toml`, checked before any file is opened."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from cmsc.faults import nearest
from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts.layout import ENERGY, MEASURES, MINUTES, POWER
from cmsc.ingest.layouts.patterns import regex_of
from cmsc.ingest.parts import HALVES
from cmsc.ingest.tables import TABLES

Entry = dict[str, Any]
_KEYS = (
    *("files", "table", "columns", "constants", "codes", "unit", "minutes", "time_zone", "stamps"),
    *("across", "channel", "pairs", "date_order", "decimal", "rolling"),
)
_UNITS = {"meters": (*ENERGY, *POWER), "telemetry": tuple(POWER)}
_CHOICES = {"minutes": MINUTES, "stamps": ("end", "start"), "date_order": ("dmy", "mdy"), "decimal": (".", ",")}
_time_zones = cache(available_timezones)  # each call walks the zones' folders


class BadEntry(Exception):
    """What is wrong, and the remedy, as sentences."""


def checked(given: Entry) -> Entry:
    """The entry with every value as `Layout` holds it."""
    entry = _table(given, "the entry", _KEYS, needed=("files", "table"))
    entry["table"] = _one_of(entry["table"], "table", TABLES)
    table = TABLES[entry["table"]]
    entry["files"] = _pattern(entry["files"])
    _check_keys_suit(entry, table)
    for key, choices in (_CHOICES | {"unit": _UNITS.get(table.name, ())}).items():
        if key in entry:
            entry[key] = _one_of(entry[key], key, choices)
    if not isinstance(entry.get("rolling", False), bool):
        raise BadEntry("rolling is not true or false. Write one of those, without quotes.")
    if "time_zone" in entry and _text(entry["time_zone"], "time_zone") not in (zones := _time_zones()):
        hint = nearest(str(entry["time_zone"]), zones) or ' Write a name such as "America/Toronto" or "UTC".'
        raise BadEntry(f'time_zone "{entry["time_zone"]}" is not known.{hint}')
    ours = [column.name for column in table.stored]
    for key, convert in (("columns", _headings), ("constants", _text), ("codes", _codes)):
        if key in entry:
            names = ours + ["timestamp"] * (key == "columns" and "hour" in table.key)
            entry[key] = {name: convert(of, f"{key}.{name}") for name, of in _table(entry[key], key, names).items()}
    if "across" in entry:
        entry["across"] = _numbered(entry["across"], "across")
    if "pairs" in entry:
        both = ("price", "quantity_mw")
        entry["pairs"] = {name: _numbered(of, name) for name, of in _table(entry["pairs"], "pairs", both, both).items()}
    if table.name in HALVES and entry.keys() & {"channel", "across"}:
        entry["channel"] = _channel(entry, HALVES[table.name])
    _check_given_once(entry, table)
    return entry


def _check_keys_suit(entry: Entry, table: InputTable) -> None:
    timed = [name for name, other in TABLES.items() if "hour" in other.key]
    suits: dict[str, Collection[str]] = {"unit": _UNITS, "minutes": MEASURES, "across": MEASURES, "channel": HALVES}
    suits |= {"pairs": ["offers"], "time_zone": timed, "stamps": timed}
    suits["rolling"] = [name for name, other in TABLES.items() if other.span != "standing"]
    for key, tables in suits.items():
        if key in entry and table.name not in tables:
            raise BadEntry(f"{key} is only for {', '.join(tables)}. Remove it, or change the table.")
    if "across" in entry and entry.get("time_zone", "EST") != "EST":
        raise BadEntry("time_zone cannot go with across. Export the days in Eastern Standard Time, and remove it.")


def _check_given_once(entry: Entry, table: InputTable) -> None:
    filled = {
        "across": ("hour", "interval", "timestamp", *MEASURES.get(table.name, ())),
        "channel": MEASURES.get(table.name, ()),
        "pairs": ("price", "quantity_mw"),
    }
    for key, names in filled.items():
        if key in entry and (twice := [name for name in names if name in entry.get("columns", {})]):
            raise BadEntry(f"{key} gives {twice[0]} already. Remove it from columns.")
    if "across" in entry and {"hour", "interval"} & entry.get("codes", {}).keys():
        raise BadEntry("across gives the hour and the interval. Remove them from codes.")


def _channel(entry: Entry, halves: Collection[str]) -> dict[str, str] | str:
    if "across" in entry and not isinstance(entry.get("channel"), dict):
        if "channel" not in entry:
            choices = " or ".join(f'channel = "{half}"' for half in halves)
            raise BadEntry(f"across needs a channel. Add {choices}, or name the column that tells the channel.")
        return str(_one_of(entry["channel"], "channel", halves))
    needed = ("column",) if "across" in entry else ("column", "value")
    given = _table(entry["channel"], "channel", (*needed, *halves), needed)
    channel = {key: _text(value, f"channel.{key}") for key, value in given.items()}
    codes = [channel[half].casefold() for half in halves if half in channel]
    if not codes or len(set(codes)) < len(codes):
        raise BadEntry(f"channel does not tell its rows apart. Give {' and '.join(halves)} each its own code.")
    return channel


def _table(value: object, what: str, keys: Collection[str], needed: Collection[str] = ()) -> Entry:
    if not isinstance(value, dict):
        raise BadEntry(f'{what} is not a table. Write it as {{ {next(iter(keys), "theirs")} = "…", … }}.')
    for key in value:
        if key not in keys:
            raise BadEntry(f"{what} has an unknown key, {key}.{nearest(key, keys)} Its keys are {', '.join(keys)}.")
    if lacking := [key for key in needed if key not in value]:
        raise BadEntry(f"{what} has no key {lacking[0]}. Add it.")
    return dict(value)


def _one_of(value: object, what: str, choices: Collection[Any]) -> Any:
    for choice in choices:
        if str(choice).casefold() == _text(value, what).casefold():
            return choice
    listed = ", ".join(f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices)
    raise BadEntry(f'{what} "{value}" is not known. Write one of {listed}.')


def _text(value: object, what: str) -> str:
    if isinstance(value, dict | list):
        raise BadEntry(f"{what} is not a single value. Write one, in quotes.")
    if isinstance(value, Decimal):
        return f"{value:f}" if value.is_finite() and abs(value.adjusted()) < 40 else str(value)
    return str(value).lower() if isinstance(value, bool) else str(value).strip()


def _pattern(value: object) -> str:
    try:
        regex_of(pattern := _text(value, "files"))
    except re.error:
        raise BadEntry("files has a range that runs backwards. Write the lower end first, as in [0-9].") from None
    return pattern


def _headings(value: object, what: str) -> list[str]:
    headings = [_text(heading, what) for heading in (value if isinstance(value, list) else [value])]
    if not headings or not all(headings):
        raise BadEntry(f"{what} is blank. Give the heading that the file has.")
    if len(headings) > 1 and not what.endswith(".timestamp"):
        raise BadEntry(f"{what} names several columns, as only a timestamp may. Give one.")
    return headings


def _codes(value: object, what: str) -> dict[str, str]:
    codes = _table(value, what, value if isinstance(value, dict) else ())
    return {theirs.strip(): _text(ours, f"{what}.{theirs}") for theirs, ours in codes.items()}


def _numbered(value: object, what: str) -> str:
    if (pattern := _text(value, what)).count("{n}") != 1:
        raise BadEntry(f'{what} "{pattern}" does not show where the number stands. Write it as "Name {{n}}".')
    return pattern
