"""`PUB_RealtimeMktPrice_*.xml`: one hour of every zone's five-minute prices."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from cmsc.ingest.operator.prices import DOWNLOAD_AGAIN, Price, price_part
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import FileReader, Unreadable


def read_price_xml(job: FileReader, path: Path) -> Part:
    if path.stat().st_size > limits.XML_BYTES:
        cause = f"The XML is larger than {limits.XML_BYTES // limits.MB} MB, which is the limit"
        raise Unreadable(cause, DOWNLOAD_AGAIN)
    try:
        root: Any = etree.fromstring(path.read_bytes(), etree.XMLParser(resolve_entities=False, remove_comments=True))
    except etree.XMLSyntaxError as error:
        raise Unreadable("The XML is cut off or not well formed", DOWNLOAD_AGAIN, error.lineno) from error
    if root.getroottree().docinfo.doctype:
        cause = "The XML declares a DTD or entities, which are never resolved"
        raise Unreadable(cause, "Use the file as it was published")
    day, hour = _text(root, ".//{*}DeliveryDate"), _text(root, ".//{*}DeliveryHour")
    if not day or not hour:
        raise Unreadable("The report has no DeliveryDate or no DeliveryHour", DOWNLOAD_AGAIN, root.sourceline)
    return price_part(job, day, list(_prices(root, hour)))


def _prices(root: Any, hour: str) -> Iterator[Price]:
    """A price that is absent or empty is blank."""
    for prices in root.iterfind(".//{*}IntertieZonalPrices/{*}Prices"):
        zone, product = _text(prices.getparent(), "{*}IntertieZoneName"), _text(prices, "{*}PriceType")
        for element in prices.iterfind("{*}IntervalPrice"):
            interval, price = _text(element, "{*}Interval"), _text(element, "{*}MCP")
            if interval:
                line = next(element.iterfind("{*}MCP"), element).sourceline
                yield Price(line, hour, interval, zone, product, price)
            elif price:  # a blank interval would pass for the whole hour
                raise Unreadable("A price has no Interval", DOWNLOAD_AGAIN, element.sourceline)


def _text(element: Any, path: str) -> str:
    return str(element.findtext(path, "")).strip()
