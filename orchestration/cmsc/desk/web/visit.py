"""One request for a page: its arguments, its home, and how it is answered."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from re import fullmatch
from secrets import token_hex

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from cmsc.desk.addresses import address, address_of_focus
from cmsc.faults import CmscError, UsageError
from cmsc.pages import render_page
from cmsc.rulebook import Period
from cmsc.rulebook.calendar import parse_day
from cmsc.store import DAY, Home

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Given:
    """The fields of a query or a form. A blank field counts as one that was left out."""

    fields: Mapping[str, str]

    def text(self, name: str) -> str | None:
        return self.fields.get(name) or None

    def day(self, name: str) -> date | None:
        return parse_day(text) if (text := self.text(name)) else None

    def number(self, name: str, least: int = 1, most: int = 2**31 - 1) -> int | None:
        if (text := self.text(name)) and not (fullmatch("[0-9]{1,10}", text) and least <= int(text) <= most):
            raise UsageError(f"{text} is not a whole number from {least:,} to {most:,}, as {name} must be.")
        return int(text) if text else None

    def dollars(self, name: str) -> Decimal | None:
        if (text := self.text(name)) and not fullmatch(r"-?[0-9]{1,12}(\.[0-9]{1,2})?", text.strip()):
            raise UsageError(f"{text} is not an amount in dollars and cents. Write it as 1234.50.")
        return Decimal(text) if text else None


@dataclass(frozen=True)
class Visit:
    home: Home
    given: Given
    outcome: str = ""  # what the form that led here did

    def page(self, template: str, title: str, status: int = 200, /, **context: object) -> Response:
        shared = {"address": address, "link": address_of_focus, "outcome": self.outcome, "nonce": lambda: token_hex(12)}
        text = render_page(__file__, f"templates/{template}.html", title=title, home=self.home, **shared, **context)
        return HTMLResponse(text.encode(errors="backslashreplace"), status, HEADERS)

    def refusal(self, title: str, why: str, status: int, back: str | None = None) -> Response:
        """A plain page that says what is wrong, and what there is."""
        try:
            periods = sorted({Period.of(version.day) for version in self.home.catalog.select(DAY)}, reverse=True)
        except CmscError:  # The catalog may be what is wrong.
            periods = []
        return self.page("refusal", title, status, why=why, periods=periods, back=back)


def endpoint(
    home: Home, page: Callable[[Visit], Response], outcomes: Mapping[str, str]
) -> Callable[[Request], Response]:
    def answer(request: Request) -> Response:
        given = Given({**request.query_params, **request.path_params})
        visit = Visit(home, given, outcomes.get(given.text("done") or "", ""))
        try:
            # The home is opened anew, so that a changed setting counts.
            return page(Visit(Home.open(home.path), given, visit.outcome))
        except UsageError as error:
            return visit.refusal("There is no such page", str(error), 404)
        except (CmscError, OSError) as error:
            return visit.refusal("There is nothing to show", str(error), 404)

    return answer
