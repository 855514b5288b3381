"""The desk's pages, rendered on the server. They hold no script, and a GET changes nothing."""

from __future__ import annotations

from starlette.applications import Starlette
from starlette.responses import RedirectResponse
from starlette.routing import BaseRoute, Route

from cmsc.desk.addresses import ROOT
from cmsc.desk.web import amounts, lists
from cmsc.desk.web.forms import Forms
from cmsc.desk.web.visit import endpoint
from cmsc.store import Home


def desk_routes(home: Home) -> list[BaseRoute]:
    """They must stand behind the door."""
    forms = Forms(home)
    pages = {
        "": lists.first_page,
        "runs": lists.first_page,
        "questions": lists.questions_page,
        "differences": lists.differences_page,
        "findings": lists.findings_page,
        "cases": lists.cases_page,
        "{time:path}": amounts.amounts_page,
    }
    return [
        Route(ROOT.rstrip("/"), RedirectResponse(ROOT), methods=["GET"]),
        Route(ROOT + "{page}", forms.take, methods=["POST"]),
        *(Route(ROOT + path, endpoint(home, page, forms.outcomes)) for path, page in pages.items()),
    ]


def desk_app(home: Home) -> Starlette:
    """The desk by itself, for `cmsc browse`."""
    return Starlette(routes=[*desk_routes(home), Route("/{other:path}", RedirectResponse(ROOT), methods=["GET"])])
