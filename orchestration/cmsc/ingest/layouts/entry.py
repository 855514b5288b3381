"""One entry of `sources.toml`, checked before any file is opened."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cache
from itertools import combinations
from zoneinfo import available_timezones

from cmsc.faults import nearest
from cmsc.ingest.columns import HOURS, TEXT, InputTable
from cmsc.ingest.layouts import units
from cmsc.ingest.layouts.layout import MEASURES, MINUTES, MULTIPLIER, Entry
from cmsc.ingest.layouts.patterns import regex_of
from cmsc.ingest.parts import HALVES
from cmsc.ingest.tables import TABLES
from cmsc.toml_files import BadValue, flag_of, one_of, table_of, text_of, texts_of

# An entry under `also` takes these from the one above it, where they suit its table and it has none of its own.
_SHARED = ("unit", "minutes", "hours", "time_zone", "stamps", "blocks", "ignore", "date_order", "decimal")
_OWN = ("table", "columns", "constants", "codes", "units", "estimates", "sheet", "across", "channel", "wide", "net")
_KEYS = (*_OWN, "pairs", *_SHARED)
_UNITS = {"meters": (*units.ENERGY, *units.POWER), "telemetry": tuple(units.POWER)}
_CHOICES = {"minutes": MINUTES, "stamps": ("end", "start"), "date_order": ("dmy", "mdy"), "decimal": (".", ",")}
_CHOICES |= {"hours": ("ending", "beginning")}
_TIMED = [name for name, table in TABLES.items() if "hour" in table.key]
_SUITS: dict[str, Collection[str]] = {
    **dict.fromkeys(("minutes", "across", "wide"), MEASURES),
    **dict.fromkeys(("pairs", "blocks"), ("offers",)),
    **dict.fromkeys(("time_zone", "stamps"), _TIMED),
    "unit": _UNITS,
    "channel": HALVES,
    "net": ["meters"],
    "hours": [name for name, table in TABLES.items() if any(column.bounds == HOURS for column in table.columns)],
    "rolling": [name for name, table in TABLES.items() if table.span != "standing"],
}
_time_zones = cache(available_timezones)  # each call walks the zones' folders


def checked(given: Entry) -> Entry:
    """The entry with every value as `Layout` holds it, and each entry of its `also` made whole."""
    entry = table_of(given, "the entry", ("files", *_KEYS, "rolling", "also", "to_decide"), needed=("files", "table"))
    entry["files"] = _pattern(entry["files"])
    _check_decided(entry, texts_of(entry.pop("to_decide", []), "to_decide"))
    also = entry.pop("also", [])
    entries = [_one(entry)]
    for number, other in enumerate(also if isinstance(also, list) else [also], 1):
        try:
            entries.append(_one(_under(entries[0], table_of(other, "it", _KEYS))) | {"under_also": True})
        except BadValue as mistake:
            raise BadValue(f"in number {number} of also, {mistake}") from None
    if not also:
        return entries[0]
    named = sorted(
        {heading for each in entries for headings in each.get("columns", {}).values() for heading in headings}
    )
    own, *others = (each | {"elsewhere": named} for each in entries)
    return own | {"also": others}


def _check_decided(entry: Entry, keys: list[str]) -> None:
    """`cmsc map` lists what the file does not say, so that its draft settles nothing until a person has."""

    def is_set(path: str) -> bool:
        key, _, inner = path.partition(".")
        return key in entry and (not inner or (isinstance(entry[key], dict) and inner in entry[key]))

    if undecided := [path for path in keys if not is_set(path)]:
        remedy = "Set each, as the comments that start `To decide` suggest, or take it out of to_decide"
        raise BadValue(f"the draft leaves {' and '.join(undecided)} to decide. {remedy}.")


def _under(above: Entry, own: Entry) -> Entry:
    """The rows are the same, so what tells their time and their subject holds for both entries."""
    table = TABLES[one_of(own.get("table", above["table"]), "table", TABLES)]
    given = [*(name for key in ("columns", "constants") if isinstance(own.get(key), dict) for name in own[key])]
    names = {column.name for column in table.stored}
    keys = {*table.key, *names & {"valid_to"}, "received", "void", *["timestamp"] * ("hour" in table.key)}
    keys -= {*given, str(own.get("sheet"))}
    keys -= {"hour", "interval", "timestamp"} if "across" in own else set()
    entry = {key: above[key] for key in ("files", *_SHARED) if key in above and table.name in _SUITS.get(key, TABLES)}
    entry |= {"sheet": above["sheet"]} if above.get("sheet") in keys else {}
    entry |= own | {"table": table.name}
    for key, ours in (("columns", keys), ("codes", names), ("units", names)):
        shared = {name: value for name, value in above.get(key, {}).items() if name in ours}
        if shared and isinstance(own.get(key, {}), dict):
            entry[key] = shared | own.get(key, {})
    return entry


def _one(entry: Entry) -> Entry:
    entry["table"] = one_of(entry["table"], "table", TABLES)
    table = TABLES[entry["table"]]
    _check_keys_suit(entry, table)
    ours = [column.name for column in table.stored]
    known_values: dict[str, Collection[object]] = {**_CHOICES, "unit": _UNITS.get(table.name, ()), "sheet": ours}
    for key, choices in known_values.items():
        if key in entry:
            entry[key] = one_of(entry[key], key, choices)
    for key in ("rolling", "blocks"):
        flag_of(entry.get(key, False), key)
    if "time_zone" in entry:
        entry["time_zone"] = _time_zone(text_of(entry["time_zone"], "time_zone"))
    if "ignore" in entry:
        entry["ignore"] = texts_of(entry["ignore"], "ignore")
    ours += [MULTIPLIER.name] * (table.name == "meters")
    numbers = {column.name: column for column in table.columns if column.decimals}
    for key, names, convert in (
        ("columns", ours + ["timestamp"] * ("hour" in table.key), _headings),
        ("constants", ours, text_of),
        ("codes", ours, _codes),
        ("estimates", list(numbers), text_of),
        ("units", list(numbers), text_of),
    ):
        if key in entry:
            entry[key] = {name: convert(of, f"{key}.{name}") for name, of in table_of(entry[key], key, names).items()}
    for name, unit in entry.get("units", {}).items():
        known = units.powers_of(numbers[name], hourly="interval" not in table.key or entry.get("minutes") == 60)
        spelt = units.named_in(unit, units.own_unit(numbers[name]), heading=True) & known.keys()
        entry["units"][name] = one_of(spelt.pop() if len(spelt) == 1 else unit, f"units.{name}", known)
    _check_spread(entry, table)
    _check_given_once(entry, table)
    return entry


def _check_keys_suit(entry: Entry, table: InputTable) -> None:
    for key, tables in _SUITS.items():
        if key in entry and table.name not in tables:
            raise BadValue(f"{key} is only for {', '.join(tables)}. Remove it, or change the table.")
    if "across" in entry and entry.get("time_zone", "EST") != "EST":
        raise BadValue("time_zone cannot go with across. Export the days in Eastern Standard Time, and remove it.")
    apart = [("channel", "wide"), ("channel", "net"), *combinations(("across", "wide", "pairs", "estimates"), 2)]
    for one, other in apart:
        if one in entry and other in entry:
            raise BadValue(f"{one} cannot go with {other}. Remove one of them.")


def _check_spread(entry: Entry, table: InputTable) -> None:
    """The keys that say where a row's numbers stand."""
    if "across" in entry:
        entry["across"] = _numbered(entry["across"], "across")
    if "pairs" in entry:
        both = ("price", "quantity_mw")
        entry["pairs"] = {
            name: _numbered(of, name) for name, of in table_of(entry["pairs"], "pairs", both, both).items()
        }
    if "net" in entry:
        needed = ("positive",) if entry.keys() & {"across", "wide"} else ("column", "positive")
        entry["net"] = {
            key: text_of(of, f"net.{key}") for key, of in table_of(entry["net"], "net", needed, needed).items()
        }
        entry["net"]["positive"] = one_of(entry["net"]["positive"], "net.positive", HALVES["meters"])
    if "wide" in entry:
        ids = [column.name for column in table.columns if column.sql_type == TEXT and column.name in table.key]
        values = [HALVES["meters"][entry["net"]["positive"]]] if "net" in entry else MEASURES[table.name]
        wide = table_of(entry["wide"], "wide", ("id", "value"), ("id", "value"))
        entry["wide"] = {
            "id": one_of(wide["id"], "wide.id", ids),
            "value": one_of(wide["value"], "wide.value", values),
        }
    if table.name in HALVES and entry.keys() & {"channel", "across"}:
        entry["channel"] = entry["net"]["positive"] if "net" in entry else _channel(entry, HALVES[table.name])


