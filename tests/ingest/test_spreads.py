"""The keys for the spreadsheets that desks keep: wide, sheet, also, net, hours, units and blocks."""

from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from cmsc.ingest.layouts.sources import parse_sources
from tests.ingest.forms import workbook
from tests.ingest.reading import METERS

DAY = "2012-10-01"
WIDE = 'wide = { id = "meter_id", value = "injected_kwh" }\n'
RESERVE = """columns = { resource_id = "Unit", market_mw = "EM", dispatch_mw = "ED" }
constants = { product = "energy" }
hours = "beginning"
also = [{ table = "schedules", columns = { market_mw = "SM", dispatch_mw = "SD" }, constants = { product = "10S" } }]"""


def cells(result, *names):
    return sorted(tuple(row.get(name) for name in names) for row in result.rows)


def test_each_unused_column_is_a_meter_and_a_fault_cites_its_heading(read):
    text = (
        f"Historian export\ntimestamp,G1 (MW),KW-2 (MW),Notes,UOM\n{DAY} 00:05,12,24,x,MW\n{DAY} 00:10,oops,36,y,MW\n"
    )
    result = read("meters", text, entry=f'{WIDE}ignore = ["Notes"]\ncodes = {{ meter_id = {{ G1 = "M1" }} }}')
    assert cells(result, "meter_id", "interval", "injected_kwh", "half", "heading") == [
        ("KW-2", 1, 2000, "injected", "KW-2 (MW)"),
        ("KW-2", 2, 3000, "injected", "KW-2 (MW)"),
        ("M1", 1, 1000, "injected", "G1 (MW)"),
    ]
    assert (result.fault.line, result.fault.column) == (4, "G1 (MW)")


@pytest.mark.parametrize("other", ["B (kW)", "B", "B_kW"])
def test_wide_columns_that_do_not_all_have_one_unit_are_refused(read, other):
    assert "says" in read("meters", f"timestamp,A (MW),{other}\n{DAY} 00:05,1,1\n", entry=WIDE).faults[0].cause


def test_a_unit_at_the_end_of_a_historians_tag_counts_and_stays_in_the_id(read):
    result = read("meters", f"timestamp,G1.MW,Remarks\n{DAY} 00:05,12,checked\n", entry=WIDE)
    assert (cells(result, "meter_id", "injected_kwh"), result.faults) == ([("G1.MW", 1000)], [])


def test_prices_may_have_a_column_for_each_zone(read):
    entry = 'wide = { id = "zone", value = "price" }\nconstants = { product = "energy" }'
    result = read("prices", f"Date,HE,Interval,ONZN,mbsi\n{DAY},1,1,20,-5\n", entry=entry)
    assert cells(result, "zone", "price") == [("MBSI", -5), ("ONZN", 20)]


def test_a_sheets_name_gives_a_column(read):
    rows = [["timestamp", "injected_kwh", "withdrawn_kwh"], [f"{DAY} 00:05", 1, 0]]
    results = read.all("meters", workbook({"007": rows, "MW": rows, "Notes": [["x"]]}), entry='sheet = "meter_id"')
    assert [result.column("meter_id") for result in results] == [["007"], ["MW"]]
    assert "not a workbook" in read("meters", METERS, entry='sheet = "meter_id"').fault.cause


def test_products_side_by_side_share_their_time_and_a_blank_reserve_is_no_row(read):
    text = f"Unit,Date,Hour,Interval,EM,ED,SM,SD\nG,{DAY},0,1,9,8,2,1\nH,{DAY},0,1,7,6,,\nI,{DAY},0,1,5,4,,3\n"
    energy, reserve = read.all("schedules", text, entry=RESERVE)
    assert cells(energy, "resource_id", "product", "market_mw") == [
        ("G", "energy", 9),
        ("H", "energy", 7),
        ("I", "energy", 5),
    ]
    assert cells(reserve, "resource_id", "hour", "product", "market_mw") == [("G", 1, "10S", 2)]
    assert (reserve.fault.line, reserve.fault.column) == (4, "SM")


def test_one_register_fills_two_tables(read):
    text = "Asset,Participant,kind,zone,Meter\nG,P,generator,ONZN,M1\nX,P,export,MBSI,\n"
    entry = (
        'columns = { resource_id = "Asset" }\n[[source.also]]\ntable = "totalization"\ncolumns = { point_id = "Asset" }'
    )
    resources, links = read.all("resources", text, entry=entry)
    assert (resources.column("resource_id"), cells(links, "point_id", "meter_id"), links.faults) == (
        ["G", "X"],
        [("G", "M1")],
        [],
    )


