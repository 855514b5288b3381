"""Errors and interruptions, as the command line tells them."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

from cmsc.cli.failures import explained, interrupted
from tests.conftest import DEMO_RANGE
from tests.support import cmsc

# In two parts, so that a thread of DuckDB's own is at work too.
ENDLESS = " union all ".join(f"select max(hash(range)) from range({10**15 + part})" for part in range(2))


def started(*arguments):
    def hear_ctrl_c():  # a test run in the background inherits it as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, "-m", "cmsc", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c)


def wait_until(process, ready):
    while not ready():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)


def assert_stops_quietly(process):
    process.send_signal(signal.SIGINT)
    try:
        said = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert "Traceback" not in said, said
    assert process.returncode == 130


def test_causes_that_run_in_a_circle_are_followed_once():
    bug, wrapper = ValueError("a bug"), RuntimeError("wrapped")
    bug.__context__, wrapper.__cause__ = wrapper, bug
    assert (explained(bug), interrupted(bug)) == ("", False)
    wrapper.__cause__ = OSError("No space left")
    assert explained(bug).startswith("No space left")


@pytest.mark.slow
def test_ctrl_c_ends_a_query_quietly(demo_home):
    process = started("sql", ENDLESS, "--home", demo_home)
    # The command's start takes under a second of work, so after three it is in the query.
    wait_until(process, lambda: psutil.Process(process.pid).cpu_times().user > 3)
    assert_stops_quietly(process)


@pytest.mark.long
def test_ctrl_c_within_a_step_ends_settle_quietly_and_a_rerun_goes_on(demo_home, tmp_path):
    span = ("--from", DEMO_RANGE[0], "--to", DEMO_RANGE[1], "--partial")
    command = ("settle", demo_home / "demo-input", *span, "--home", tmp_path)
    process, log = started(*command), tmp_path / "logs" / "dagster.log"
    wait_until(process, lambda: log.exists() and "STEP_START" in log.read_text())
    assert_stops_quietly(process)
    assert not list(tmp_path.glob("work/.unfinished-*"))
    assert "periods closed" in cmsc(*command).stdout
