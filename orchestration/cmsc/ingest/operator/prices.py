"""What the price reports share: the operator's names for zones and products, and the rule for a blank price."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cmsc.ingest.parts import Part
from cmsc.ingest.read.cells import read_cells
from cmsc.ingest.read.job import FileReader, shown
from cmsc.ingest.tables import TABLES

DOWNLOAD_AGAIN = "Download the report again"
ONTARIO = "ONZN"
ZONES = {
    "Ontario": ONTARIO,
    "Manitoba": "MBSI",
    "Manitoba SK": "PQSK",
    "Michigan": "MISI",
    "Minnesota": "MNSI",
    "New York": "NYSI",
    "Quebec AT": "PQAT",
    "Quebec B5D.B31L": "PQBE",
    "Quebec D5A": "PQDA",
    "Quebec D4Z": "PQDZ",
    "Quebec H9A": "PQHA",
    "Quebec H4Z": "PQHZ",
    "Quebec P33C": "PQPC",
    "Quebec Q4C": "PQQC",
    "Quebec X2Y": "PQXY",
}
PRODUCTS = {"engy": "energy", "energy": "energy", "10s": "10S", "10n": "10N", "30r": "30R"}


class Price(NamedTuple):
    """As the report wrote it."""

    line: int
    hour: str
    interval: str
    zone: str
    product: str
    price: str


def letters(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


ZONE_CODES = {letters(spelling): code for name, code in ZONES.items() for spelling in (name, code)}


def unknown_zone(name: str, line: int) -> str:
    return f"The prices of zone {shown(name)}, at line {line}, are not read: it is not known."


def price_part(job: FileReader, day: str, prices: Sequence[Price]) -> Part:
    """One day's prices. A blank one at an intertie is Ontario's, and a blank one in Ontario is missing."""
    unknown = {it.zone: it.line for it in reversed(prices) if letters(it.zone) not in ZONE_CODES}
    named = [
        it._replace(zone=ZONE_CODES[letters(it.zone)], product=PRODUCTS.get(letters(it.product), it.product))
        for it in prices
        if it.zone not in unknown
    ]
    ontario = {(it.hour, it.interval, it.product): it.price for it in named if it.zone == ONTARIO}
    rows = [
        (*it._replace(price=price), day)
        for it in named
        if (price := it.price or ontario.get((it.hour, it.interval, it.product)))
    ]
    columns = (*Price._fields[1:], "trading_date")
    cells = job.table_of({"line": "integer"} | dict.fromkeys(columns, "varchar"), rows)
    part = read_cells(job, TABLES["prices"], columns, cells)
    return replace(part, warnings=(*part.warnings, *(unknown_zone(name, line) for name, line in unknown.items())))
