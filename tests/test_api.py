import subprocess
import sys
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import cmsc
from tests.support import published


def test_importing_the_package_imports_nothing_heavy():
    check = "import cmsc, sys; print(*sorted({'pandas', 'duckdb', 'dagster'} & set(sys.modules)), end='')"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, check=True).stdout == b""


def test_a_table_holds_exact_decimals(demo_home):
    lines = cmsc.open(demo_home).table("cmsc_lines", run="final", first="2012-10-01", last=pd.Timestamp("2012-10-01"))
    stored = [line for line in published(demo_home, "cmsc_lines", "final") if line["trading_date"] == date(2012, 10, 1)]
    assert {type(amount) for amount in lines["amount"]} == {Decimal}
    assert list(lines["amount"]) == [line["amount"] for line in stored]


def test_no_number_of_a_query_becomes_a_float(demo_home):
    frame = cmsc.open(demo_home).sql("from (values (12345678901234567.89, 1), (null, null)) as given (amount, hour)")
    assert list(frame["amount"]) == [Decimal("12345678901234567.89"), None]
    assert frame["hour"].dtype == "Int64"
    assert list(cmsc.open(demo_home).sql("select amount from cmsc_lines where false").columns) == ["amount"]


def test_a_diff_adds_up_to_the_difference_between_the_runs(demo_home):
    warehouse = cmsc.open(demo_home)
    old, new = (warehouse.table("cmsc_lines", run=run)["amount"].sum() for run in ("preliminary", "final"))
    changes = warehouse.diff()
    assert changes[changes["kind"] == "cmsc"]["change"].sum() == new - old != 0
    assert "Sign test" in warehouse.explain("OTTER-HYDRO", "2012-10-01", 15, 3)


def test_bad_arguments_are_errors_that_say_what_to_give(demo_home, tmp_path):
    warehouse = cmsc.open(demo_home)
    for call, message in (
        (lambda: cmsc.open(tmp_path), "is not a cmsc home"),
        (lambda: cmsc.settle(tmp_path / "none", tmp_path), "is not a folder"),
        (lambda: warehouse.table("cmsc_line"), "Did you mean cmsc_lines"),
        (lambda: warehouse.table("cmsc_lines", run="last"), "last is not a run"),
        (lambda: warehouse.table("cmsc_lines", first="1/10/2012"), "is not a date"),
    ):
        with pytest.raises(cmsc.CmscError, match=message):
            call()


@pytest.mark.slow
def test_settling_publishes_the_good_days_and_raises_for_a_refused_one(market):
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 250)])
    market.line("G", 120, 60, [], trading_date=date(2012, 10, 16))
    with pytest.raises(cmsc.CmscError, match=r"schedules\.csv, line 3"):
        cmsc.settle(market.write(), market.home)
    warehouse = cmsc.settle(market.input, market.home, last="2012-10-15")
    assert list(warehouse.table("cmsc_lines")["amount"]) == [Decimal("60.00")]
