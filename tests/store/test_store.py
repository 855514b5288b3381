"""The home survives other clients, being moved, and being damaged."""

import json
import shutil
import subprocess
import sys
from decimal import Decimal

import duckdb
import pytest

from cmsc.example import DEMO_FIRST_DAY
from cmsc.faults import CmscError
from cmsc.runs.day_plan import plan_days
from cmsc.runs.request import Request
from cmsc.runs.verification import recomputed_differences
from cmsc.store import DAY, Home
from cmsc.store.home import FORMAT
from cmsc.warehouse import refresh_warehouse
from tests.billing.records import run
from tests.direct import run_directly
from tests.support import Market, cmsc

pytestmark = pytest.mark.slow

HOLD = (
    "import duckdb, sys; con = duckdb.connect(sys.argv[1], read_only={}); con.execute({!r}); print(flush=True); input()"
)


def with_a_line(market, offer=28):
    market.tables["offers"].clear()
    market.resource("I", "import")
    market.line("I", 12, 0, [(offer, 12)])
    return market


def in_warehouse(home, query="select sum(amount) from cmsc_lines"):
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as con:
        return con.execute(query).fetchall()


def test_no_column_of_the_warehouse_is_a_float(demo_home):
    types = {name for (name,) in in_warehouse(demo_home, "select data_type from duckdb_columns() where not internal")}
    assert "DECIMAL(18,2)" in types
    assert not types & {"DOUBLE", "FLOAT"}


@pytest.mark.parametrize(("read_only", "statement"), [(True, "select 1"), (False, "drop view cmsc_lines")])
def test_a_client_that_holds_the_warehouse_and_dies_stops_nothing(market, read_only, statement):
    with_a_line(market).settle()
    refresh_warehouse(Home.open(market.home))
    command = [sys.executable, "-c", HOLD.format(read_only, statement), market.home / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        assert client.stdout.readline()
        with_a_line(market, offer=16).settle()
        refresh_warehouse(Home.open(market.home))
        client.kill()
    assert in_warehouse(market.home) == [(Decimal(24),)]


def test_a_home_that_was_moved_works_whatever_its_path(tmp_path):
    market = with_a_line(Market(tmp_path))
    market.settle()
    moved = market.home.rename(tmp_path / "o'neil [x=1] *é")
    assert ",12.00," in cmsc("export", "cmsc_lines", "--home", moved).stdout
    assert in_warehouse(moved) == [(Decimal(12),)]
    market.home = moved
    with_a_line(market, offer=16).settle()
    refresh_warehouse(Home.open(moved))
    assert in_warehouse(moved) == [(Decimal(24),)]


def test_a_home_of_a_newer_format_is_refused_with_its_version(demo_copy):
    (demo_copy / "format.json").write_text(json.dumps({"format": FORMAT + 1}))
    assert f"has store format {FORMAT + 1}" in cmsc("export", "cmsc_lines", "--home", demo_copy, status=1).stderr


def test_verify_names_a_changed_file_and_a_missing_one(demo_copy):
    lines = min(demo_copy.glob("published/*/cmsc_lines.parquet"))
    parsed = min(path for path in demo_copy.glob("parsed/*/*.parquet") if not path.name.startswith("digest"))
    lines.write_bytes(lines.read_bytes() + b" ")
    for rows in demo_copy.glob("parsed/*/*.parquet"):
        rows.unlink()
    report = cmsc("verify", "--home", demo_copy, status=1).stdout
    assert "cmsc_lines.parquet does not match its hash" in report
    assert f"{parsed.name} is missing" in report


@pytest.mark.parametrize(
    ("stored", "damage"),
    [
        ("cmsc_lines.parquet", lambda path: path.write_bytes(path.read_bytes()[:-20])),
        (
            "cmsc_lines.parquet",
            lambda path: path.write_bytes(b"PAR1" + b"~" * 99 + path.read_bytes()[103:]),
        ),
        ("cmsc_lines.parquet", lambda path: path.unlink()),
        ("manifest.json", lambda path: path.write_text("{")),
    ],
    ids=["cut", "overwritten", "missing", "manifest"],
)
def test_a_damaged_store_points_to_verify_and_verify_names_the_file(demo_copy, stored, damage):
    for path in demo_copy.glob(f"published/*/{stored}"):
        damage(path)
    with pytest.raises(CmscError, match=f"/{stored} .*Restore it from a backup, then run `cmsc verify`"):
        run(demo_copy, "statement", "BIRCHPOWER", DEMO_FIRST_DAY)
    verified = run(demo_copy, "verify")
    assert verified.exit_code == 1 and f"{path.parent.name}/{stored}" in verified.stdout


def test_verify_finds_a_cent_that_the_stored_inputs_do_not_give(market):
    with_a_line(market).settle()
    home = Home.open(market.home)
    versions = home.catalog.history(DAY)
    path = home.publication(versions[0].publication) / "cmsc_lines.parquet"
    shutil.move(path, market.home / "kept.parquet")
    duckdb.execute(f"copy (select * replace (amount + 0.01 as amount) from '{market.home}/kept.parquet') to '{path}'")
    [difference] = recomputed_differences(home, versions)
    assert "2 rows of cmsc_lines differ" in difference


def test_of_two_runs_at_once_the_one_that_read_the_input_later_stands(market):
    request = Request.of(Home.open(market.home, create=True), input=with_a_line(market).write())
    earlier = request.read_input()
    plans = plan_days(request, earlier, [market.day])
    with_a_line(market, offer=16).settle()
    [overtaken] = run_directly(request, earlier, plans)
    assert not overtaken.settled
    assert market.rows("cmsc_lines", "version", "amount") == [("1", "24.00")]


def test_init_makes_a_home_whose_templates_read_clean_and_whose_settings_are_checked(tmp_path):
    cmsc("init", tmp_path)
    assert "Read 0 rows from 13 files" in cmsc("check", tmp_path / "input").stdout
    (tmp_path / "cmsc.toml").write_text((tmp_path / "cmsc.toml").read_text().replace("# own_data =", "own_dat ="))
    assert "unknown key, own_dat. Did you mean own_data?" in cmsc("status", "--home", tmp_path, status=1).stderr


def test_a_flag_given_once_by_hand_steers_the_ui_only_in_a_home_without_its_own_input(market):
    market.settle(allow_gaps=True)
    assert Request.of(Home.open(market.home), remembered=True).allow_gaps
    (market.home / "cmsc.toml").write_text('input = "elsewhere"')
    assert not Request.of(Home.open(market.home), remembered=True).allow_gaps


def test_a_home_inside_the_input_folder_is_not_read_as_input(market):
    market.home = market.write() / "cmsc-home"
    market.settle()
    again = market.settle()
    assert again.warnings == []
    assert not any(plan.needs_run for plan in again.days)
