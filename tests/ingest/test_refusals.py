import gzip
import subprocess
import sys
from datetime import date

import duckdb
import pytest

from cmsc.faults import listed
from cmsc.ingest.read import job, limits
from tests.ingest.reading import METERS, days

GOOD = "M,2012-10-01,1,1,5.000,0.000\n"
HEADERS = {
    "meters": METERS.strip(),
    "prices": "trading_date,hour,interval,zone,product,price",
    "offers": "resource_id,trading_date,hour,product,price,quantity_mw",
    "resources": "resource_id,participant_id,kind,zone,valid_from,valid_to",
    "totalization": "point_id,meter_id,weight,mec,loss_pct",
    "dmp_factors": "resource_id,method,value",
    "events": "resource_id,trading_date,from_hour,to_hour,kind,from_interval,to_interval",
    "cases": "case_id,notice_received,determined_on,amount",
    "period_amounts": "billing_period,section,amount",
    "market_totals": "trading_date,hour,cmsc_amount,withdrawn_mwh,void",
}
DAY, OPEN = ("2012-10-01", "2012-10-01"), (None, None)
MONTH = ("2012-10-01", "2012-10-31")


@pytest.mark.parametrize(
    ("table", "row", "column", "words", "touched"),
    [
        ("meters", "M,2012-10-01,25,1,1,0", "hour", "Standard Time", DAY),
        ("meters", "M,2012-10-01,0,1,1,0", "hour", "end at 1–24", DAY),
        ("meters", "M,2012-10-01,300,1,1,0", "hour", "no hour '300'", DAY),
        ("meters", "M,2012-10-01,1.5,1,1,0", "hour", "not a whole number", DAY),
        ("meters", "M,2012-10-01,1,.5,1,0", "interval", "not a whole number", DAY),
        ("meters", "M,2012-10-01,1,13,1,0", "interval", "no interval '13'", DAY),
        ("meters", "M,2012-10-01,1,1,-0.001,0", "injected_kwh", "negative", DAY),
        ("meters", "M,2012-10-01,1,1,0,10000000001", "withdrawn_kwh", "above 10,000,000,000", DAY),
        ("meters", f"M,2012-10-01,1,1,{'9' * 50},0", "injected_kwh", "too large", DAY),
        ("meters", ",2012-10-01,1,1,1,0", "meter_id", "blank", DAY),
        ("prices", "2012-10-01,1,1,ONZN,energy,-2000.01", "price", "beyond ±2,000", DAY),
        ("prices", "2012-10-01,1,1,ONZN,energy,", "price", "blank", DAY),
        ("prices", "2012-10-01,1,1,ONZN,enrgy,1", "product", "Did you mean energy?", DAY),
        ("offers", "G,2012-10-01,1,energy,5,-1", "quantity_mw", "negative", DAY),
        ("resources", "G,P,battery,ONZN,2012-10-01,", "kind", "generator, load", ("2012-10-01", None)),
        ("resources", "G,P,load,ONZN,2012-10-31,2012-10-01", "valid_to", "before valid_from", MONTH),
        ("resources", "G,P,load,ONZN,soon,2012-10-31", "valid_from", "not a date", (None, "2012-10-31")),
        ("resources", '"2,31282E+13",P,load,ONZN,,', "resource_id", "spreadsheet", OPEN),
        ("totalization", "G,M,-1001,,", "weight", "from -1,000 to 1,000", OPEN),
        ("totalization", "G,M,,0,", "mec", "above 0", OPEN),
        ("totalization", "G,M,,,100", "loss_pct", "below 100", OPEN),
        ("dmp_factors", "G,loss,-100", "value", "above -100", OPEN),
        ("dmp_factors", "G,correlation,", "value", "blank", OPEN),
        ("dmp_factors", "G,correlation,99.5", "value", "out of range", OPEN),
        ("dmp_factors", "G,correlation,x", "value", "not a number", OPEN),
        ("events", "G,2012-10-01,2,2,related_fuel,5,4", "to_hour", "ends before", DAY),
        ("events", "G,2012-10-01,2,2,storm,,", "kind", "linked_wheel", DAY),
        ("cases", "C,2012-09-03,2012-10-09,-1", "amount", "negative", MONTH),
        ("period_amounts", "2012-10,4.8.1.1,0", "amount", "above 0", MONTH),
        ("market_totals", "2012-10-01,1,-5,-1,", "withdrawn_mwh", "negative", DAY),
        ("market_totals", "2012-10-01,1,-5,1,maybe", "void", "neither true nor false", DAY),
    ],
)
def test_a_bad_row_is_left_out_and_named_with_its_days(read, table, row, column, words, touched):
    result = read(table, f"{HEADERS[table]}\n{row}\n")
    assert (result.rows, result.fault.line, result.fault.column, days(result.fault)) == (
        [],
        2,
        column,
        touched,
    )
    assert words in str(result.fault)


def test_values_on_their_bounds_are_good(read):
    text = f"{HEADERS['prices']}\n2012-10-01,24,12,ONZN,energy,2000\n2012-10-01,1,1,ONZN,10S,-2000\n"
    assert read("prices", text).column("price") == [2000, -2000]


def test_a_fault_of_many_rows_is_told_once_with_its_count_and_still_touches_every_day_and_arrival(read):
    rows = "M,2012-10-01,1,1,x,y,\n" * 30 + "M,2012-10-02,1,1,x,0,\n" * 2 + "M,2012-10-02,1,1,x,0,2012-11-01\n"
    result = read("meters", METERS.replace("\n", ",received\n") + rows + "M,2012-10-03,1,1,1,0,\n")
    injected, withdrawn = listed(result.faults)
    assert "injected_kwh: 'x' is not a number (the first of 33 such faults, in lines 2, 3, 4, 5, 6, 7…)" in injected
    assert "the first of 30 such faults" in withdrawn
    touched = {(fault.first_day.day, fault.received) for fault in result.faults}
    assert (touched, result.lines) == ({(1, None), (2, None), (2, date(2012, 11, 1))}, [35])