def _check_given_once(entry: Entry, table: InputTable) -> None:
    measures = MEASURES.get(table.name, ())
    filled = {
        "across": ("hour", "interval", "timestamp", *measures),
        "channel": measures,
        "net": measures,
        "pairs": ("price", "quantity_mw"),
        "wide": tuple(entry.get("wide", {}).values()),
        "sheet": (entry.get("sheet"),),
    }
    for key, names in filled.items():
        if key in entry and (twice := [name for name in names if name in entry.get("columns", {})]):
            raise BadValue(f"{key} gives {twice[0]} already. Remove it from columns.")
    for key, names in filled.items():
        if key in entry and key != "sheet" and entry.get("sheet") in names:
            raise BadValue(f"{key} gives {entry['sheet']} already. Remove sheet.")
    if "across" in entry and {"hour", "interval"} & entry.get("codes", {}).keys():
        raise BadValue("across gives the hour and the interval. Remove them from codes.")


def _time_zone(name: str) -> str:
    if name not in (zones := _time_zones()):
        hint = nearest(name, zones) or ' Write a name such as "America/Toronto" or "UTC".'
        raise BadValue(f'time_zone "{name}" is not known.{hint}')
    return name


def _channel(entry: Entry, halves: Collection[str]) -> dict[str, str] | str:
    if "across" in entry and not isinstance(entry.get("channel"), dict):
        if "channel" not in entry:
            choices = " or ".join(f'channel = "{half}"' for half in halves)
            raise BadValue(f"across needs a channel. Add {choices}, or name the column that tells the channel.")
        return str(one_of(entry["channel"], "channel", halves))
    needed = ("column",) if "across" in entry else ("column", "value")
    given = table_of(entry["channel"], "channel", (*needed, *halves), needed)
    channel = {key: text_of(value, f"channel.{key}") for key, value in given.items()}
    codes = [channel[half].casefold() for half in halves if half in channel]
    if not codes or len(set(codes)) < len(codes):
        raise BadValue(f"channel does not tell its rows apart. Give {' and '.join(halves)} each its own code.")
    return channel


def _pattern(value: object) -> str:
    try:
        regex_of(pattern := text_of(value, "files"))
    except re.error:
        raise BadValue("files has a range that runs backwards. Write the lower end first, as in [0-9].") from None
    return pattern


def _headings(value: object, what: str) -> list[str]:
    headings = texts_of(value, what)
    if not headings or not all(headings):
        raise BadValue(f"{what} is blank. Give the heading that the file has.")
    if len(headings) > 1 and not what.endswith(".timestamp"):
        raise BadValue(f"{what} names several columns, as only a timestamp may. Give one.")
    return headings


def _codes(value: object, what: str) -> dict[str, str]:
    codes = table_of(value, what)
    return {theirs.strip(): text_of(ours, f"{what}.{theirs}") for theirs, ours in codes.items()}


def _numbered(value: object, what: str) -> str:
    if (pattern := text_of(value, what)).count("{n}") != 1:
        raise BadValue(f'{what} "{pattern}" does not show where the number stands. Write it as "Name {{n}}".')
    return pattern
