from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from cmsc.faults import CmscError
from cmsc.reports.study import rule_of_thumb
from cmsc.reports.study.impact import months_in
from cmsc.rulebook import days_between
from tests.billing.records import run
from tests.reports.studies import answer, folder_of, study_market

pytestmark = pytest.mark.slow

TELEMETRY = "resource_id,trading_date,hour,interval,mw,received\n"


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    market = study_market(tmp_path_factory.mktemp("study"))
    for name, mw in (("GAS", 200), ("DAM", 93)):
        market.add("telemetry", resource_id=name, hour=10, interval=1, mw=mw, received="2020-01-01")
    market.settle()
    return market


@pytest.fixture(scope="module")
def study(settled):
    folder = settled.home.parent
    tables, told = answer(settled.home, "study", "dmp", "--html", folder / "s.html", "--xlsx", folder / "s.xlsx")
    return {name: [tuple(row.values()) for row in rows] for name, rows in tables.items()}, told


@pytest.mark.parametrize(
    ("loss", "on", "off", "net"), [("0.5", "-0.222", "0.327", "0.105"), ("1", "-0.444", "0.654", "0.210")]
)
def test_the_rule_of_thumb_gives_the_published_table_3(loss, on, off, net):
    months = months_in(days_between(date(2002, 5, 1), date(2002, 12, 31)))
    estimates = rule_of_thumb(Decimal("29.6"), Decimal("43.6"), months, Decimal(loss)).values()
    assert [estimate.annual_cmsc for estimate in estimates] == [Decimal("44.4"), Decimal("65.4"), Decimal("109.8")]
    assert [estimate.decrease for estimate in estimates] == [Decimal(on), Decimal(off), Decimal(net)]


def test_table_1_splits_payments_by_kind_fuel_and_direction(study):
    assert [row[:4] for row in study[0]["table_1"]] == [
        ("generator", "gas", "98.00", "0.00"),
        ("generator", "hydro", "0.00", "200.00"),
        ("generator", "wind", "0.00", "39.20"),
        ("import", "", "0.00", "300.00"),
        ("load", "", "0.00", "60.00"),
        ("total", "", "98.00", "599.20"),
    ]


def test_table_2_is_given_with_and_without_plants_that_differ_by_over_5_mw(study):
    tables, told = study
    assert tables["table_2"] == [
        ("gas", 1, "2.000", "1.00", 1, "2.000", "1.00"),
        ("hydro", 1, "-6.000", "-6.00", 0, "0.000", None),
        ("fossil and hydro", 2, "-4.000", "-1.33", 1, "2.000", "1.00"),
        ("fossil and adjusted hydro", 2, "-4.000", "-1.33", 1, "2.000", "1.00"),
        ("total", 2, "-4.000", "-1.33", 1, "2.000", "1.00"),
    ]
    assert "no telemetry or no revenue meter: WIND" in told
    assert "dispatched differs by more than 5 MW: hydro" in told and "no dispatch" not in told


def test_table_3_agrees_with_the_worked_examples_of_the_study(study):
    # At 1 %, constrained on goes from 98 MW to 99, at $1 each; off from 100 to 99, at $2. The day is 1/372 of a year.
    at_one = [row[1:] for row in study[0]["table_3"] if row[0] == "1"]
    assert at_one[:3] == [
        ("constrained on", "36456.00", "-364.56", "-372.00"),
        ("constrained off", "74400.00", "744.00", "744.00"),
        ("fossil and hydro", "110856.00", "379.44", "372.00"),
    ]
    assert Decimal(at_one[4][3]) == 372 + Decimal(at_one[3][3])


def test_the_workbook_and_the_page_hold_all_three_tables(settled, study):
    book, page = openpyxl.load_workbook(settled.home.parent / "s.xlsx"), (settled.home.parent / "s.html").read_text()
    assert book.sheetnames == ["Table 1", "Table 2", "Table 3"]
    assert book["Table 1"]["C2"].value == 98
    assert page.count("<figure><div") == 3
    assert "−364.56" in page


def test_the_studys_own_row_keeps_a_fossil_plant_however_far_it_differs(settled, tmp_path):
    folder = folder_of(tmp_path / "in", telemetry=f"{TELEMETRY}GAS,2012-10-15,10,1,208,\nDAM,2012-10-15,10,1,93,\n")
    tables, _ = answer(settled.home, "study", "dmp", "--table", 2, "--input", folder)
    adjusted = {row["fuel"]: row["adjusted_mw"] for row in tables["table_2"]}
    assert (adjusted["fossil and hydro"], adjusted["fossil and adjusted hydro"]) == ("0.000", "10.000")


def test_a_plant_that_differs_by_exactly_5_mw_stays_in(settled, tmp_path):
    folder = folder_of(tmp_path / "in", telemetry=f"{TELEMETRY}DAM,2012-10-15,10,,104,\n")
    tables, _ = answer(settled.home, "study", "dmp", "--table", 2, "--input", folder)
    assert (tables["table_2"][0]["adjusted_plants"], tables["table_2"][0]["adjusted_mw"]) == (1, "5.000")


def test_without_telemetry_table_2_says_how_to_add_it(settled, tmp_path):
    folder = folder_of(tmp_path / "in", telemetry=f"{TELEMETRY}DAM,2011-01-01,10,,104,\n")
    tables, told = answer(settled.home, "study", "dmp", "--table", 2, "--input", folder, "--html", tmp_path / "s.html")
    assert tables == {"table_2": []}
    assert "Table 2 is empty" in told


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("DAM,2012-10-15,10,1,high,\n", "telemetry.csv, line 2, column mw"),
        (
            "DAM,2012-10-15,10,1,1,2020-01-01\nDAM,2012-10-15,10,1,2,2020-01-01\n",
            "line 3, column mw: this row conflicts",
        ),
    ],
)
def test_faulty_telemetry_is_named_by_its_line(settled, tmp_path, rows, fault):
    folder = folder_of(tmp_path / "in", telemetry=TELEMETRY + rows)
    with pytest.raises(CmscError, match=fault):
        run(settled.home, "study", "dmp", "--table", 2, "--input", folder)
