"""The commands, on a home whose files have left."""

import json
import shutil
from datetime import date

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from cmsc.cli import app
from tests.deliveries.desk import FIRST, SECOND, schedule
from tests.support import SHARED, csv_rows, needs_shared, settle_directly


def run(home, *arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--home", str(home)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def preliminary_states(home):
    rows = csv_rows(run(home, "status", "--format", "csv"))
    return [row["state"] for row in rows if row["run"] == "preliminary" and row["label"] in (str(FIRST), str(SECOND))]


def test_files_lists_each_file_and_a_withdrawal_keeps_who_and_why(desk, tmp_path):
    desk.put("schedules_more.csv", schedule(3, 104))
    desk.settle()
    desk.take("schedules_more.csv", "meters.csv")
    listed = {
        row["name"]: row for row in csv_rows(run(desk.home, "files", "--format", "csv", "--xlsx", tmp_path / "f.xlsx"))
    }
    assert list(listed["meters.csv"])[:5] == ["name", "sha256", "table", "state", "first_seen"]
    assert [listed["meters.csv"][it] for it in ("state", "first_day", "last_day")] == [
        "archived",
        f"{FIRST}",
        f"{SECOND}",
    ]
    assert (listed["resources.csv"]["state"], len(listed["resources.csv"]["sha256"])) == ("current", 64)
    assert len(CalamineWorkbook.from_path(tmp_path / "f.xlsx").get_sheet_by_index(0).to_python()) == len(listed) + 1

    run(desk.home, "files", "withdraw", "./schedules_more.csv", "--reason", "a test file")
    states = {row["name"]: row["state"] for row in json.loads(run(desk.home, "files", "--format", "json"))}
    assert (states["schedules_more.csv"], states["meters.csv"]) == ("withdrawn", "archived")
    [action] = csv_rows(run(desk.home, "history", FIRST, "--actions", "--format", "csv"))
    assert (action["of"], action["reason"], bool(action["user"])) == ("schedules_more.csv", "a test file", True)
    assert preliminary_states(desk.home) == ["out of date", "settled"]


@pytest.mark.slow
def test_archived_and_outranked_rows_are_replayed_by_every_analysis(desk, tmp_path):
    desk.archive_all()
    desk.settle()
    desk.put("prices_fix.csv", f"{FIRST},10,2,ONZN,energy,70")
    desk.settle()
    desk.take("prices_fix.csv")
    assert preliminary_states(desk.home) == ["settled", "settled"]
    assert "prices.csv, line 11" in run(desk.home, "explain", "G", FIRST, 10, 1)
    assert "prices_fix.csv, line 2" in run(desk.home, "explain", "G", FIRST, 10, 2)
    assert "all as stored" in run(desk.home, "verify")

    # Half a row replaces only its half: the dispatch schedule stays 100 MW, and the day comes to $120.00.
    (tmp_path / "extra").mkdir()
    half = f"resource_id,trading_date,hour,interval,product,market_mw\nG,{FIRST},10,1,energy,124\n"
    (tmp_path / "extra" / "schedules.csv").write_text(half)
    assert "120.00" in run(desk.home, "whatif", "--from", FIRST, "--to", FIRST, "--input", tmp_path / "extra")


@pytest.mark.long
@needs_shared
def test_a_real_month_has_the_same_final_run_when_its_files_are_archived(tmp_path):
    folder = shutil.copytree(SHARED / "cases" / "ontario-2019-05" / "input", tmp_path / "input")
    home = tmp_path / "home"
    assert settle_directly(home, folder, date(2019, 5, 1), date(2019, 5, 31)).ok
    for pattern in ("PUB_*", "prices*", "schedules*", "offers*", "meters*"):
        next(folder.glob(pattern)).unlink()
    assert settle_directly(home, folder, run="final").ok

    # No row of the month has a `received` date, so its final run is its preliminary one.
    for table in ("cmsc_lines", "uplift_lines", "delivered_energy"):
        sums = f"select count(*), sum(hash(*columns(* exclude (run)))) from {table} group by run"
        preliminary, final = run(home, "sql", sums, "--format", "csv").splitlines()[1:]
        assert preliminary == final
