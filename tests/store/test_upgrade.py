"""The store's formats: a home of format 1 is upgraded whole, on either database, whenever the process is killed."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from cmsc.faults import CmscError
from cmsc.runs.plan import State
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.home import FORMAT
from cmsc.store.invoices import issued_invoices
from tests.billing.records import run
from tests.deliveries.desk import FIRST, SECOND, Desk
from tests.runs.desk import NOVEMBER, OCTOBER, paid_generator
from tests.support import ROOT, csv_rows, settle_directly

KILLS = int(os.environ.get("CMSC_KILLS", "2"))
FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASED_TABLES = ("cmsc_publications", "cmsc_versions", "cmsc_invoices", "cmsc_refusals")
LOCK = ("lock", "--from", "2012-10-15", "--to", "2012-10-15")


def unpacked(folder, number=1):
    with tarfile.open(FIXTURES / f"home-format-{number}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "home"


def released_rows(home):
    with closing(sqlite3.connect(home / "catalog.sqlite")) as con:
        return {table: con.execute(f"select * from {table}").fetchall() for table in RELEASED_TABLES}


def format_of(home):
    return json.loads((home / "format.json").read_text())["format"]


def killed_copies(home, *command):
    """Copies of the home, on each of which the command was killed at another write. CMSC_KILLS=50 tries more."""

    def attempt(write):
        copy = shutil.copytree(home, home.with_name("copy"))
        killed = [sys.executable, "-m", "tests.runs.killed", str(write), *command, "--home", copy]
        return copy, subprocess.run(killed, cwd=ROOT, capture_output=True, text=True)

    copy, whole = attempt(0)
    assert whole.returncode == 0, whole.stderr
    writes = int(whole.stdout.split()[-1])
    for kill in range(KILLS):
        shutil.rmtree(copy)
        copy, done = attempt(1 + writes * (2 * kill + 1) // (2 * KILLS))
        assert done.returncode == -signal.SIGKILL
        yield copy


@pytest.mark.slow
def test_after_a_kill_the_upgrade_is_done_again_and_no_row_is_lost(tmp_path):
    home = unpacked(tmp_path)
    rows = released_rows(home)
    for copy in killed_copies(home, "history", "2012-10-15"):
        assert run(copy, *LOCK).stdout == "Locked the final run of 2012-10-15.\n"
        assert (format_of(copy), released_rows(copy)) == (FORMAT, rows)
        assert "all as stored" in run(copy, "verify", "--files-only").stdout


@pytest.mark.slow
def test_after_a_kill_an_invoice_is_issued_whole_and_once(tmp_path):
    market = paid_generator(tmp_path)
    market.settle()
    draft = run(market.home, "invoice", "2012-10", "--format", "csv").stdout
    for copy in killed_copies(market.home, "invoice", "2012-10", "--issue"):
        assert run(copy, "invoice", "2012-10", "--issue", "--format", "csv").stdout == draft
        assert [invoice.number for invoice in issued_invoices(Home.open(copy).catalog)] == [1]
        assert len(csv_rows(run(copy, "history", "2012-10", "--actions", "--format", "csv").stdout)) == 1
        assert "all as stored" in run(copy, "verify", "--files-only").stdout


@pytest.mark.slow
def test_after_a_kill_a_journal_is_posted_whole_and_once(tmp_path):
    market = paid_generator(tmp_path)
    market.settle()
    draft = [
        row | {"posted": "true"} for row in csv_rows(run(market.home, "journal", "2012-10", "--format=csv").stdout)
    ]
    for copy in killed_copies(market.home, "journal", "2012-10", "--post"):
        assert csv_rows(run(copy, "journal", "2012-10", "--post", "--format=csv").stdout) == draft != []
        assert len(csv_rows(run(copy, "history", "2012-10", "--actions", "--format", "csv").stdout)) == 1
        assert "all as stored" in run(copy, "verify", "--files-only").stdout


@pytest.mark.slow
def test_a_home_of_format_2_opens_whole_and_goes_on_settling(tmp_path):
    """The archive is synthetic, and is never written again. Its day was overwritten, reverted and then archived."""
    home = unpacked(tmp_path, 2)

    def cells(command, *columns):
        rows = csv_rows(run(home, *command.split(), "--format", "csv").stdout)
        return [" ".join(row[column] for column in columns).strip() for row in rows]

    versions = ["60.00 false", "48.00 false", "60.00 true keep as invoiced", "48.00 false"]
    assert cells("history 2012-10-15", "cmsc", "locked", "reason") == versions
    actions = ["invoice cmsc", "record cmsc", "lock cmsc", "invoice cmsc"]
    assert cells("history 2012-10-15 --actions", "action", "user") == actions
    assert cells("invoice 2012-10 --participant P", "amount") == ["46.00"]
    assert cells("invoice corrections-2 --participant P", "amount") == ["-12.00"]
    assert "schedules.csv archived" in cells("files", "name", "state")
    assert cells("differences", "difference", "state") == ["-5.00 disputed"]
    assert "60.00" in run(home, "sql", "select amount from estimates where charge_type = 105").stdout
    assert "computed 12 versions again: all as stored" in run(home, "verify").stdout

    again = settle_directly(home, home / "input", OCTOBER[0], NOVEMBER[1], run="final", partial=True)
    assert [plan.label for plan in (*again.days, *again.periods) if plan.state == State.UNCHANGED] == [
        "2012-10-15",
        "2012-10",
        "2012-11",
    ]
    assert settle_directly(home, home / "input", OCTOBER[0], NOVEMBER[1], run="recalculated", partial=True).ok
    assert cells("export cmsc_lines", "run", "amount") == ["recalculated 48.00"]


@pytest.mark.slow
@pytest.mark.parametrize("last_read_is_lost", [False, True])
def test_a_home_of_format_2_keeps_just_the_rows_that_were_in_force_and_asks_nothing(tmp_path, last_read_is_lost):
    """The archive is synthetic, and is never written again. The amounts are those that its release gives.

    It has an archived `_v2`, a withdrawn file, corrections of archived days, a list whose `_v2` lacks a key, and a load
    whose rows of a day that was never settled are read by the day before.
    """
    desk = Desk(unpacked(tmp_path, "2-files").parent)
    if last_read_is_lost:
        (desk.home / "last-read.json").unlink()
    assert desk.questions() == []
    assert {("schedules_v2.csv", "archived"), ("schedules_wrong.csv", "withdrawn")} < set(desk.states())
    desk.settle()
    assert desk.versions() == 3
    assert [plan.day for plan in desk.settle("final").days] == [FIRST, SECOND]
    assert (desk.total(run="final"), desk.total(run="final", day=SECOND)) == ("40.00", "90.00")
    assert desk.total("manual_lines", "final") == "13.00"
    assert "all as stored" in run(desk.home, "verify").stdout


def test_an_old_home_that_cannot_be_written_to_is_read_as_it_is(tmp_path, monkeypatch):
    home = unpacked(tmp_path)
    before = (home / "catalog.sqlite").read_bytes()
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write anywhere
    shown = run(home, "history", "2012-10-15").stdout
    assert "48.00" in shown and "invoice 2012-10" in shown
    assert (format_of(home), (home / "catalog.sqlite").read_bytes()) == (1, before)


@pytest.mark.parametrize(
    "lose",
    [
        lambda home: (home / "catalog.sqlite").unlink(),
        lambda home: (home / "catalog.sqlite").write_bytes(b""),
        lambda home: (home / "catalog.sqlite").write_bytes(b"not a database" * 99),
        lambda home: [(home / name).unlink() for name in ("catalog.sqlite", "format.json")],
    ],
    ids=["deleted", "emptied", "overwritten", "with its stamp"],
)
def test_a_lost_catalog_is_never_made_anew(tmp_path, lose):
    lose(home := unpacked(tmp_path))
    for _ in range(2):
        with pytest.raises(CmscError, match=r"catalog\.sqlite is missing or damaged.*Restore it from a backup"):
            run(home, "settle", home / "input")


@pytest.mark.slow
def test_a_catalog_of_format_1_in_postgresql_is_upgraded(tmp_path):
    psycopg2 = pytest.importorskip("psycopg2")
    from tests.defs.test_cluster import HAS_POSTGRES, servers

    if not HAS_POSTGRES or not shutil.which("redis-server"):
        pytest.skip("PostgreSQL's or Redis's server is not installed")
    old = unpacked(tmp_path)
    with servers() as folder:
        home = Home.open(folder / "home")
        with closing(psycopg2.connect(home.settings.postgres_url)) as con, con, con.cursor() as cursor:
            cursor.execute("select tablename from pg_tables where tablename like 'cmsc\\_%'")
            for table in {name for (name,) in cursor.fetchall()} - {*RELEASED_TABLES, "cmsc_home"}:
                cursor.execute(f"drop table {table} cascade")
            for table, rows in released_rows(old).items():
                cursor.executemany(f"insert into {table} values %s", [(row,) for row in rows])
        for name in ("published", "parsed"):
            shutil.copytree(old / name, home.path / name, dirs_exist_ok=True)
        (home.path / "format.json").write_text(json.dumps({"format": 1, "catalog": "postgresql"}))

        assert run(home.path, *LOCK, "--reason", "100% sure?").stdout == "Locked the final run of 2012-10-15.\n"
        assert format_of(home.path) == FORMAT
        assert "reason: 100% sure?" in run(home.path, "history", "2012-10-15").stdout
        assert "all as stored" in run(home.path, "verify", "--files-only").stdout
        for kind in (DAY, PERIOD):
            assert set(home.catalog.history(kind)) == set(Home.open(old).catalog.history(kind))
