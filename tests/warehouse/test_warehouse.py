import shutil
from datetime import date
from decimal import Decimal

import duckdb
import pytest

from cmsc.billing.invoices import issue_invoice
from cmsc.engine import records
from cmsc.faults import CmscError
from cmsc.ingest.tables import TABLES
from cmsc.reports.screens import screened
from cmsc.rulebook import Period
from cmsc.store import Home
from cmsc.store.tables import OUTPUTS
from cmsc.warehouse import refresh_warehouse
from cmsc.warehouse.export import exporting
from cmsc.warehouse.query import querying
from tests.billing.records import run
from tests.support import Market, cmsc, csv_rows, published, settle_directly

pytestmark = pytest.mark.slow

UNCOMMENTED = """select table_name from duckdb_columns() where not internal and coalesce(comment, '') = ''
    union select view_name from duckdb_views() where not internal and coalesce(comment, '') = ''
    union select table_name from duckdb_tables() where coalesce(comment, '') = ''"""
ONE, TWO, THREE = date(2012, 10, 31), date(2012, 11, 1), date(2012, 11, 2)


def ask(home, query):
    """As a client that attaches the file under a name of its own."""
    with duckdb.connect() as con:
        con.execute(f"attach '{home / 'warehouse.duckdb'}' as mine (read_only)")
        return con.execute(query).fetchall()


def test_every_table_and_column_has_a_comment(demo_home):
    assert ask(demo_home, UNCOMMENTED) == []
    inputs = ask(demo_home, "select view_name from duckdb_views() where schema_name = 'inputs'")
    assert {name for (name,) in inputs} == set(TABLES)
    columns = ask(demo_home, "select table_name, column_name from duckdb_columns() where schema_name = 'inputs'")
    assert {(name, column.name) for name, table in TABLES.items() for column in table.columns} <= set(columns)


def test_latest_has_each_days_latest_run_once(demo_copy):
    home = Home.open(demo_copy)
    day = date(2012, 9, 30)
    assert settle_directly(demo_copy, demo_copy / "demo-input", day, day, run="recalculated", partial=True).ok
    refresh_warehouse(home)
    with duckdb.connect(home.warehouse, read_only=True) as con:
        for name, table in OUTPUTS.items():
            query = f"from latest.{name} order by trading_date, {table.order}"
            assert records(con, query) == published(demo_copy, name), name
        assert con.execute("select count(distinct run) from latest.cmsc_lines").fetchall() == [(2,)]
        assert con.execute("select count(distinct run) from cmsc_lines").fetchall() == [(3,)]


def test_statement_lines_add_up_to_the_invoice_with_its_tax(demo_copy):
    home = Home.open(demo_copy)
    assert issue_invoice(home, Period.of(date(2012, 10, 1)))
    refresh_warehouse(home)
    sums = (
        "select participant_id, charge_type, sum(amount) as a, sum(tax) from {} group by all having a != 0 order by all"
    )
    invoiced = ask(demo_copy, sums.format("mine.invoices"))
    assert invoiced
    assert ask(demo_copy, sums.format("mine.latest.statement_lines where trading_date >= '2012-10-01'")) == invoiced
    assert ask(demo_copy, "select distinct settlement_type from mine.latest.statement_lines order by 1") == [
        ("C",),
        ("F",),
    ]
    with exporting(home, "statement_lines", "preliminary", date(2012, 10, 1), date(2012, 10, 1)) as con:
        [(types, total)] = con.execute(
            "select list(distinct settlement_type), sum(amount) from statement_lines"
        ).fetchall()
    assert (types, total) == (["P"], 0)


def test_cases_have_their_stakes_and_dates(demo_home):
    held = sum(row["amount"] for row in published(demo_home, "recoveries") if row["treatment"] == "case")
    query = "select count(*), count(case_id), count(determined_on), sum(at_stake) from mine.latest.cases"
    assert ask(demo_home, query) == [(5, 4, 3, held)]


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    """Three days of two months, settled one by one while their files are overwritten and revised."""
    market = Market(tmp_path_factory.mktemp("revised"), str(ONE))
    market.resource("GEN", "generator", mw=60)
    market.tables["meters"][-1]["quality"] = "E"
    for day in (TWO, THREE):
        for table in ("prices", "meters"):
            market.tables[table] += [
                row | {"trading_date": day} for row in market.tables[table] if row["trading_date"] == ONE
            ]
    for day in (ONE, TWO, THREE):
        market.line("GEN", 120, 60, [(10, 100), (20, 200)], trading_date=day, interval=None)
    late = {"resource_id": "GEN", "hour": 10, "product": "energy", "received": date(2012, 11, 20)}  # for a final run
    for day in (ONE, TWO):
        market.add("offers", **late, trading_date=day, price=15, quantity_mw=200)
    assert settle_directly(market.home, market.write(), ONE, ONE, run="final").ok
    assert settle_directly(market.home, market.input, TWO, TWO).ok
    market.tables["resources"][-1]["participant_id"] = "BUYER"
    for row in market.tables["schedules"]:
        row["dispatch_mw"] = 70
    assert settle_directly(market.home, market.write(), THREE, THREE, answer="keep").ok
    shutil.rmtree(market.input)
    refresh_warehouse(Home.open(market.home))
    return market.home


