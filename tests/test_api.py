import subprocess
import sys
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import cmsc
from tests.billing.records import run
from tests.support import csv_rows, published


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


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_gives_the_rows_that_the_desks_commands_print(demo_copy, tmp_path):
    warehouse, statement = cmsc.open(demo_copy), tmp_path / "statement.txt"
    statement.write_text(run(demo_copy, "statement", "NORTHWATER", "2012-10-01", "--run=preliminary").stdout)
    for call, command in (
        (lambda: warehouse.todo("2012-11-20"), "todo --as-of 2012-11-20"),
        (lambda: warehouse.reconcile(statement, run="final"), f"reconcile {statement} --run final"),
        (lambda: warehouse.reconcile([statement], run="final"), f"reconcile {statement} --run final"),
        (
            lambda: warehouse.estimate(first="2012-10-01", last="2012-10-01"),
            "estimate --from 2012-10-01 --to 2012-10-01",
        ),
        (lambda: warehouse.invoice("2012-09", issue=True), "invoice 2012-09"),
        (lambda: warehouse.journal("2012-09", post=True), "journal 2012-09"),
        (lambda: warehouse.screen(), "screen"),
        (lambda: warehouse.table("statement_lines", last="2012-09-29"), "export statement_lines --to 2012-09-29"),
    ):
        frame = call()
        printed = csv_rows(run(demo_copy, *command.split(), "--format=csv").stdout)
        assert (list(frame.columns), len(frame)) == (list(printed[0]), len(printed)), command
        for money in {"amount", "difference", "debit", "at_risk"} & set(frame.columns):
            assert list(frame[money]) == [Decimal(row[money]) if row[money] else None for row in printed], command
    assert warehouse.invoice("2012-09").attrs["issued"] and warehouse.journal("2012-09").attrs["posted"]
    assert set(warehouse.table("inputs.offers", first="2012-10-02")["trading_date"]) == {date(2012, 10, 2)}
    assert set(warehouse.table("versions")["run"]) == {"preliminary", "final"}
