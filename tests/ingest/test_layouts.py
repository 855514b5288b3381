"""Entries of sources.toml, and column=value folders."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from cmsc.ingest.folder import find_files
from cmsc.ingest.layouts.patterns import matches
from cmsc.ingest.layouts.sources import parse_sources
from cmsc.ingest.parts import HOURLY_PRICE_REPORT
from cmsc.ingest.templates import write_sources_template
from tests.ingest.forms import workbook
from tests.ingest.reading import METERS, days

DAY = ("2012-10-01", "2012-10-01")
STAMPED = "meter_id,timestamp,injected_kwh,withdrawn_kwh\n"
TORONTO = 'time_zone = "America/Toronto"\n'
PAIRS = 'pairs = { price = "P{n}", quantity_mw = "Q{n}" }'
CURVES = "resource_id,trading_date,hour,product,void,P1,Q1,P2,Q2\n"
CHANNEL = 'channel = { column = "Ch", value = "Reading", injected = "DEL", withdrawn = "REC" }'
HOURS = 'across = "HE{n}"\nminutes = 60\nchannel = "withdrawn"\n'


def across(cells, hours=24):
    return f"Meter,Date,{','.join(f'HE{n}' for n in range(1, hours + 1))}\nM,2012-10-01,{','.join(cells)}\n"


def times(result):
    return [(row["trading_date"].day, row["hour"], row["interval"]) for row in result.rows]


@pytest.mark.parametrize(
    ("unit", "minutes", "written", "each"),
    [
        ("MW", 5, "60", "5000"),
        ("kW", 15, "0.006", "0.001"),
        ("kW", 15, "0.00599999999999", "0"),
        ("kWh", 10, "0.0029", "0.001"),  # rounded once: 0.003 would give 0.002
        ("MWh", 20, "1.000002", "250.001"),
        ("MWh", 60, "1.2e-5", "0.001"),
        ("Wh", 30, '"1,234,567.0"', "205.761"),
    ],
)
def test_a_reading_is_converted_exactly_and_each_interval_rounded_once(read, unit, minutes, written, each):
    entry = f'unit = "{unit}"\nminutes = {minutes}'
    result = read("meters", f"{METERS}M,2012-10-01,2,{60 // minutes},{written},0\n", entry=entry)
    assert sorted(result.column("interval")) == list(range(13 - minutes // 5, 13))
    assert (set(result.column("injected_kwh")), set(result.lines), result.part.warnings) == ({Decimal(each)}, {2}, ())


def test_a_blank_interval_is_the_whole_hour_in_any_unit(read):
    result = read("meters", f"{METERS}M,2012-10-01,2,,12,0\n", entry='unit = "MWh"\nminutes = 15')
    assert result.column("injected_kwh") == [1000] * 12


def test_telemetry_keeps_its_sign_and_is_not_divided(read):
    text = "resource_id,timestamp,mw\nG,2012-10-01 00:10,-1500.5\n"
    assert read("telemetry", text, entry='unit = "kW"\nminutes = 10').column("mw") == [Decimal("-1.501")] * 2


def test_a_constant_does_not_make_a_blank_reading_a_zero(read):
    text = "Meter,timestamp,Out\nM,2012-10-01 00:05,5\nM,2012-10-01 00:10,\n"
    result = read("meters", text, entry='columns = { injected_kwh = "Out" }\nconstants = { withdrawn_kwh = 0 }')
    assert (result.column("withdrawn_kwh"), result.column("heading")) == ([0, None], ["Out", "Out"])


@pytest.mark.parametrize(
    ("stamps", "written", "expected"),
    [
        ("start", "01:00 01:55 01:00 01:55 02:00", [(1, 1), (1, 12), (2, 1), (2, 12), (3, 1)]),
        ("start", "01:00 01:00 01:05 01:05", [(1, 1), (2, 1), (1, 2), (2, 2)]),
        ("start", "01:30 01:55 01:00 01:30", [(1, 7), (1, 12), (2, 1), (2, 7)]),
        ("end", "01:00 01:55 01:00 01:55 02:00", [(24, 12), (1, 11), (1, 12), (2, 11), (2, 12)]),
        ("end", "01:00 01:55 02:00 01:55 02:00", [(24, 12), (1, 11), (1, 12), (2, 11), (2, 12)]),
        ("end", "01:55 02:00", [(1, 11), (2, 12)]),
    ],
)
def test_the_first_pass_of_the_repeated_hour_is_daylight_time(read, stamps, written, expected):
    rows = "".join(f"{meter},2012-11-04 {at},1,0\n" for meter in "MN" for at in written.split())
    result = read("meters", STAMPED + rows, entry=f'{TORONTO}stamps = "{stamps}"')
    assert [at[1:] for at in times(result)] == expected * 2


def test_a_time_that_does_not_exist_is_a_fault_and_an_offset_outranks_the_zone(read):
    rows = "".join(f"M,2012-03-11 {at},1,0\n" for at in ("02:00", "02:30", "03:05", "02:30-05:00"))
    result = read("meters", STAMPED + rows, entry=TORONTO)
    assert (result.fault.line, times(result)) == (3, [(11, 2, 12), (11, 3, 1), (11, 3, 6)])
    assert "does not exist in America/Toronto" in result.fault.cause


def test_a_workbooks_date_and_time_cells_make_a_timestamp(read):
    def finish(book, sheet):
        sheet.write("C2", time(0, 5), book.add_format({"num_format": "hh:mm"}))
        sheet.write("C3", timedelta(hours=24), book.add_format({"num_format": "[h]:mm"}))
        sheet.write("C4", 1, book.add_format({"num_format": "hh:mm"}))

    rows = [["Meter", "Date", "Time", "injected_kwh", "withdrawn_kwh"], *[["M", datetime(2012, 10, 1), 0, 1, 0]] * 3]
    result = read("meters", workbook({"Prices": rows}, finish), entry='columns = { timestamp = ["Date", "Time"] }')
    assert times(result) == [(1, 1, 1), (1, 24, 12), (1, 24, 12)]


def test_other_channels_are_counted_and_a_blank_one_is_a_fault(read):
    rows = "".join(f"M,2012-10-01 00:05,{row}\n" for row in ("DEL,5", " rec ,2", "KVARH,x", "KVARH,1", ",3"))
    result = read("meters", f"Meter,timestamp,Ch,Reading\n{rows}\n,,,\n", entry=CHANNEL)
    given = [(row["half"], row["injected_kwh"], row["withdrawn_kwh"]) for row in result.rows]
    assert (given, result.fault.line) == ([("injected", 5, None), ("withdrawn", None, 2)], 6)
    assert result.part.warnings == ("2 rows of other channels skipped: 'KVARH'.",)


def test_a_fault_across_cites_its_own_line_and_column_and_a_shared_cell_is_told_once(read):
    text = across(["12"] * 16 + ["x"] + ["12"] * 7) + f"N,someday,{','.join('1' * 24)}\n"
    result = read("meters", text, entry=HOURS)
    assert [(f.line, f.column, f.unlisted) for f in result.faults] == [(2, "HE17", 0), (3, "trading_date", 0)]
    assert {(row["hour"], row["heading"]) for row in result.rows} == {(n, f"HE{n}") for n in range(1, 25) if n != 17}


def test_a_spare_column_for_a_25th_hour_must_be_blank(read):
    assert len(read("meters", across(["12"] * 24 + [""], 25), entry=HOURS).rows) == 288
    assert read("meters", across(["12"] * 25, 25), entry=HOURS).faults[0].column == "HE25"


def test_blank_pairs_are_padding_only_at_the_end(read):
    rows = ("1,energy,,20,100,,", "2,energy,,,,,", "3,energy,true,,,,", "4,energy,,20,,30,200")
    result = read("offers", CURVES + "".join(f"G,2012-10-01,{row}\n" for row in rows), entry=PAIRS)
    assert [(row["hour"], row["price"], row["void"]) for row in result.rows] == [(1, 20, 0), (3, None, 1), (4, 30, 0)]
    assert (result.fault.line, result.fault.column) == (5, "P1, Q1")


@pytest.mark.parametrize(
    ("table", "text", "entry", "words"),
    [
        (
            "meters",
            STAMPED + "M,2012-10-01 00:05,1,0\n",
            'columns = { meter_id = "Metre_id" }',
            "Did you mean meter_id",
        ),
        ("meters", across(["1"] * 24), HOURS.replace("60", "5"), "Set minutes = 60"),
        ("meters", across(["1"] * 24).replace("HE24", "HE0"), HOURS, "not numbered 1, 2, 3"),
        (
            "meters",
            across(["1"] * 24).replace("HE", "MWh "),
            HOURS.replace("HE", "MWh ") + 'unit = "kW"',
            'Set unit = "MWh"',
        ),
        ("meters", METERS + "M,2012-10-01,1,1,1,0\n", TORONTO, "read by date and hour"),
        ("offers", CURVES.replace("Q2", "R2") + "G,2012-10-01,1,energy,,1,1,,\n", PAIRS, "one half of the pairs"),
    ],
    ids=["column", "length", "numbers", "unit", "zone", "pairs"],
)
def test_a_file_that_does_not_fit_its_entry_names_it(read, table, text, entry, words):
    result = read(table, text, entry=entry)
    assert (result.rows, result.fault.line, days(result.fault)) == ([], 1, DAY)
    assert words in str(result.fault)
    assert 'the entry for "*" in sources.toml' in result.fault.remedy


def test_a_schedules_file_may_be_one_half_unless_the_other_is_misspelt(read):
    text = "resource_id,trading_date,hour,interval,product,market_mw\nG,2012-10-01,1,,energy,5\n"
    assert read("schedules", text).column("half") == ["market"]
    assert (
        "'dispach_mw'"
        in read("schedules", text.replace("mw\n", "mw,dispach_mw\n").replace("5\n", "5,1\n")).fault.remedy
    )


def test_a_meters_file_is_one_channel_only_if_it_has_an_entry_and_no_column_could_be_the_other(read):
    text, entry = "Meter,timestamp,injected_kwh\nM,2012-10-01 00:05,1\n", 'unit = "kWh"'
    assert read("meters", text, entry=entry).column("half") == ["injected"]
    assert read("meters", text).fault.column == "withdrawn_kwh"
    assert read("meters", text.replace("\n", ",2\n"), entry=entry).fault.column == "withdrawn_kwh"
    text, entry = "Meter,timestamp\nM,2012-10-01 00:05\n", "constants = { withdrawn_kwh = 0 }"
    assert read("meters", text, entry=entry).fault.column == "injected_kwh"


def test_a_folder_gives_a_column_that_the_file_lacks_and_outranks_a_constant(read):
    name = "year=2012/trading_date=2012-10-02/received=2012-10-22/meter_id=A%20B/0.csv"
    text = "Trade Date,hour,interval,injected_kwh,withdrawn_kwh\n2012-10-01,1,1,1,0\n"
    [row] = read("meters", text, name=name, entry='constants = { meter_id = "C" }').rows
    assert (row["meter_id"], row["trading_date"].day, row["received"]) == ("A B", 1, date(2012, 10, 22))
    assert "received=soon (a folder)" in str(read("meters", text, name="meter_id=M/received=soon/0.csv").fault)
    [doubt] = read("meters", text, name="meter_id=M/recieved=2012-10-22/0.csv").part.doubts
    assert ("Did you mean received?" in doubt.remedy, days(doubt)) == (True, DAY)


def test_a_folder_dates_a_report_and_a_file_that_cannot_be_read(read):
    name, received = "received=2012-10-22/x.csv", date(2012, 10, 22)
    assert read(HOURLY_PRICE_REPORT, "Date,Hour,HOEP\n2012-10-01,1,5\n", name=name).column("received") == [received]
    assert read("meters", "", name=name).fault.received == received


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('unti = "MW"', "unknown key, unti. Did you mean unit?"),
        ('unit = "GWh"', 'unit "GWh" is not known'),
        ("minutes = 7", "one of 5, 10, 15"),
        ('time_zone = "America/Torono"', "Did you mean America/Toronto?"),
        ('columns = { meter = "A" }', "Did you mean meter_id?"),
        ('columns = "A"', "columns is not a table"),
        ("codes = { quality = 1 }", "codes.quality is not a table"),
        ('across = "Int"\nchannel = "injected"', "where the number stands"),
        ('across = "Int {n}"', "needs a channel"),
        (f'across = "Int {{n}}"\n{TORONTO}', "cannot go with across"),
        ('channel = { column = "Ch", injected = "A" }', "no key value"),
        (PAIRS, "pairs is only for offers"),
    ],
)
def test_a_mistake_in_an_entry_names_the_entry(line, words):
    entry = '[[source]]\nfiles = "a/*"\ntable = "meters"\n'
    with pytest.raises(CmscError, match=re.escape('sources.toml, entry 2 (files = "a/*"): ') + f".*{re.escape(words)}"):
        parse_sources(f"{entry}{entry}{line}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("files = a", "not valid TOML.*line 1"),
        ("[source]", r"\[\[source\]\]"),
        ("a = " + "[" * 2000 + "]" * 2000, "nested too deeply"),
        ("a = " + "9" * 5000, "far too long"),
        ('[[source]]\nfiles = "a"\ntable' + ".a" * 900 + " = 1", "table is not a single value"),
    ],
    ids=["syntax", "brackets", "arrays", "digits", "dotted keys"],
)
def test_a_file_that_is_no_list_of_entries_is_refused(text, words):
    with pytest.raises(CmscError, match=words):
        parse_sources(text)


def test_only_two_stars_cross_folders():
    names = ["a.csv", "s/a.csv", "s/t/a.CSV"]
    found = {pattern: [matches(pattern, name) for name in names] for pattern in ("*.csv", "s/*", "s/**", "**/?.csv")}
    assert found == {"*.csv": [1, 0, 0], "s/*": [0, 1, 0], "s/**": [0, 1, 1], "**/?.csv": [1, 1, 1]}


def test_a_range_that_runs_backwards_names_its_entry():
    with pytest.raises(CmscError, match=r"entry 1 .*files has a range that runs backwards"):
        parse_sources('[[source]]\nfiles = "a[9-0].csv"\ntable = "meters"')


def test_the_first_entry_applies_and_one_that_matches_nothing_is_named(tmp_path):
    tables = {"meters_*": "offers", "*.dat": "prices", "typo/*": "meters"}
    text = "".join(f'[[source]]\nfiles = "{files}"\ntable = "{table}"\n' for files, table in tables.items())
    (tmp_path / "sources.toml").write_text(text, encoding="utf-16")
    for name in ("meters.csv", "meters_1.dat", "x.dat"):
        (tmp_path / name).touch()
    files, [warning] = find_files(tmp_path)
    assert [file.holds for file in files] == ["meters", "offers", "prices"]
    assert warning.startswith('sources.toml, entry 3 (files = "typo/*") matches no file')


def test_the_template_has_no_entry_until_its_examples_are_uncommented(tmp_path):
    [path] = write_sources_template(tmp_path)
    assert (find_files(tmp_path), write_sources_template(tmp_path)) == (([], []), [])
    assert len(parse_sources(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text()))) == 6


def test_another_channel_may_have_another_unit(read):
    text = "Meter,timestamp,Ch,Reading,UOM\nM,2012-10-01 00:05,DEL,5,kWh\nM,2012-10-01 00:05,DEMAND,60,kW\n"
    result = read("meters", text, entry=CHANNEL)
    assert (result.lines, result.faults) == ([2], [])


def test_a_stamp_ends_an_hour_in_a_table_of_hours_and_must_not_come_twice(read):
    rows = "".join(f"G,2012-11-04 {at},energy,1,1\n" for at in ("00:00", "01:00", "02:00"))
    entry = f'{TORONTO}columns = {{ timestamp = "At" }}'
    result = read("offers", f"resource_id,At,product,price,MW\n{rows}", entry=entry)
    assert (result.column("hour"), result.fault.line) == ([23, 2], 3)
