"""The units that a column's numbers may be in, and how files write them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from cmsc.ingest.columns import FACTOR, KWH, MARKET_MWH, MONEY, MW, PRICE, InputColumn

# A meter's units, each as a power of ten of the kWh or kW.
ENERGY, POWER = {"Wh": -3, "kWh": 0, "MWh": 3}, {"kW": 0, "MW": 3}
PERCENT, FRACTION = "%", "fraction"
_OWN = {PRICE: "$/MWh", MW: "MW", KWH: "kWh", MARKET_MWH: "MWh", MONEY: "$", FACTOR: FRACTION}
# By the unit that a column is stored in: the power of ten that turns each other unit into it.
_POWERS = {
    "$/MWh": {"$/MWh": 0, "¢/kWh": 1, "$/kWh": 3, "¢/MWh": -2, "mills/kWh": 0},
    "MW": {"MW": 0, "kW": -3, "W": -6, "GW": 3},
    "MWh": {"MWh": 0, "kWh": -3, "Wh": -6, "GWh": 3},
    "kWh": ENERGY | POWER,
    "$": {"$": 0, "¢": -2, "k$": 3, "M$": 6},
    PERCENT: {PERCENT: 0, FRACTION: 2},
    FRACTION: {FRACTION: 0, PERCENT: -2},
}
_SPELT = {unit.casefold(): unit for unit in (*_POWERS["MW"], *_POWERS["MWh"])}
_FOREIGN = "a foreign currency"
BEHIND_A_DOLLAR_SIGN = {_FOREIGN, "k$", "M$", "billions"}  # A bare $ in a heading rules out none of these.
_MONEY = {
    _FOREIGN: r"\bus ?\$|\$ ?us\b|\b[km]?usd\b|\b(?:u\.?s\.?|american) (?:dollars?|cents|funds|currency)"
    r"|\beuros?\b|\beur\b|\bgbp\b|[€£]",
    "¢": r"¢|\bcents\b|\b(?:cent|ct|c)(?= ?(?:/|per )? ?[km]wh?\b)",
    "mills": r"\bmills(?= ?(?:/|per ))",
    "$": r"\$|\bcad\b|\bdollars?\b",
}
_RATE = re.compile(rf"(?:(?P<money>{'|'.join(_MONEY.values())}) ?(?:/|per )?|/|\bper) ?(?P<per>[kmg]w)h?\b")
_QUANTITY = r"(?<![a-z])(?:[kmg]wh?|wh|(?<=[(\[])w(?=[)\]])|^w$)(?![a-z])"
_NOT_REAL_ENERGY = r"(?<![a-z])(?:[km]var?h?|varh|[mg]j|(?:mm)?btu)(?![a-z])"
_BEFORE_ANOTHER_UNIT = r"capacity|nameplate|rating|rated|(peak|max|maximum)( demand)?|from|(?<=\d )(for|to get)"
_BESIDE_A_UNIT = "net|gross|total|tot|avg|gen|load|del|rec|inj|wd|imp|exp|in|out"
THOUSANDS = r"\bthousands\b|\bthousand\b(?! (?!dollar|cad|[km]w)[a-z])|(?<![\d,.])['’]?000['’]?s\b|[$(]['’]?000\b"
MILLIONS = r"(?<!\d )\bmillions?\b"


def own_unit(column: InputColumn) -> str:
    return PERCENT if column.name in ("loss_pct", "value") else _OWN.get(column.sql_type, "")


def powers_of(column: InputColumn, *, hourly: bool) -> dict[str, int]:
    """The units that can be converted. Over a whole hour, power and energy are the same number."""
    if column.name == "value":  # It holds losses and correlation factors, so no other unit suits every row.
        return {PERCENT: 0}
    own = own_unit(column)
    return _POWERS["MW"] | _POWERS["MWh"] if hourly and own in ("MW", "MWh") else _POWERS.get(own, {})


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """`Output_KilowattHours` as `output kwh`. A tab stays, since it parts a title's cells."""
    text = re.sub(
        r"(?<=[a-z])(?=kW)|(?<=[a-jl-z])(?=[A-Z])|(?<=k)(?=[A-VX-Z])", " ", unicodedata.normalize("NFKC", text)
    )
    text = re.sub(r"(?:[^\S\t]|_)+", " ", text.casefold()).strip()
    text = re.sub(r"\b(?:(k)ilo|(m)ega|(g)iga) ?watts?([ -]?hours?)?", lambda it: _symbol(*it.groups()), text)
    # Capitals hide where a word ends, as in NETMWH and KWDEL. Buckwheat has no unit in it.
    text = re.sub(r"([a-z]*)([km]wh)(?!ee|eat|ite)(?:(?:ours?|rs?|s|e)\b)?([a-z]*)", _spaced, text)
    text = re.sub(rf"\b({_BESIDE_A_UNIT})?([km]w)(?:e|ac|({_BESIDE_A_UNIT}))?\b", _spaced, text)
    return re.sub(r"\bwatt[ -]?hours?|(?<=\b[kmg])w[ ·.-]?h(?:rs?|ours?|s)?\b", "wh", text)


