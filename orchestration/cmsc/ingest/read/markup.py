"""Small XML documents as trees that know their lines. No entity is ever resolved."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from cmsc.ingest.read import limits
from cmsc.ingest.read.job import Unreadable
from cmsc.ingest.read.text import COPY_AGAIN


@dataclass(slots=True)
class Element:
    name: str  # without its prefix, as are its attributes' names
    line: int
    attributes: dict[str, str]
    pieces: list[str] = field(default_factory=list)
    children: list[Element] = field(default_factory=list)

    def all(self, name: str, *below: str) -> Iterator[Element]:
        for child in self.children:
            if child.name == name:
                yield from child.all(*below) if below else [child]

    def text_of(self, name: str) -> str:
        return next(("".join(child.pieces).strip() for child in self.all(name)), "")


class _Builder(ContentHandler):
    def __init__(self, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.parser, self.elements = parser, 0
        self.open = [Element("", 1, {})]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self.parser.getLineNumber() or 1
        self.elements += 1
        if len(self.open) > limits.XML_DEPTH or self.elements > limits.XML_ELEMENTS:
            cause = f"The XML is past the limit of {limits.XML_DEPTH} levels or {limits.XML_ELEMENTS:,} elements"
            raise Unreadable(cause, COPY_AGAIN, line)
        element = Element(_local(name), line, {_local(key): value for key, value in attrs.items()})
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if self.open[-1].pieces or not content.isspace():
            self.open[-1].pieces.append(content)


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def parse_xml(document: bytes) -> Element:
    parser = DefusedExpatParser(forbid_dtd=True)
    builder = _Builder(parser)
    parser.setContentHandler(builder)
    try:
        parser.parse(io.BytesIO(document))
    except DefusedXmlException as error:
        cause = "The XML declares a DTD or entities, which are never resolved"
        raise Unreadable(cause, "Use the file as it was published", parser.getLineNumber()) from error
    except (SAXParseException, LookupError, ValueError) as error:
        line = error.getLineNumber() if isinstance(error, SAXParseException) else 1
        raise Unreadable("The XML is cut off or not well formed", COPY_AGAIN, line) from error
    return builder.open[0].children[0]
