"""Where a question shows and what it holds up; and an answer under a kill, two writers, PostgreSQL and `verify`."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date

import pytest
from typer.testing import CliRunner

from cmsc.cli import app
from cmsc.faults import CmscError
from tests.billing.records import run
from tests.defs.test_cluster import HAS_POSTGRES, servers
from tests.deliveries.desk import FIRST, OCTOBER, SECOND, Desk, rows_of, schedule
from tests.store.test_upgrade import killed_copies
from tests.support import cmsc, csv_rows

pytestmark = pytest.mark.slow
QUESTION = "schedules.csv: one row of schedules for 2012-10-15 has gone (line 3)"


def cut_short(desk):
    desk.put("schedules.csv", schedule(1, 112), *rows_of("schedules", SECOND))
    return desk


def answers_of(home):
    logged = csv_rows(run(home, "history", FIRST, "--actions", "--format", "csv").stdout)
    return [(row["action"], row["of"], row["reason"]) for row in logged if row["user"]]


def test_a_question_shows_in_every_command_and_holds_up_the_invoice_and_the_journal(desk):
    desk.settle("preliminary", *OCTOBER, partial=True)
    cut_short(desk)
    for command in (["status"], ["files"], ["files", "--format", "csv"], ["check", desk.input]):
        shown = CliRunner().invoke(app, [*map(str, command), "--home", str(desk.home)])
        assert QUESTION in shown.stdout and shown.exit_code == (command[0] == "check")
    assert QUESTION in cmsc("settle", desk.input, "--from", SECOND, "--home", desk.home, status=1).stderr
    for command in (["invoice", "2012-10", "--issue"], ["journal", "2012-10", "--post"]):
        with pytest.raises(CmscError, match=r"question is open\.\sschedules\.csv: one row"):
            run(desk.home, *command)

    assert "opposite" in cmsc("settle", desk.input, "--accept", "--keep", "--home", desk.home, status=2).stderr
    settled = cmsc("settle", desk.input, "--keep", "--reason", "cut short", "--home", desk.home)
    assert "Answered keep for schedules.csv, on 2012-10-15." in settled.stderr
    assert answers_of(desk.home) == [("keep", "schedules.csv", "cut short")]
    with pytest.raises(CmscError, match="no open question"):
        run(desk.home, "files", "accept")
    assert "-120.00" in run(desk.home, "invoice", "2012-10", "--issue").stdout
    assert "posted." in run(desk.home, "journal", "2012-10", "--post").stdout


def test_check_says_that_another_folder_must_be_settled_before_its_question_is_answered(desk, tmp_path):
    other = shutil.copytree(cut_short(desk).input, tmp_path / "other")
    for folder in (desk.input, other):
        shown = CliRunner().invoke(app, ["check", str(folder), "--home", str(desk.home)])
        assert ("So first settle" in shown.stderr) == (folder == other)


def test_days_with_different_standing_data_settle_and_verify_in_one_command(desk):
    desk.put("resources.csv", "G,Q,generator,ONZN,Gas", "TOWN,T,non_dispatchable,ONZN,Town")
    for table in ("prices", "schedules", "offers", "meters"):
        desk.put(f"{table}_third.csv", *rows_of(table, third := date(2012, 10, 17)))
    cmsc("settle", desk.input, "--run", "final", "--keep", "--home", desk.home)
    assert [desk.owners(day) for day in (FIRST, SECOND, third)] == [{"P"}, {"P"}, {"Q"}]
    assert "is paid to P" in run(desk.home, "explain", "G", FIRST, 10, 1).stdout
    assert "all as stored" in run(desk.home, "verify").stdout


def test_an_answer_keeps_no_other_file(desk):
    cut_short(desk).put("adjustments.csv", f"{FIRST},P,105,5.00,never settled")
    desk.answer("keep")
    desk.take("adjustments.csv")
    desk.settle()
    assert desk.versions() == 2


def test_after_a_kill_an_answer_is_stored_whole_or_not_at_all(desk):
    for home in killed_copies(cut_short(desk).home, "files", "accept"):
        copy = Desk(home.parent)
        copy.home, copy.input = home, home / "input"
        assert len(answers_of(home)) + len(copy.questions()) == 1
        assert "all as stored" in run(home, "verify", "--files-only").stdout
        copy.settle(answer="accept")
        assert copy.total() == "30.00"


def answer_at_once(desk):
    desk.put("schedules_more.csv", schedule(3, 104))
    desk.settle()
    cut_short(desk).take("schedules_more.csv")
    with ThreadPoolExecutor() as pool:
        looking = pool.submit(lambda: [desk.read() for _ in range(2)])
        list(pool.map(desk.answer, ["accept", "keep"], ["schedules.csv", "schedules_more.csv"]))
        looking.result()
    desk.settle()
    assert desk.total() == "40.00"
    assert sorted(answers_of(desk.home)) == [
        ("accept", "schedules.csv", "as agreed"),
        ("keep", "schedules_more.csv", "as agreed"),
    ]
    assert "all as stored" in run(desk.home, "verify", "--files-only").stdout


def test_two_writers_both_have_their_answers_stored(desk):
    answer_at_once(desk)


@pytest.mark.skipif(not (HAS_POSTGRES and shutil.which("redis-server")), reason="the servers are not installed")
def test_answers_are_stored_in_postgresql():
    pytest.importorskip("psycopg2")
    with servers() as folder:
        shutil.rmtree(folder / "home" / "input")
        answer_at_once(Desk(folder).deliver_all())


@pytest.mark.parametrize(
    "change",
    [
        "update cmsc_kept set content = replace(content, 'accepted', 'kept')",
        "update cmsc_actions set reason = 'another'",
        "delete from cmsc_actions",
        "delete from cmsc_kept_seal; delete from cmsc_kept",
    ],
)
def test_an_answer_that_was_altered_or_lost_fails_verify_and_stops_a_run(desk, change):
    cut_short(desk).answer("accept")
    with closing(sqlite3.connect(desk.home / "catalog.sqlite")) as con:
        con.executescript(change)
    verified = CliRunner().invoke(app, ["verify", "--home", str(desk.home)])
    assert verified.exit_code == 1 and "deliveries and answers does not match its hash" in verified.stdout
    with pytest.raises(CmscError, match="Restore the catalog"):
        desk.settle()


def test_verify_checks_kept_rows_that_no_version_has_used(desk):
    desk.put("schedules_later.csv", schedule(1, 100, date(2012, 12, 1)))
    desk.settle(first=FIRST, last=SECOND)
    [stored] = [stored for stored in desk.read().parts if stored.file == "schedules_later.csv"]
    stored.parquet.write_bytes(b"damaged")
    assert "does not match its hash" in CliRunner().invoke(app, ["verify", "--home", str(desk.home)]).stdout
