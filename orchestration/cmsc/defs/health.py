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
from cmsc.store.reading import current_rules

SILENT_SECONDS = 90  # the daemon gives a sign of life every 30


def health_of(home: Home, instance: dg.DagsterInstance) -> ASGIApp:
    def health(request: Request) -> Response:
        trouble = trouble_of(home, instance)
        return PlainTextResponse(trouble or "ok", 503 if trouble else 200)

    return request_response(health)


def trouble_of(home: Home, instance: dg.DagsterInstance) -> str:
    """Blank if there is none. The sentences are fixed, because anyone may read them."""
    try:
        Home.open(home.path).catalog.publications()
        current_rules(home, None)  # with broken rules nothing settles, and no to-do list can tell of it
    except (CmscError, OSError):
        return "The home, its settings or its rules cannot be read. `cmsc status` says why."
    beats = [beat.timestamp for beat in instance.get_daemon_heartbeats().values()]
    return "The daemon is not running." if time.time() - max(beats, default=0) > SILENT_SECONDS else ""
