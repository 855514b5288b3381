"""A home of format 2 kept its drafts. The archive is synthetic, and is never written again.

In it 2012-10-15 is settled at $60.00 and archived. October's draft accrued $30.00 for the 31st, which was then settled.
"""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.journals import booked_journals
from tests.billing.books import balances, journal, owed
from tests.billing.records import run
from tests.defs.test_cluster import HAS_POSTGRES, servers
from tests.store.test_upgrade import format_of, killed_copies, unpacked
from tests.support import csv_rows

pytestmark = pytest.mark.slow


@pytest.fixture
def home(tmp_path):
    return unpacked(tmp_path, "2-draft")


def assert_november_goes_on(home, *options):
    october = journal(home, "2012-10")
    assert balances(october, "participant_id", account="1250")["P",] == Decimal("33.90")
    books = october + journal(home, "2012-11", *options)
    assert balances(books, "participant_id", account="1250") == {}
    assert owed(books)["P", "105"] == Decimal("101.70")


def test_the_next_period_goes_on_from_a_kept_draft_whose_file_is_lost(home):
    looked = run(home, "journal", "2012-10", "--participant", "T")
    assert "kept a draft of 2012-10, which counts as booked" in looked.stderr
    journal(home, "2012-10", "--redraw")
    shutil.rmtree(home / "journals")
    assert_november_goes_on(home, "--post")
    assert owed(csv_rows(run(home, "export", "journal").stdout))["P", "105"] == Decimal("101.70")
    assert journal(home, "2012-10", "--redraw", "--post")[0]["posted"] == "true"
    assert_november_goes_on(home)
    assert "all as stored" in run(home, "verify").stdout


def test_a_kept_draft_that_was_not_booked_is_drawn_again(home):
    october = journal(home, "2012-10", "--redraw", "--post")
    assert {row["kind"] for row in october} == {"current"} and owed(october)["P", "105"] == Decimal("101.70")
    assert journal(home, "2012-11") == []


def test_a_damaged_draft_is_named_before_the_upgrade_and_after_it(home):
    draft = home / "journals" / "2012-10.parquet"
    whole = draft.read_bytes()
    draft.write_bytes(whole[:100])
    with pytest.raises(CmscError, match=r"2012-10\.parquet is damaged"):
        Home.open(home)
    draft.write_bytes(whole)
    [kept] = booked_journals(opened := Home.open(home)).values()
    kept.file(opened).write_bytes(whole[:100])
    assert "journal.parquet does not match its hash" in run(home, "verify", "--files-only").stdout


def test_a_home_that_cannot_be_upgraded_gives_the_same_journals(home, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write anywhere
    assert_november_goes_on(home)
    assert format_of(home) == 2


def test_a_home_does_not_read_the_draft_of_a_neighbour_that_its_name_matches(home):
    neighbour = home.with_name("g1") / "journals"
    neighbour.mkdir(parents=True)
    (neighbour / "2012-10.parquet").write_text("another home's")
    assert_november_goes_on(home.rename(home.with_name("g[1]")))


def test_after_a_kill_the_draft_is_kept_once(home):
    for copy in killed_copies(home, "history", "2012-10-15"):
        assert_november_goes_on(copy)
        assert "all as stored" in run(copy, "verify", "--files-only").stdout


@pytest.mark.skipif(
    not (HAS_POSTGRES and shutil.which("redis-server")), reason="the cluster's servers are not installed"
)
def test_a_kept_draft_moves_into_postgresql(home):
    pytest.importorskip("psycopg2")
    with servers() as folder, closing(sqlite3.connect(home / "catalog.sqlite")) as old:
        shared = Home.open(folder / "home")
        with shared.catalog.database.transaction(write=True) as transaction:
            transaction.execute("drop table cmsc_kept_drafts")
            for table in ("cmsc_publications", "cmsc_versions", "cmsc_estimates", "cmsc_held_days"):
                for row in old.execute(f"select * from {table}"):
                    transaction.execute(f"insert into {table} values ?", (row,))
        shutil.rmtree(shared.path / "input", ignore_errors=True)
        shutil.copy(home / "last-read.json", shared.path)
        for name in ("published", "parsed", "journals", "input"):
            shutil.copytree(home / name, shared.path / name, dirs_exist_ok=True)
        (shared.path / "format.json").write_text(json.dumps({"format": 2, "catalog": "postgresql"}))
        Home.open(shared.path)
        shutil.rmtree(shared.path / "journals")
        assert_november_goes_on(shared.path, "--post")
