"""The register under a kill, under two writers, and on PostgreSQL."""

import os
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from cmsc.disputes.audit import register_damage
from cmsc.disputes.decisions import set_state
from cmsc.store import Home
from cmsc.store.audit import Signature
from tests.billing.books import invoiced, journal, owed
from tests.billing.records import DAY, corrected_market, run
from tests.defs.test_cluster import HAS_POSTGRES, servers
from tests.disputes.statements import paying, register, saved
from tests.support import csv_rows

pytestmark = pytest.mark.slow
KILLS = int(os.environ.get("CMSC_KILLS", "3"))
COLUMNS = ("id", "state", "difference", "recovered")
WHOLE = [("1", "resolved", "0.00", "10.00"), ("2", "open", "-20.00", "0.00")]


@pytest.fixture
def inbox(tmp_path, preliminary, final):
    """The final puts right the preliminary's error, and brings one of its own."""
    saved(tmp_path / "inbox" / "p.txt", [paying(preliminary[0], "90.00"), *preliminary[1:]])
    saved(tmp_path / "inbox" / "f.txt", [paying(line, "20.00") if "|12|1|" in line else line for line in final])
    return tmp_path / "inbox"


def recording(inbox, home):
    command = [sys.executable, "-m", "cmsc", "reconcile", inbox, "--record", "--home", home]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def events(home):
    return [row["event"] for row in csv_rows(run(home, "differences", "history", 1, 2, "--format=csv").stdout)]


def assert_recorded_once(home):
    assert (register(home, *COLUMNS), events(home)) == (WHOLE, ["found", "compared", "found"])
    assert register_damage(Home.open(home)) == []
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as con:
        assert con.execute("select state from differences order by id").fetchall() == [("resolved",), ("open",)]


@pytest.mark.long
def test_a_kill_at_any_moment_leaves_all_of_a_recording_or_none(home, inbox, tmp_path):
    """CMSC_KILLS=50 tries more moments."""
    started = time.monotonic()
    recording(inbox, shutil.copytree(home, tmp_path / "timed")).communicate()
    whole, moments = time.monotonic() - started, random.Random(1)
    for kill in range(KILLS):
        killed = shutil.copytree(home, tmp_path / "killed")
        with recording(inbox, killed) as process:
            time.sleep(whole * (kill + moments.random()) / KILLS)
            process.kill()
        assert register_damage(Home.open(killed)) == []
        if not register(killed, *COLUMNS):
            run(killed, "reconcile", inbox, "--record")
        assert_recorded_once(killed)
        shutil.rmtree(killed)


def assert_two_writers_lose_nothing(home, inbox):
    for writer in [recording(inbox, home) for _ in range(2)]:
        assert (writer.communicate()[1], writer.returncode) == ("", 1)
    assert_recorded_once(home)
    notes = [f"100% sure? {number}" for number in range(8)]
    with ThreadPoolExecutor(4) as writers:
        list(writers.map(lambda note: set_state(Home.open(home), ["2"], "disputed", note, None, Signature()), notes))
    history = csv_rows(run(home, "differences", "history", 2, "--format=csv").stdout)
    assert sorted(change["note"] for change in history[1:]) == notes


def test_two_writers_lose_nothing(home, inbox):
    assert_two_writers_lose_nothing(home, inbox)


@pytest.mark.skipif(
    not (HAS_POSTGRES and shutil.which("redis-server")), reason="the cluster's servers are not installed"
)
def test_the_register_estimates_and_journals_work_on_postgresql(inbox, tmp_path):
    pytest.importorskip("psycopg2")
    market = corrected_market(tmp_path)
    with servers() as folder:
        market.home = home = folder / "home"
        run(home, "estimate", market.write(), "--from", DAY, "--to", DAY)
        october = journal(home, "2012-10", "--post")
        for kind in ("preliminary", "final"):
            market.settle(run=kind)
        assert {line["kind"] for line in october} == {"accrual"}
        assert owed(october + journal(home, "2012-11")) == invoiced(home, "2012-10")
        assert_two_writers_lose_nothing(home, inbox)