@pytest.mark.parametrize(("positive", "other"), [("injected", "withdrawn"), ("withdrawn", "injected")])
def test_a_signed_column_is_split_by_its_sign_and_a_blank_stays_missing(read, positive, other):
    rows = "".join(f"M,{DAY},1,{at},{cell}\n" for at, cell in enumerate(("5", "(0.0005)", ""), 1))
    result = read(
        "meters", f"Meter,Date,Hour,Interval,Net\n{rows}", entry=f'net = {{ column = "Net", positive = "{positive}" }}'
    )
    assert (result.column(f"{positive}_kwh"), result.column(f"{other}_kwh")) == (
        [5, 0, None],
        [0, Decimal("0.001"), None],
    )
    assert (set(result.column("heading")), "half" in result.rows[0]) == ({"Net"}, False)


def test_wide_columns_and_readings_across_may_be_signed(read):
    net = 'net = { positive = "injected" }\n'
    wide = read("meters", f"timestamp,A,B\n{DAY} 00:05,1,-2\n", entry=WIDE + net)
    assert cells(wide, "meter_id", "injected_kwh", "withdrawn_kwh", "half") == [("A", 1, 0, None), ("B", 0, 2, None)]
    text = f"Meter,Date,{','.join(f'HB{n}' for n in range(24))}\nM,{DAY},-12{',12' * 23}\n"
    across = read("meters", text, entry=f'{net}across = "HB{{n}}"\nminutes = 60')
    assert cells(across, "hour", "injected_kwh", "withdrawn_kwh")[11:13] == [(1, 0, 1), (2, 1, 0)]


def test_hours_beginning_run_from_0_to_23_in_events_too(read):
    text = f"resource_id,trading_date,from_hour,to_hour,kind\nG,{DAY},0,23,related_fuel\nG,{DAY},1,24,related_fuel\n"
    result = read("events", text, entry='hours = "beginning"')
    assert (cells(result, "from_hour", "to_hour"), result.fault.line) == ([(1, 24)], 3)


def test_without_an_hour_the_intervals_count_through_the_day(read):
    def text(*numbers):
        return METERS.replace("hour,", "") + "".join(f"M,{DAY},{number},3,0\n" for number in numbers)

    assert cells(read("meters", text(1, 13, 288)), "hour", "interval") == [(1, 1), (2, 1), (24, 12)]
    assert "no interval '289'" in read("meters", text(288, 289)).fault.cause
    assert "minutes = 15" in read("meters", text(1, 96)).fault.remedy
    assert "no column hour" in read("meters", text(1, 12)).fault.cause
    quarters = read("meters", text(96), entry="minutes = 15")
    assert cells(quarters, "hour", "interval", "injected_kwh") == [(24, 10, 1), (24, 11, 1), (24, 12, 1)]


def test_blocks_add_up_in_order_within_each_curve_and_revision(read):
    rows = (
        "1,energy,20,70,",
        "2,energy,20,5,",
        "1,energy,20,70,",
        "1,energy,25,0,",
        "1,energy,30,1,",
        "1,energy,9,4,2012-10-09",
    )
    text = "resource_id,trading_date,hour,product,price,quantity_mw,received\n" + "".join(
        f"G,{DAY},{row}\n" for row in rows
    )
    assert read("offers", text, entry="blocks = true").column("quantity_mw") == [70, 5, 140, 141, 4]
    line = f'G,{DAY},1,energy,20,"9,000.0",30,1000\n'
    entry = 'blocks = true\npairs = { price = "P{n}", quantity_mw = "Q{n}" }\nunits = { quantity_mw = "kW" }'
    result = read("offers", f"resource_id,trading_date,hour,product,P1,Q1,P2,Q2\n{line * 2}", entry=entry)
    assert cells(result, "price", "quantity_mw") == [(20, 9), (20, 9), (30, 10), (30, 10)]


def test_a_multiplier_is_applied_before_the_one_rounding(read):
    text = f"{METERS}M,{DAY},1,1,0.0004,0\nM,{DAY},1,2,9000000000,0\n"
    result = read("meters", text, entry="constants = { multiplier = 2.5 }")
    assert (result.column("injected_kwh"), "times its multiplier" in result.fault.cause) == ([Decimal("0.001")], True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('wide = { id = "hour", value = "injected_kwh" }', 'wide.id "hour" is not known'),
        (f'{WIDE}columns = {{ meter_id = "A" }}', "wide gives meter_id already"),
        (f'{WIDE}across = "I{{n}}"', "across cannot go with wide"),
        ('net = { column = "A", positive = "up" }', "net.positive"),
        ('units = { injected_kwh = "GJ" }', 'units.injected_kwh "GJ" is not known'),
        ('units = { hour = "MW" }', "unknown key, hour"),
        ("blocks = true", "blocks is only for offers"),
        ('sheet = "tab"', 'sheet "tab" is not known'),
        ('also = [{ table = "prices", files = "b" }]', "in number 1 of also, it has an unknown key, files"),
        ("also = [1]", "it is not a table"),
        ('to_decide = ["unit", "columns.injected_kwh"]\nunit = "MW"', "leaves columns.injected_kwh to decide"),
    ],
)
def test_a_mistake_in_one_of_these_keys_is_named(line, words):
    with pytest.raises(CmscError, match=words):
        parse_sources(f'[[source]]\nfiles = "a"\ntable = "Meters"\n{line}')
