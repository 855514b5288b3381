"""The addresses of the desk's pages. They are the same under `cmsc browse` and `cmsc ui`."""

from __future__ import annotations

from urllib.parse import quote, urlencode

ROOT = "/desk/"


def address(*path: object, **query: object) -> str:
    """The path names a page or a time. Ids go in the query, since an id may be any text. Blanks are left out."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")}, quote_via=quote)
    return ROOT + "/".join(quote(str(part), safe="") for part in path if part) + (f"?{given}" if given else "")