def test_a_few_faults_of_one_kind_are_each_told(read):
    assert [fault.line for fault in read("meters", METERS + "M,2012-10-01,1,1,x,0\n" * 5).faults] == [2, 3, 4, 5, 6]


def test_a_row_without_its_day_touches_the_days_of_its_file(read):
    fault = read("meters", METERS + GOOD + "M,someday,1,1,1,0\nM,2012-10-31,1,1,1,0\n").fault
    assert days(fault) == MONTH


def test_a_missing_column_refuses_the_files_days_and_names_what_is_near(read):
    result = read("meters", METERS.replace("injected_kwh", "injected_mwh") + GOOD)
    assert (result.rows, result.fault.line, result.fault.column, days(result.fault)) == (
        [],
        1,
        "injected_kwh",
        DAY,
    )
    assert "'injected_mwh'" in result.fault.remedy


def test_a_column_named_twice_is_refused(read):
    assert "twice" in read("meters", METERS.replace("\n", ",Hour\n") + GOOD.replace("\n", ",2\n")).fault.cause


def test_a_void_row_needs_only_its_key(read):
    header = "resource_id,trading_date,hour,product,void\n"
    assert read("offers", header + "G,2012-10-01,1,energy,TRUE\n").column("void") == [True]
    assert read("offers", header + "G,2012-10-01,,energy,true\n").fault.column == "hour"
    assert [f.column for f in read("offers", header + "G,2012-10-01,1,energy,\n").faults] == [
        "price",
        "quantity_mw",
    ]
    result = read("offers", f"{HEADERS['offers']},void\nG,2012-10-01,1,energy,,,true\n")
    assert (result.column("price"), result.faults) == ([None], [])


@pytest.mark.parametrize("row", ["M,2012-10-01,1,2,5", "M,2012-10-01,1,2,5,0,7", "M,2012-10-01,1,2,1,234.5,"])
def test_a_ragged_row_is_refused(read, row):
    result = read("meters", f"{METERS}{GOOD}{row}\n{GOOD}")
    assert (result.fault.line, days(result.fault), result.lines) == (3, DAY, [2, 4])
    assert "the header has 6" in result.fault.cause


def test_one_trailing_separator_is_not_ragged(read):
    assert read("meters", f"{METERS}{GOOD}{GOOD.strip()},\n{GOOD}").lines == [2, 3, 4]


@pytest.mark.parametrize("lost", [3, 6, 10, 20])
def test_a_file_cut_off_in_a_row_refuses_every_day(read, lost):
    result = read("meters", (METERS + GOOD * 30)[:-lost])
    assert (result.fault.line, days(result.fault), len(result.rows)) == (31, OPEN, 29)
    assert "cut off" in result.fault.cause


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (GOOD, "No header"),
        (gzip.compress((METERS + GOOD).encode())[:-6], "gzip file is cut off"),
        (b"PAR1" + bytes(50), "Parquet file is cut off"),
        ((METERS + GOOD).encode("utf-16")[:-1], "cut off"),
        (METERS + GOOD + "M\0" + GOOD, "zero bytes"),
        (METERS + "\n" * 2 * limits.EMPTY_LINES + GOOD, "mostly empty"),
        (METERS + '"' + GOOD * 2, "does not close"),
        (METERS + '"' + GOOD + GOOD + 'M"' + GOOD[1:], "takes in the rows"),
        (b"\xd0\xcf\x11\xe0", "has a password"),
        (METERS + "M" * limits.LINE_BYTES + GOOD, "longer than 65,536"),
        (METERS + GOOD * 20_000 + "M" * limits.LINE_BYTES + GOOD, "line 20002: The line is longer"),
        (METERS.strip() + ",x" * limits.COLUMNS + "\n", "limit is 500"),
        (METERS + GOOD + "," * limits.COLUMNS + "\n", "line 3: There are 501 columns"),
        (gzip.compress(bytes(limits.MB)) * 40, "expands more than"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_trusted_refuses_every_day(read, content, words):
    result = read("meters", content)
    assert (result.rows, days(result.fault)) == ([], OPEN)
    assert words in str(result.fault)


def test_a_failed_write_is_not_blamed_on_the_file(read, monkeypatch):
    parquet = read.parquet("select 'M' as meter_id")
    monkeypatch.setattr(job.FileReader, "new_path", lambda self, suffix: self.scratch / "gone" / suffix)
    for content in (METERS + GOOD, parquet):
        with pytest.raises((duckdb.IOException, OSError)):
            read("meters", content)


def test_odd_folder_names_are_harmless_and_pandas_stays_unloaded(tmp_path):
    folder = tmp_path / "o'[1]*" / "c0=x"
    folder.mkdir(parents=True)
    (folder / "meters.csv").write_text(METERS + GOOD)
    (folder / "meters_2.csv").write_text(METERS + "M,01-OCT-2012,1,1,1,0\nM,x,1,1,1,0\n")
    script = """
import sys, pathlib
from cmsc.engine import connect
from cmsc.ingest.folder import find_files
from cmsc.ingest.parts import ReadOptions
from cmsc.ingest.read import read_file
folder = pathlib.Path(sys.argv[1])
for file in find_files(folder)[0]:
    print(read_file(connect(), file, folder / "out", ReadOptions(2000, ()))[0].rows)
print("pandas" in sys.modules, *(path.name for path in (folder / "out").iterdir()))
"""
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["1", "1", "False", "meters-0.parquet"]
