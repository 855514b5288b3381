import json
from decimal import Decimal

import duckdb
import pytest
from python_calamine import CalamineWorkbook

import cmsc as cmsc_package
from cmsc.engine import literal
from cmsc.engine.csv_files import csv_text
from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.warehouse import refresh_warehouse
from cmsc.warehouse.query import querying
from tests.billing.records import run
from tests.support import cmsc, csv_rows, settle_directly

TOTALS = "select run, sum(amount) as paid from cmsc_lines group by all order by all"


def answer(home, query):
    with querying(Home.open(home), query) as (result, _):
        return result.fetchall()


def test_it_sees_what_a_client_sees_while_that_client_holds_the_warehouse(demo_copy):
    cmsc("export", "gaps", "--home", demo_copy)  # mends the warehouse of a home that has moved
    with duckdb.connect(demo_copy / "warehouse.duckdb") as client:
        assert answer(demo_copy, "show tables") == client.sql("show tables").fetchall()
        expected = [{"run": run, "paid": str(paid)} for run, paid in client.sql(TOTALS).fetchall()]
        assert len(expected) == 2
        client.execute("create table notes as select 1")
        assert csv_rows(cmsc("sql", "-", "--format", "csv", "--home", demo_copy, input=TOTALS).stdout) == expected


def test_a_query_may_end_in_a_semicolon_or_a_comment_and_may_pivot(demo_home):
    assert answer(demo_home, "select 'é;' ; -- done") == [("é;",)]
    assert answer(demo_home, "pivot (from versions where kind = 'day') on run using count(*) group by kind") == [
        ("day", 4, 4)
    ]


@pytest.mark.parametrize(
    "query",
    [
        "",
        "select '\udcff'",
        "copy (select 1) to '{new}'",
        "copy (pivot versions on run) to '{published}' (use_tmp_file false)",
        "with written as (copy (select 1) to '{published}' (use_tmp_file false)) select * from written",
        "select 1; copy (select 1) to '{published}' (use_tmp_file false)",
        "explain analyze copy (select 1) to '{published}' (use_tmp_file false)",
        "attach '{new}' as other",
        "export database '{new}'",
        "delete from versions",
        "set enable_external_access = true",
        "from enable_logging(storage = 'file', storage_path = '{new}')",
        "from read_text('{home}/format.json')",
    ],
)
def test_nothing_but_reading_the_tables_is_allowed(demo_copy, query):
    home = demo_copy
    before = {path: sha256_of(path) for path in home.rglob("*") if path.is_file()}
    published = next(home.glob("published/*/gaps.parquet"))
    with pytest.raises(UsageError):
        answer(home, query.format(new=home / "new.csv", published=published, home=home))
    assert {path: sha256_of(path) for path in home.rglob("*") if path.is_file()} == before


def test_an_unknown_table_lists_the_tables(demo_home):
    assert "The tables are delivered_energy, cmsc_lines" in cmsc("sql", "from x", "--home", demo_home, status=2).stderr


def test_a_workbook_takes_times_and_floats(demo_home, tmp_path):
    query = "select timestamptz '2012-10-01 05:00:00+00', 1 / 4, 'nan'::double, '=1+1'"
    cmsc("sql", query, "--xlsx", tmp_path / "rows.xlsx", "--home", demo_home)
    (_, (time, *others)) = CalamineWorkbook.from_path(tmp_path / "rows.xlsx").get_sheet_by_index(0).to_python()
    assert time.startswith("2012-")
    assert others == [0.25, "nan", "=1+1"]


@pytest.mark.slow
def test_several_runs_of_a_day_are_not_summed_by_accident(market):
    market.resource("G", "import")
    for table in ("meters", "prices"):
        market.tables[table] += [row | {"trading_date": "2012-10-16"} for row in market.tables[table]]
    for day in ("2012-10-15", "2012-10-16"):
        market.line("G", 12, 0, [(10, 50)], trading_date=day, predispatch_mw=12)
    settle_directly(market.home, market.write())
    total = "select sum(amount) from"
    assert answer(market.home, f"{total} cmsc_lines") == [(60,)]
    settle_directly(market.home, market.input, market.day, market.day, run="final")
    for rest in ("CMSC_LINES -- run", "latest.uplift_lines, (select 'run' from cmsc_lines)"):
        with pytest.raises(CmscError, match=r"several runs.*latest\.cmsc_lines.*main\.cmsc_lines"):
            cmsc_package.open(market.home).sql(f"{total} {rest}")
    for rest, paid in {
        "latest.cmsc_lines": 60,
        "main.cmsc_lines": 90,
        "cmsc_lines where run = 'final'": 30,
        "cmsc_lines where trading_date = '2012-10-16'": 30,
    }.items():
        assert answer(market.home, f"{total} {rest}") == [(paid,)]


def test_csv_has_no_live_formula_and_numbers_stay_numbers(demo_home):
    texts = ["=1+1", "@SUM(A1)", "+A1", "-2+3", "\t=1", " =1"]
    cells = [*texts, "a\r=1", "-5.00", "a=b"]
    query = f"""select unnest({literal(cells)}) as "=text", -1.50 as amount"""
    expected = [{"'=text": f"'{cell}" if cell in texts else cell, "amount": "-1.50"} for cell in cells]
    assert csv_rows(run(demo_home, "sql", query, "--format=csv").stdout) == expected
    assert csv_rows(csv_text(["=text", "amount"], [(cell, Decimal("-1.50")) for cell in cells])) == expected
    assert [row["=text"] for row in json.loads(run(demo_home, "sql", query, "--format=json").stdout)] == cells


@pytest.mark.slow
@pytest.mark.parametrize("client", ["closed", "open", "of an earlier release"])
def test_a_table_that_a_client_saved_in_the_warehouse_is_set_aside(market, client):
    market.settle()
    refresh_warehouse(Home.open(market.home))
    warehouse = market.home / "warehouse.duckdb"
    with duckdb.connect(warehouse) as con:
        con.execute("from cmsc_lines")
    market.settle(run="final")
    refresh_warehouse(Home.open(market.home))
    (market.home / "work" / "warehouse.duckdb.sha256").unlink()
    refresh_warehouse(Home.open(market.home), force=True)
    assert not (market.home / "set-aside").exists()
    with duckdb.connect(warehouse) as con:
        con.execute("create table notes as select 'mine'")
        if client == "open":
            told = cmsc("export", "gaps", "--home", market.home).stderr
    if client == "of an earlier release":
        (market.home / "work" / "warehouse.duckdb.sha256").unlink()
    if client != "open":
        told = cmsc("settle", market.input, "--run", "recalculated", "--home", market.home).stderr
    [kept] = market.home.glob("set-aside/*/warehouse.duckdb")
    assert str(kept) in told
    with duckdb.connect(kept) as con:
        assert con.execute("from notes").fetchall() == [("mine",)]
