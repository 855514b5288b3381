"""The door in front of all that is served: it checks the host, the page that asks, and the home's token."""

from __future__ import annotations

import hashlib
from collections.abc import Collection
from secrets import compare_digest
from urllib.parse import quote

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK = ("127.0.0.1", "localhost", "[::1]")
UNKNOWN_HOST = "This server does not answer to that name. To allow the name, add it to ui_hosts in cmsc.toml."
OTHER_SITE = "A page of another site may not use this server. Behind a proxy, add its name to ui_hosts in cmsc.toml."
NO_TOKEN = (
    "Open the address that cmsc printed when it started, with its ?token=. The token is also in the home's file "
    "ui-token. A script sends it in the header `Authorization: Bearer TOKEN`."
)


class Door:
    """ASGI middleware. The app behind it must change nothing on a GET, because any site may link to it.

    With `user_header`, the app finds the name that a proxy gave, or a blank, in `scope["user"]`.
    `health` answers `/health` to anyone, so it must tell nothing of the market.
    """

    def __init__(
        self,
        app: ASGIApp,
        token: str,
        hosts: Collection[str] = (),
        user_header: str | None = None,
        health: ASGIApp | None = None,
    ) -> None:
        self._health = health
        self._app, self._token, self._user_header = app, token, user_header
        self._hosts = {host.lower() for host in hosts}
        self._host_names = {*LOOPBACK, *map(_without_port, self._hosts)}
        # A browser shares cookies between ports, so each home's cookie has a name of its own.
        digest = hashlib.sha512(token.encode()).hexdigest()
        self._cookie_name, self._cookie = f"cmsc-{digest[:8]}", digest[64:]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif self._health and scope["type"] == "http" and scope["path"] == "/health":
            await self._health(scope, receive, send)
        elif answer := self._answer(request := HTTPConnection(scope)):
            await (answer if scope["type"] == "http" else WebSocketClose())(scope, receive, send)
        else:
            user = request.headers.get(self._user_header, "") if self._user_header else None
            await self._app({**scope, "user": user}, receive, send)

    def _answer(self, request: HTTPConnection) -> Response | None:
        """The door's own answer to a request, or None if the request may pass."""
        # A site can point its own name at 127.0.0.1. Any port will do, as a tunnel may change it.
        if _without_port(request.headers.get("host", "").lower()) not in self._host_names:
            return PlainTextResponse(UNKNOWN_HOST, 403)
        if self._is_from_another_site(request):
            return PlainTextResponse(OTHER_SITE, 403)
        if request.scope.get("method") == "GET" and _same(request.query_params.get("token", ""), self._token):
            return self._cookie_for_token(request)
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() in ("bearer", "token") and _same(token.strip(), self._token):
            return None
        if _same(request.cookies.get(self._cookie_name, ""), self._cookie):
            return None
        return PlainTextResponse(NO_TOKEN, 401, {"WWW-Authenticate": "Bearer"})

    def _is_from_another_site(self, request: HTTPConnection) -> bool:
        """A page on another port of this machine counts as one, although the browser sends it our cookie."""
        headers = request.headers
        if "origin" in headers:
            return headers["origin"].lower().partition("://")[2] not in {headers["host"].lower(), *self._hosts}
        # The request for an image, a script or a frame has no Origin.
        follows_a_link = request.scope.get("method") == "GET" and headers.get("sec-fetch-dest") == "document"
        return headers.get("sec-fetch-site") in ("same-site", "cross-site") and not follows_a_link

    def _cookie_for_token(self, request: HTTPConnection) -> Response:
        """Sends the browser to the same page without the token, which then leaves the address bar."""
        path = quote("/" + request.scope["path"].lstrip("/"))  # two slashes would name another host
        query = request.url.remove_query_params("token").query
        response = RedirectResponse(f"{path}?{query}" if query else path, 303)
        secure = request.scope["scheme"] == "https"
        response.set_cookie(self._cookie_name, self._cookie, secure=secure, httponly=True, samesite="lax")
        return response


def _without_port(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return name if colon and port.isdigit() else host


def _same(given: str, secret: str) -> bool:
    return compare_digest(given.encode(), secret.encode())
