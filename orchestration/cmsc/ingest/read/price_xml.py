"""The operator's five-minute price report: one hour of every zone's prices, as XML."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.careful import read_carefully
from cmsc.ingest.read.clean import read_clean
from cmsc.ingest.read.grid import Grid, stage_rows
from cmsc.ingest.read.header import match_header
from cmsc.ingest.read.job import Job, Unreadable, shown
from cmsc.ingest.read.markup import Element, parse_xml
from cmsc.ingest.tables import TABLES

_ONTARIO = "ONZN"
_ZONES = {
    "ontario": _ONTARIO,
    "manitoba": "MBSI",
    "manitoba sk": "PQSK",
    "michigan": "MISI",
    "minnesota": "MNSI",
    "new york": "NYSI",
    "quebec at": "PQAT",
    "quebec b5d.b31l": "PQBE",
    "quebec d5a": "PQDA",
    "quebec d4z": "PQDZ",
    "quebec h9a": "PQHA",
    "quebec h4z": "PQHZ",
    "quebec p33c": "PQPC",
    "quebec q4c": "PQQC",
    "quebec x2y": "PQXY",
}
_COLUMNS = ("trading_date", "hour", "interval", "zone", "product", "price")
_DOWNLOAD = "Download the report again"


def read_price_report(job: Job, path: Path) -> Part:
    if path.stat().st_size > limits.XML_BYTES:
        raise Unreadable(f"The XML is larger than {limits.XML_BYTES // limits.MB} MB, which is the limit", _DOWNLOAD)
    root = parse_xml(path.read_bytes())
    body = next(root.all("DocBody"), root)
    day, hour = body.text_of("DeliveryDate"), body.text_of("DeliveryHour")
    if not day or not hour:
        raise Unreadable("The report has no DeliveryDate or no DeliveryHour", _DOWNLOAD, body.line)

    prices, warnings = [], []
    for element in body.all("IntertieZonalPrices"):
        name = element.text_of("IntertieZoneName")
        if zone := _ZONES.get(" ".join(name.casefold().split())):
            prices += [(zone, *price) for price in _prices(element)]
        else:
            warnings.append(f"The prices of zone {shown(name)}, at line {element.line}, are not read: it is not known.")
    ontario = {(product, interval): price for zone, product, interval, price, _ in prices if zone == _ONTARIO}
    rows = [
        (line, (day, hour, interval, zone, product, price))
        for zone, product, interval, own, line in prices
        if (price := own or ontario.get((product, interval)))
    ]
    header = match_header(TABLES["prices"], _COLUMNS)
    grid = Grid(header, stage_rows(job, range(len(_COLUMNS)), rows))
    return replace(
        part := read_clean(job, header, grid.cells, numbered=True) or read_carefully(job, grid),
        warnings=(*part.warnings, *warnings),
    )


def _prices(zone: Element) -> Iterator[tuple[str, str, str, int]]:
    """Product, interval, price and line. A price that is absent or empty is blank."""
    for prices in zone.all("Prices"):
        product = prices.text_of("PriceType").replace("Energy", "energy")
        for element in prices.all("IntervalPrice"):
            interval, price = element.text_of("Interval"), element.text_of("MCP")
            if interval:
                yield product, interval, price, next(element.all("MCP"), element).line
            elif price:  # a blank interval would pass for the whole hour
                raise Unreadable("A price has no Interval", _DOWNLOAD, element.line)