def test_inputs_are_as_each_days_latest_run_saw_them(revised):
    offers = "select trading_date, list(price order by quantity_mw) from mine.inputs.offers group by all order by 1"
    assert ask(revised, offers) == [(ONE, [15]), (TWO, [10, 20]), (THREE, [10, 20])]
    schedules = (
        "select trading_date, dispatch_mw, file, line, count(*) from mine.inputs.schedules group by all order by 1"
    )
    assert ask(revised, schedules) == [
        (ONE, 60, "schedules.csv", 2, 12),
        (TWO, 60, "schedules.csv", 3, 12),
        (THREE, 70, "schedules.csv", 4, 12),
    ]
    assert ask(revised, "select count(*), sum(injected_kwh) from mine.inputs.meters") == [
        (3 * 2 * 288, 3 * 24 * 60_000)
    ]
    flagged = "select meter_id, hour, quality, count(*) from mine.inputs.meters where quality != '' group by all"
    assert ask(revised, flagged) == [("M-GEN", 24, "E", 3 * 12)]


def test_standing_data_has_one_row_unless_the_days_saw_different_ones(revised):
    query = "select resource_id, participant_id, valid_from, valid_to from mine.inputs.resources order by all"
    assert ask(revised, query) == [("GEN", "BUYER", THREE, None), ("GEN", "P", None, TWO), ("TOWN", "T", None, None)]


def test_files_has_each_content_of_a_file(revised):
    states = "select state, count(*) from mine.files where name = 'schedules.csv' group by all order by all"
    assert ask(revised, states) == [("current", 1), ("replaced", 1)]


def test_a_damaged_file_stops_the_views_that_need_it_and_no_settlement(demo_copy):
    home = Home.open(demo_copy)
    [version] = home.catalog.select("day", None, date(2012, 9, 29), date(2012, 9, 29))
    (home.publication(version.publication) / "manifest.json").write_text("{}")
    shutil.rmtree(demo_copy / "screened", ignore_errors=True)  # findings that were kept before the damage still hold
    refresh_warehouse(home)
    assert ask(demo_copy, "select count(*) > 0 from mine.files") == [(True,)]
    for view in ("inputs.offers", "latest.cmsc_lines", "main.cmsc_lines", "main.amounts"):
        with pytest.raises(duckdb.Error, match=r"cannot be read.*manifest\.json does not match"):
            ask(demo_copy, f"select count(*) from mine.{view}")
    with pytest.raises(CmscError, match="Restore it from a backup"):
        screened(home)


def test_sql_reads_every_schema_of_a_home_whose_path_looks_like_a_pattern(revised, tmp_path):
    home = shutil.copytree(revised, tmp_path / "homes [1]" / "o'neil *? 100%20")
    query = """select count(*) from cmsc_lines inner join latest.cmsc_lines using (trading_date, "interval")
        semi join inputs.offers using (trading_date)"""
    with querying(Home.open(home), query) as (result, _):
        assert result.fetchall() == [(36,)]
    refresh_warehouse(Home.open(home))
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as con:
        assert con.execute(query).fetchall() == [(36,)]
    assert list(home.parent.iterdir()) == [home]


@pytest.mark.parametrize("form", ["parquet", "duckdb"])
def test_an_extract_holds_its_days_and_needs_no_home(demo_copy, tmp_path, form):
    day = date(2012, 10, 2)
    paid = sum(line["amount"] for line in published(demo_copy, "cmsc_lines") if line["trading_date"] == day)
    cmsc("extract", tmp_path / "out", "--from", day, "--to", day, "--format", form, "--home", demo_copy)
    shutil.rmtree(demo_copy)
    out = (tmp_path / "out").rename(tmp_path / "elsewhere")
    with duckdb.connect(out / "extract.duckdb" if form == "duckdb" else ":memory:") as con:

        def answer(columns, schema, table):
            rows = f"{schema}.{table}" if form == "duckdb" else f"'{out / schema / table}.parquet'"
            return con.execute(f"select {columns} from {rows}").fetchall()

        assert answer("sum(amount), typeof(any_value(amount))", "latest", "cmsc_lines") == [(paid, "DECIMAL(18,2)")]
        assert answer("distinct trading_date", "inputs", "meters") == [(day,)]
        assert answer("count(*)", "inputs", "resources") == [(12,)]
        assert answer("screen, at_risk", "main", "screens") == [("unmarked_wheel", Decimal("1966.87"))]
        assert con.execute(UNCOMMENTED).fetchall() == []
    if form == "parquet":
        described = csv_rows((out / "columns.csv").read_text(encoding="utf-8"))
        tables = {out / row["schema_name"] / f"{row['table_name']}.parquet" for row in described if row["comment"]}
        assert tables == set(out.glob("*/*.parquet"))


def test_an_extract_leaves_a_folder_that_holds_anything_alone(demo_home, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    assert "not an empty folder" in cmsc("extract", tmp_path, "--home", demo_home, status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


def test_refresh_replaces_an_extract_whole_and_nothing_else(demo_copy, tmp_path):
    out = tmp_path / "out"
    run(demo_copy, "extract", out, "--refresh")
    (out / "latest" / "mine.parquet").write_text("mine")
    with pytest.raises(CmscError, match=r"mine\.parquet is not this command's to replace"):
        run(demo_copy, "extract", out, "--refresh")
    (out / "latest" / "mine.parquet").unlink()
    run(demo_copy, "extract", out, "--refresh", "--format=duckdb", "--from=2012-10-02", "--to=2012-10-02")
    assert [path.name for path in out.iterdir()] == ["extract.duckdb"]
    with duckdb.connect(out / "extract.duckdb") as con:
        assert con.sql("select distinct trading_date from latest.cmsc_lines").fetchall() == [(date(2012, 10, 2),)]
