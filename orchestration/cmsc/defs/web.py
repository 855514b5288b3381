"""The webserver of `cmsc ui`: Dagster's UI, with the desk, the periods' reports and dbt's docs on the same port."""

from __future__ import annotations

import socket
import sys
from pathlib import Path
from threading import Lock

import dagster as dg
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from cmsc.defs.dbt.database import docs_page
from cmsc.defs.health import health_of
from cmsc.defs.internals import dagster_app
from cmsc.desk.serving import serve_behind_door, token_of
from cmsc.desk.web import desk_routes
from cmsc.faults import CmscError
from cmsc.reports.report import write_period_report
from cmsc.rulebook import RUNS, Period
from cmsc.store import Home


def page_routes(home: Home) -> list[BaseRoute]:
    one_at_a_time = Lock()

    def report(request: Request) -> Response:
        """Drawn anew each time, so that it is there, and shows the versions that stand."""
        period, _, run = request.path_params["name"].rpartition("-")
        try:
            if run not in RUNS:
                raise CmscError("A report is named by its period and run, as 2012-10-preliminary.html.")
            with one_at_a_time:
                return FileResponse(write_period_report(Home.open(home.path), Period.parse(period), run))
        except CmscError as error:
            return PlainTextResponse(str(error), 404)

    def docs(request: Request) -> Response:
        return FileResponse(docs_page())

    return [*desk_routes(home), Route("/reports/{name}.html", report), Route("/dbt/", docs), Route("/dbt", docs)]


def without_mutations_by_get(app: ASGIApp) -> ASGIApp:
    """Dagster runs a mutation that is written in an address, so a link from any site could launch a run."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "GET" and "mutation" in Request(scope).query_params.get("query", ""):
            await PlainTextResponse("Send a mutation by POST.", 405, {"Allow": "POST"})(scope, receive, send)
        else:
            await app(scope, receive, send)

    return guarded


def main(workspace: str, descriptor: str) -> None:
    """`descriptor` is that of the socket on which `cmsc ui` is listening."""
    home, listener = Home.open(), socket.socket(fileno=int(descriptor))
    with dg.DagsterInstance.get() as instance, dagster_app(instance, Path(workspace)) as app:
        app.router.routes[:0] = page_routes(home)  # ahead of Dagster's, whose last takes any path
        serve_behind_door(without_mutations_by_get(app), home, token_of(home), listener, health_of(home, instance))


if __name__ == "__main__":
    main(*sys.argv[1:])