def _spaced(found: re.Match[str]) -> str:
    return " ".join(filter(None, found.groups()))


def _symbol(kilo: str | None, mega: str | None, giga: str | None, hours: str | None) -> str:
    return f"{kilo or mega or giga}w{'h' * bool(hours)}"


def named_in(text: str, own: str, *, heading: bool) -> set[str]:
    """The units that the words name for a column which is stored in `own`. Some cannot be converted.

    Words that are not the column's own `heading` may be about something else, so fewer of them count.
    """
    text = words(text)
    if not heading:  # A plant of 50 MW, or one named MW-2, says nothing of the unit.
        no_date = r"(?!(?:19|20)\d\d[ –-]|[0-3]?\d[-–][0-3]?\d\b)"
        figure = rf"(?<![\w/.-]){no_date}\d[\d.,]*(?:[-–]\d[\d.,]*)?[ -]?"
        text = re.sub(
            rf"\b({_BEFORE_ANOTHER_UNIT})\W*(in )?{_QUANTITY}",
            "",
            text,
        )
        text = re.sub(rf"{figure}(?:{_RATE.pattern}|{_QUANTITY})|{_QUANTITY}-?\d", "", text)
    rates, rest = list(_RATE.finditer(text)), _RATE.sub(" ", text)
    if "$" in own and _FOREIGN in _money(text) and not re.search(r"\b(cad|canadian)\b", text):
        return {_FOREIGN}
    if own == "$/MWh":
        if other := re.search(r"(/|\bper )([gm]j|(mm)?btu|therm|[km]w\W+(day|week|mo|month|yr|year))\b", text):
            return {f"a price per {other[2]}"}
        per_kwh = re.search(r"\bkwh?\b" if heading else "^kwh$", rest)
        bare = _money(rest) - {"$"} | ({"a price per kWh"} if per_kwh else set())
        return bare | {_rate(rate) for rate in rates}
    if own == "$":
        dollars = r"(?:\$|cad\b|dollars?\b)"
        scales = {
            "k$": rf"\bk ?{dollars}|{dollars} ?k\b|{THOUSANDS}" + r"|\bk\b" * heading,
            "M$": rf"\bmm? ?{dollars}|{dollars} ?(mm?|mn|mil)\b|{MILLIONS}" + r"|\b(mm|mn)\b" * heading,
            "billions": rf"(?<!\d )\bbillions?\b|{dollars} ?bn?\b",
        }
        if heading and re.search(r"[(\[]m[)\]]|(?<![$d]) m$", rest):  # To an accountant, a bare M may be a thousand.
            return {"k$", "M$"}
        scaled = {unit for unit, pattern in scales.items() if re.search(pattern, rest)}
        return _money(rest) - {"$"} | scaled or _money(rest)
    if own in (PERCENT, FRACTION):
        if heading and re.search(r"%|\bper ?cent|\bpct\b", text):
            return {PERCENT}
        return {FRACTION} if re.search(r"\bfractions?\b|\bper.unit\b|\bp\.?u\b", text) else set()
    found = {_SPELT[unit] for unit in re.findall(_QUANTITY, rest)}
    found |= {PERCENT} if heading and PERCENT in rest else set()
    return found or {unit.upper() for unit in re.findall(_NOT_REAL_ENERGY, rest)}


def _money(text: str) -> set[str]:
    found = set()
    for name, pattern in _MONEY.items():
        text, count = re.subn(pattern, " ", text)
        found |= {name} if count else set()
    return found


def _rate(rate: re.Match[str]) -> str:
    per = _SPELT[f"{rate['per']}h"]
    money = _money(rate[0]).pop() if rate["money"] else "$" * (per == "MWh")
    return f"{money}/{per}" if money in ("$", "¢", "mills") else money or f"a price per {per}"
