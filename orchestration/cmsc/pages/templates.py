"""Jinja templates in which users' text stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape, soft_str

from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError


def render_page(module_file: str, template: str, *, title: str, **context: object) -> str:
    """Fill a template that lies in the folder of a module."""
    return _templates(Path(module_file).parent).get_template(template).render(title=title, **context)


@cache
def _templates(folder: Path) -> Environment:
    templates = Environment(
        loader=FileSystemLoader([folder, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(figure=_figure, prose=_prose, summed=_summed)
    templates.tests["figure"] = _is_figure
    return templates


def write_page(path: Path, page: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, page)
    except OSError as error:
        raise CmscError(f"{path}: cannot write the page: {error.strerror}.") from None


def _is_figure(cell: object) -> bool:
    return type(cell) in (int, Decimal)


def _figure(cell: object) -> str:
    """A number with its own decimals, grouped, and with a real minus sign."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | Decimal):
        return f"{Decimal(cell):,f}".replace("-", "−")
    return "" if cell is None else soft_str(cell)


def _prose(sentence: str) -> Markup:
    """The product's sentences put commands and names in backticks, which a page sets as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(sentence)))


def _summed(rows: Sequence[Sequence[object]], label: str) -> list[object]:
    """A row with the sum of each column that holds only numbers."""
    _, *columns = zip(*rows, strict=True)
    return [label, *(sum(column) if all(map(_is_figure, column)) else "" for column in columns)]
