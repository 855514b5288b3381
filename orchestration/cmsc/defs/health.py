"""`/health`, which tells a monitor whether settlements can still run unattended."""

from __future__ import annotations

import time

import dagster as dg
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import request_response
from starlette.types import ASGIApp

from cmsc.faults import CmscError
from cmsc.store import Home

SILENT_SECONDS = 90  # the daemon gives a sign of life every 30


def health_of(home: Home, instance: dg.DagsterInstance) -> ASGIApp:
    """The answers are fixed sentences, because they need no token."""

    def health(request: Request) -> Response:
        try:
            Home.open(home.path).catalog.publications()
        except (CmscError, OSError):
            return PlainTextResponse("The home cannot be read. `cmsc status` says why.", 503)
        beats = [beat.timestamp for beat in instance.get_daemon_heartbeats().values()]
        if time.time() - max(beats, default=0) > SILENT_SECONDS:
            return PlainTextResponse("The daemon is not running.", 503)
        return PlainTextResponse("ok")

    return request_response(health)
