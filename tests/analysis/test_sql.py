import duckdb
import pytest
from python_calamine import CalamineWorkbook

from cmsc.analysis.query import querying
from cmsc.engine.files import sha256_of
from cmsc.faults import UsageError
from cmsc.store import Home
from tests.support import cmsc, csv_rows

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
