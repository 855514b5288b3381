"""Notifications, at a receiver of the test's own on loopback."""

import json
import time
import urllib.request
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from cmsc.defs.health import SILENT_SECONDS, trouble_of
from cmsc.defs.instance import open_instance
from cmsc.store import DAY, Home
from tests.billing.records import run
from tests.defs.markets import trading
from tests.servers import TOKENS, graphql, ui, wait_until

SECRET = "s3cr3t-path"
TICKS = """{ sensorOrError(sensorSelector: {repositoryLocationName: "cmsc", repositoryName: "__repository__",
    sensorName: "notifications"}) { ... on Sensor { sensorState { ticks { skipReason } } } } }"""


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            self.server.messages.append(message["message"])
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *arguments):
        """Each request would be printed, with the address that must appear nowhere."""


@contextmanager
def receiving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.messages, server.status, server.url = [], 200, f"json://127.0.0.1:{server.server_port}/{SECRET}"
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.mark.slow
def test_each_address_is_told_once_when_a_task_is_new_and_once_when_it_is_near(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.add("cases", case_id="C1", notice_received="2012-10-30", response_due="2012-11-09")
    market.event("G", "safety_or_law", case_id="C1")
    market.settle()

    def told(day):
        return run(market.home, "todo", "--notify", "--as-of", day)

    assert "has no `notify`" in told("2012-11-01").stderr
    with receiving() as working, receiving() as broken:
        settings = f'notify = ["{broken.url}", "{working.url}"]\ndesk_url = "https://cmsc.example.com/"'
        (market.home / "cmsc.toml").write_text(settings)
        broken.status = 500
        failed = told("2012-11-01")
        assert "Address 1 of `notify` was not told" in failed.stderr and SECRET not in failed.output
        broken.status = 200
        for day in ("2012-11-01", "2012-11-02", "2012-11-07", "2012-11-08"):
            told(day)
    assert broken.messages == working.messages
    new, near = working.messages
    assert "case: due 2012-11-09, $" in new and "https://cmsc.example.com/desk/" in new
    assert near.startswith("case: due 2012-11-09, $")
    run(market.home, "backup", tmp_path / "b.zip")
    assert "names the settings that it left out" in run(tmp_path / "new", "restore", tmp_path / "b.zip").stderr
    holding = [path for path in tmp_path.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()]
    assert holding == [market.home / "cmsc.toml"]


@pytest.mark.long
def test_a_day_refused_under_the_daemon_gives_exactly_one_message_and_health_follows_it(tmp_path, monkeypatch):
    market = trading(tmp_path, "2012-10-15")
    market.tables["offers"].pop()
    with receiving() as receiver:
        home = Home.open(market.home, create=True)
        settings = f'input = "{market.write()}"\nquiet_seconds = 0\nnotify = ["{receiver.url}"]'
        (market.home / "cmsc.toml").write_text(settings)
        with ui(market.home) as address:

            def looked_again():
                ticks = graphql(address, TICKS)["sensorOrError"]["sensorState"]["ticks"]
                return receiver.messages and ticks and ticks[0]["skipReason"] == "Nothing has changed."

            wait_until(looked_again)
            with urllib.request.urlopen(f"{address}/health") as answer:
                assert answer.read() == b"ok"
    with open_instance(home) as instance, monkeypatch.context() as later:
        later.setattr(time, "time", lambda now=time.time: now() + SILENT_SECONDS)
        assert trouble_of(home, instance) == "The daemon is not running."
    [message] = receiver.messages
    assert ("preliminary", market.day) in home.catalog.refusals(DAY)
    assert "The preliminary run of 2012-10-15 is refused" in message and f"{address}/desk/" in message
    assert TOKENS[address] not in message
    assert not [log for log in home.logs.rglob("*") if log.is_file() and SECRET.encode() in log.read_bytes()]
