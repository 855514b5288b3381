"""The addresses of the desk's pages. They are the same under `cmsc browse` and `cmsc ui`."""

from __future__ import annotations

from typing import TYPE_CHECKING
from urllib.parse import quote, urlencode

if TYPE_CHECKING:
    from cmsc.trace.overview.focus import Focus

ROOT = "/desk/"


def address(*path: object, **query: object) -> str:
    """The path names a page or a time. Ids go in the query, since an id may be any text. Blanks are left out."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")}, quote_via=quote)
    return ROOT + "/".join(quote(str(part), safe="") for part in path if part is not None) + f"?{given}" * bool(given)


def address_of_focus(focus: Focus, **more: object) -> str:
    """The page of some amounts. `more` has fields of the query that add to the focus's, or replace them."""
    query = {name: value for name, value in vars(focus).items() if name not in ("period", "day", "hour", "interval")}
    query["shares"] = "yes" if focus.shares else None
    return address(focus.day or focus.period, focus.hour, focus.interval, **query | more)
