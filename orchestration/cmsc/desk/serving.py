"""Serves a home's pages on loopback, behind the door."""

from __future__ import annotations

import os
import re
import secrets
import socket
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from cmsc.desk.door import Door
from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError
from cmsc.store import Home

HOST = "127.0.0.1"
TOKEN_FILE = "ui-token"


def token_of(home: Home) -> str:
    """The token outlasts a restart, so that scripts go on working. One that another user could read is replaced."""
    path = home.path / TOKEN_FILE
    with suppress(FileNotFoundError, PermissionError):
        status, token = path.stat(), path.read_text(encoding="ascii", errors="replace").strip()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077 and re.fullmatch(r"[\w-]{32,}", token):
            return token
    token = secrets.token_hex(24)
    if home.writable:  # In a read-only home the token lasts only as long as the server.
        write_atomically(path, token, 0o600)
    return token


def address_of(token: str, port: int) -> str:
    return f"http://{HOST}:{port}/?token={token}"


def listen(port: int) -> socket.socket:
    """The port is taken before its address is printed, so that the token can reach no other program."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise CmscError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0)}. Give another with --port."
        ) from None


def serve_behind_door(
    app: ASGIApp, home: Home, token: str, listener: socket.socket, health: ASGIApp | None = None
) -> None:
    """Answers until Ctrl-C. Requests are not logged, because an address may hold the token."""
    door = Door(app, token, home.settings.ui_hosts, home.settings.ui_user_header, health)
    config = uvicorn.Config(door, log_level="warning", workers=1, timeout_graceful_shutdown=2)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
