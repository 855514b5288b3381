"""Shared by the tests that drive Dagster's real webserver and daemon."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

PATIENCE_SECONDS = int(os.environ.get("CMSC_PATIENCE", "400"))  # for a machine that is busy
needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH")
TOKENS = {}  # by address


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def announced(text):
    """The address in what a server printed. Its token is kept, for the requests that follow."""
    address, token = re.search(r"(http://127\.0\.0\.1:\d+)/\?token=(\w+)", text).groups()
    TOKENS[address] = token
    return address


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


def start_ui(home, port):
    command = [sys.executable, "-m", "cmsc", "ui", "--home", home, "--port", str(port)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


@contextmanager
def ui(home):
    port = free_port()
    with start_ui(home, port) as server:
        try:
            address = announced(server.stdout.readline())
            assert urlsplit(address).port == port
            yield address
        finally:
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def graphql(address, query, **variables):
    body = json.dumps({"query": query, "variables": variables})
    request = urllib.request.Request(f"{address}/graphql", body.encode())
    request.add_header("Content-Type", "application/json")
    request.add_header("Authorization", f"Bearer {TOKENS[address]}")
    request.add_header("X-Forwarded-User", "ana")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["data"]


def green_and_red(address, asset):
    query = '{ assetNodes(assetKeys: [{path: ["%s"]}]) { partitionStats { numMaterialized numFailed } } }'
    [node] = graphql(address, query % asset)["assetNodes"]
    return node["partitionStats"]["numMaterialized"], node["partitionStats"]["numFailed"]


def wait_until(condition, pause=3):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "the daemon did not get there"
        time.sleep(pause)
    return found


def launch_backfill(address, first, last):
    """The preliminary run of these days and of their billing periods."""
    ranges = dict.fromkeys(("cmsc_lines", "recoveries", "withdrawals", "uplift_lines", "statements"), (first, last))
    ranges["manual_lines"] = (first.replace(day=1), last.replace(day=1))
    selections = [
        {
            "assetKey": {"path": [asset]},
            "partitions": {"range": {"start": f"{start}|preliminary", "end": f"{end}|preliminary"}},
        }
        for asset, (start, end) in ranges.items()
    ]
    launch = """mutation ($backfill: LaunchBackfillParams!) {
        launchPartitionBackfill(backfillParams: $backfill) { __typename ... on PythonError { message } } }"""
    answer = graphql(address, launch, backfill={"partitionsByAssets": selections})
    assert answer == {"launchPartitionBackfill": {"__typename": "LaunchBackfillSuccess"}}


def ended_backfill(address):
    """Waits for the only backfill to end, and gives its status."""

    def status():
        query = "{ partitionBackfillsOrError { ... on PartitionBackfills { results { status } } } }"
        [backfill] = graphql(address, query)["partitionBackfillsOrError"]["results"]
        return backfill["status"] != "REQUESTED" and backfill["status"]

    return wait_until(status)


def processes_in(folder):
    """The command lines of the processes that work in this folder or below it."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "cwd").readlink().is_relative_to(folder):
                found.append((process / "cmdline").read_text())
    return found
