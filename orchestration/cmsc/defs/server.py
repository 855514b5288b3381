"""Dagster's code server, daemon and webserver, started together and stopped together."""

from __future__ import annotations

import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from cmsc.defs.dbt.project import parsed
from cmsc.defs.instance import environment, open_instance
from cmsc.defs.liveness import fail_dead_runs
from cmsc.desk.notifications import PORT_VARIABLE
from cmsc.desk.serving import address_of, listen, token_of
from cmsc.engine.files import lock
from cmsc.faults import CmscError
from cmsc.store import Home

STOP_SECONDS = 20
# It leads Dagster's process group. Its input closes when this process ends, even by `kill -9`, and it then kills
# the group, which would run on unseen.
WATCHDOG = "read -r _; kill -s KILL 0"
# The script `dagster-daemon`, which need not be on the PATH.
DAEMON = "from importlib.metadata import entry_points as e; e(group='console_scripts')['dagster-daemon'].load()()"
Process = subprocess.Popen[bytes]


def serve(home: Home, port: int, verbose: bool, on_ready: Callable[[str], None]) -> None:
    """Until Ctrl-C, or a signal to end."""
    with ExitStack() as held:
        try:
            held.enter_context(lock(home.work / "ui.lock", wait=False))
        except TimeoutError:
            raise CmscError(f"`cmsc ui` is already running on {home.path}.") from None
        listener, token = held.enter_context(listen(port)), token_of(home)
        parsed()  # once here, not by several processes at once
        with open_instance(home) as instance:
            fail_dead_runs(home, instance, restarting=True)
        # Dagster's own sockets have no door, so they go in a private folder. A home's path may be too long for them.
        private = held.enter_context(TemporaryDirectory(prefix="cmsc-", ignore_cleanup_errors=True))
        code_socket = Path(private) / "code"
        workspace = home.path / "dagster" / "workspace.yaml"
        location = {"grpc_server": {"socket": str(code_socket), "location_name": "cmsc"}}
        workspace.write_text(yaml.safe_dump({"load_from": [location]}), encoding="utf-8")
        log_path = home.logs / "ui.log"
        log = sys.stderr if verbose else held.enter_context(log_path.open("a"))
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, signal.default_int_handler)
        watchdog = held.enter_context(
            subprocess.Popen(["/bin/sh", "-c", WATCHDOG], stdin=subprocess.PIPE, process_group=0)
        )
        servers: list[Process] = []
        held.callback(_stop, servers)

        def start(*arguments: object, descriptors: Sequence[int] = ()) -> None:
            server = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=workspace.parent,
                env=os.environ | environment(home) | {"TMPDIR": private, PORT_VARIABLE: str(port)},
                pass_fds=descriptors,
                process_group=watchdog.pid,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
            servers.append(server)

        def wait_until(ready: Callable[[], bool]) -> None:
            while not ready():
                if ended := [server.returncode for server in servers if server.poll() is not None]:
                    raise CmscError(f"Dagster stopped with status {ended[0]}. See {log_path}.")
                time.sleep(0.2)

        with suppress(KeyboardInterrupt):
            definitions = ("-m", "cmsc.defs", "-a", "definitions", "--location-name", "cmsc")
            start("-m", "dagster", "code-server", "start", "--socket", code_socket, *definitions)
            wait_until(code_socket.exists)
            start("-c", DAEMON, "run", "-w", workspace)
            start("-m", "cmsc.defs.web", workspace, listener.fileno(), descriptors=[listener.fileno()])
            with socket.create_connection(listener.getsockname()) as probe:
                probe.sendall(b"HEAD / HTTP/1.0\r\n\r\n")
                wait_until(lambda: bool(select.select([probe], [], [], 0)[0]))
            on_ready(address_of(token, port))
            wait_until(lambda: False)


def _stop(servers: list[Process]) -> None:
    """Ask them to end. The watchdog ends what is left, and a run that is so cut short is retried."""
    deadline = time.monotonic() + STOP_SECONDS
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        for server in reversed(servers):
            server.send_signal(signal.SIGINT)
            server.wait(max(deadline - time.monotonic(), 0))
