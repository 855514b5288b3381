"""The Dagster webserver and daemon, started together on loopback and stopped together."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from subprocess import DEVNULL

import yaml

from cmsc.defs.dbt_runner import manifest_json
from cmsc.defs.instance import dagster_home, environment, open_instance
from cmsc.defs.liveness import fail_dead_runs
from cmsc.engine.files import lock
from cmsc.faults import CmscError
from cmsc.store import Home

HOST = "127.0.0.1"
STOP_SECONDS = 20
# Its input closes when this process ends, even by `kill -9`. It then kills Dagster, which would run on unseen.
WATCHDOG = 'read -r _; kill -s KILL -- "-$0"'
LOCATION = {"module_name": "cmsc.defs", "attribute": "definitions", "location_name": "cmsc"}


def serve(home: Home, port: int, verbose: bool, on_ready: Callable[[str], None]) -> None:
    """Until Ctrl-C, or a signal to end."""
    with ExitStack() as held:
        try:
            held.enter_context(lock(home.work / "ui.lock", wait=False))
        except TimeoutError:
            raise CmscError(f"`cmsc ui` is already running on {home.path}.") from None
        if _answers(port):
            raise CmscError(f"Port {port} is in use. Give another with --port.")
        manifest_json()  # parsed once here, not by several processes at once
        with open_instance(home) as instance:
            fail_dead_runs(home, instance, restarting=True)
        workspace = dagster_home(home) / "workspace.yaml"
        workspace.write_text(yaml.safe_dump({"load_from": [{"python_module": LOCATION}]}), encoding="utf-8")
        log_path = home.logs / "ui.log"
        log = sys.stderr if verbose else held.enter_context(log_path.open("a"))
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, signal.default_int_handler)
        server = subprocess.Popen(
            [sys.executable, "-m", "dagster", "dev", "-w", str(workspace), "-h", HOST, "-p", str(port)],
            cwd=dagster_home(home),
            env=os.environ | environment(home),
            stdin=DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        watchdog = ["/bin/sh", "-c", WATCHDOG, str(server.pid)]
        held.enter_context(subprocess.Popen(watchdog, stdin=subprocess.PIPE, stderr=DEVNULL, start_new_session=True))
        held.callback(_stop, server)
        with suppress(KeyboardInterrupt):
            while server.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                on_ready(f"http://{HOST}:{port}")
            raise CmscError(f"Dagster stopped with status {server.wait()}. See {log_path}.")


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _stop(server: subprocess.Popen[bytes]) -> None:
    """Ask first; then end whatever is left. A run that is cut short has published nothing, and is retried."""
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        server.send_signal(signal.SIGINT)
        server.wait(STOP_SECONDS)
    with suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGKILL)
    server.wait()
