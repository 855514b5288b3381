"""Files that would give a wrong amount with no sign: another clock, length or unit, and advice that harms."""

import shutil
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from cmsc.faults import listed
from tests.ingest.reading import METERS, days
from tests.support import SHARED, needs_shared, published, settle_directly

STAMPED = "meter_id,timestamp,injected_kwh,withdrawn_kwh\n"
ENTRY = '[[source]]\nfiles = "{0}.csv"\ntable = "{0}"\n'


def stamps(first, count, minutes=5):
    return [datetime.fromisoformat(first) + timedelta(minutes=minutes * n) for n in range(count)]


def readings(times, header=STAMPED, more=""):
    return header + "".join(f"M,{time},1,0{more}\n" for time in times)


def hours(day, numbers):
    return "".join(f"M,{day},{hour},,1,0\n" for hour in numbers)


@pytest.mark.parametrize(
    "text",
    [
        readings(stamps("2012-11-03 00:05", 312) + stamps("2012-11-04 01:05", 400)),
        METERS + hours("2012-11-03", [1]) + hours("2012-11-04", [1, 2, *range(2, 25)]) + hours("2012-11-05", [1]),
        METERS + hours("2012-11-03", [1]) + hours("2012-11-04", range(1, 26)) + hours("2012-11-05", [1]),
    ],
    ids=["stamps", "an hour twice", "hour 25"],
)
def test_a_long_day_in_the_fall_refuses_the_days_before_it_and_not_those_after(read, text):
    fault = read("meters", text).faults[-1]
    assert (days(fault), "local time" in fault.cause) == (("2012-11-03", "2012-11-04"), True)


def test_a_short_day_in_spring_refuses_every_summer_of_the_file(read):
    rows = hours("2012-03-01", [1]) + hours("2012-03-11", [1, 2, *range(4, 25)]) + hours("2013-04-01", [1])
    faults = read("meters", METERS + rows).faults
    assert list(map(days, faults)) == [("2012-03-11", "2012-11-04"), ("2013-03-10", "2013-04-01")]


@pytest.mark.parametrize(
    ("above", "heading", "touched"),
    [
        ("All times are UTC\n", "timestamp", ("2012-03-01", "2012-04-01")),
        ("Time zone,Eastern Prevailing Time\n", "timestamp", ("2012-03-11", "2012-04-01")),
        ("(UTC-05:00) Eastern Time (US & Canada)\n", "timestamp", ("2012-03-11", "2012-04-01")),
        ("Exported in UTC\n", "timestamp", ("2012-03-01", "2012-04-01")),
        ("", "Time (GMT)", ("2012-03-01", "2012-04-01")),
        ("", "LocalTime", ("2012-03-11", "2012-04-01")),
        ("Made on 2012-04-02 08:00 EDT\n", "timestamp", None),
        ("Local utility readings in EST (UTC-5), without daylight time\n", "timestamp", None),
    ],
)
def test_a_zone_in_a_title_or_heading_refuses_the_days_that_it_shifts_until_one_is_set(read, above, heading, touched):
    text = readings(["2012-03-01 10:05", "2012-04-01 10:05"], above + STAMPED.replace("timestamp", heading))
    entry = f'columns = {{ timestamp = "{heading}" }}\n'
    assert list(map(days, read("meters", text, entry=entry).faults)) == [touched] * bool(touched)
    assert read("meters", text, entry=f'{entry}time_zone = "EST"').faults == []


@pytest.mark.parametrize(
    ("title", "zone", "refused"),
    [
        ("All times UTC", "America/Toronto", True),
        ("All times EST", "America/Toronto", True),
        ("Eastern Time", "UTC", True),
        ("All times GMT", "UTC", False),
        ("Eastern Time", "America/New_York", False),
        ("Local time", "America/Winnipeg", False),
    ],
)
def test_a_zone_that_contradicts_the_entry_is_refused_until_it_is_ignored(read, title, zone, refused):
    text, entry = readings(["2012-07-03 10:05"], f"{title}\n{STAMPED}"), f'time_zone = "{zone}"\n'
    assert len(read("meters", text, entry=entry).faults) == refused
    assert read("meters", text, entry=f'{entry}ignore = ["{title}"]').faults == []


def test_a_zone_in_the_row_of_units_is_refused(read):
    assert "'utc'" in read("meters", readings(["2012-07-03 10:05"], f"{STAMPED},UTC,kWh,kWh\n")).fault.cause


def test_a_zone_in_a_column_is_applied_to_its_stamp(read):
    rows = ("01:05,1,0,EDT", "01:05,1,0,EST", "07:05,1,0,UTC", "04:05-04:00,1,0,EDT", "05:05,1,0,Eastern")
    result = read("meters", STAMPED.replace("\n", ",Time Zone\n") + "".join(f"M,2012-11-04 {row}\n" for row in rows))
    assert (result.column("hour"), result.fault.line) == ([1, 2, 3, 4], 6)
    assert "time_zone" in result.fault.remedy


@pytest.mark.parametrize(
    ("column", "fits", "contradicts"),
    [("TZ", "EST", "EDT"), ("DST Flag", "N", "Y"), ("UOM", "KWH", "MWh"), ("Interval Length", "5", "15")],
)
def test_a_row_that_says_it_has_another_zone_unit_or_length_is_refused(read, column, fits, contradicts):
    rows = "".join(f"M,2012-10-01,1,1,1,0,{cell}\n" for cell in (fits, contradicts, ""))
    result = read("meters", METERS.replace("\n", f",{column}\n") + rows)
    assert (result.lines, days(result.fault)) == ([2, 4], ("2012-10-01", "2012-10-01"))
    assert f"Column '{column}' says {contradicts}" in result.fault.cause


@pytest.mark.parametrize(("minutes", "offset"), [(5, ""), (15, "-04:00"), (60, "")])
def test_stamps_that_span_whole_days_from_their_start_are_refused_until_the_entry_says_which(read, minutes, offset):
    text = readings(f"{time}{offset}" for time in stamps("2012-10-01 00:00", 1440 // minutes, minutes))
    assert 'stamps = "start"' in read("meters", text, entry=f"minutes = {minutes}").fault.remedy
    assert read("meters", text, entry=f'minutes = {minutes}\nstamps = "end"').faults == []


def test_an_hour_of_such_stamps_is_a_doubt_unless_the_heading_says_that_they_end(read):
    text = readings(stamps("2012-10-01 14:00", 12))
    [doubt] = read("meters", text).part.doubts
    assert (doubt.doubt, days(doubt)) == ("start-stamps", ("2012-10-01", "2012-10-01"))
    assert read("meters", text.replace("timestamp", "Interval Ending")).part.doubts == ()
    fault = read("meters", text.replace("timestamp", "Start"), entry='columns = { timestamp = "Start" }').fault
    assert 'stamps = "start"' in fault.remedy


def test_readings_longer_than_the_entry_says_and_coarse_schedules_are_refused(read):
    text = readings(stamps("2012-10-01 00:30", 48, 30))
    assert "Set minutes = 30" in read("meters", text, entry="minutes = 15").fault.remedy
    rows = "".join(f"G,{time},energy,1,1\n" for time in stamps("2012-10-01 01:00", 24, 60))
    assert "60 minutes apart" in read("schedules", "resource_id,timestamp,product,MQSI,DQSI\n" + rows).fault.cause


@pytest.mark.parametrize("cell", ["9012-10-01", "9999-12-31", "1012-10-01"])
def test_an_impossible_year_names_its_line_and_refuses_the_files_days(read, cell):
    fault = read("meters", METERS + hours("2012-10-01", [1]) + hours(cell, [2])).fault
    assert (fault.line, fault.remedy, days(fault)) == (3, "Correct the year", ("2012-10-01", "2012-10-01"))


def test_standing_data_may_end_in_9999(read):
    result = read("totalization", "point_id,meter_id,valid_from,valid_to\nG,M,1900-01-01,9999-12-31\n")
    assert result.column("valid_to") == [date.max]


def test_only_a_slip_of_the_keys_gets_a_suggestion(read):
    kinds = ("Dispatchable Load", "Dispatchable", "ixport", "genrator")
    text = "resource_id,participant_id,kind,zone\n" + "".join(f"G,P,{kind},ONZN\n" for kind in kinds)
    assert ["Did you mean" in fault.remedy for fault in read("resources", text).faults] == [False, False, False, True]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Meter,Date,Channel,Hour,Interval,Value", "a row for each channel"),
        ("Meter,Date," + ",".join(f"Int {n}" for n in range(1, 97)), "a day to a row"),
        ("Meter,Interval Start,injected_kwh,withdrawn_kwh", "stamps at the start"),
    ],
    ids=["channel", "across", "start"],
)
def test_a_known_layout_is_named_with_the_command_that_drafts_its_entry(read, header, words):
    fault = read("meters", header + "\n").fault
    assert (words in fault.cause, "cmsc map FILE --table meters" in fault.remedy) == (True, True)


@needs_shared
@pytest.mark.parametrize(
    ("name", "words", "table", "entry"),
    [
        ("date-and-time-columns", "separate columns. Run cmsc map", "meters", 'columns.timestamp = ["Date", "Time"]'),
        ("offers-wide", "across. Run cmsc map", "offers", 'pairs = { price = "Price {n}", quantity_mw = "MW {n}" }'),
        ("interval-start-stamps", "look like interval starts", "meters", 'stamps = "start"'),
        ("local-time-after-spring", "in local time", "meters", 'time_zone = "America/Toronto"'),
        ("meter-changes-to-15-minutes", "15 minutes apart from 12:15", None, None),
        ("no-break-space-in-id", "U+00A0", None, None),
        ("zone-written-ontario", "zone ONTARIO", None, None),
        ("hive-partitioned-parquet", None, None, None),
        ("one-row-per-channel", None, None, None),
    ],
    ids=lambda value: value if "-" in str(value) and " " not in value else "",
)
@pytest.mark.slow
def test_a_misread_input_is_refused_with_its_cause_or_pays_what_clean_data_does(tmp_path, name, words, table, entry):
    folder, home = shutil.copytree(SHARED / "faults" / name / "input", tmp_path / "input"), tmp_path / "home"
    day = date(2012, 3, 12) if "spring" in name else date(2012, 10, 1)
    outcome = settle_directly(home, folder, day, day, allow_gaps=True)
    assert outcome.ok == (not words)
    if words:
        assert words in "\n".join(listed(outcome.faults))
    if entry:
        (folder / "sources.toml").write_text(ENTRY.format(table) + entry)
        assert settle_directly(home, folder, day, day).ok
    if entry or not words:
        assert sum(row["amount"] for row in published(home, "cmsc_lines")) == Decimal("3200.04")


def total(home, table, **where):
    return str(sum(row["amount"] for row in published(home, table) if where.items() <= row.items()))


@needs_shared
@pytest.mark.parametrize(
    ("name", "file", "words", "entry", "right"),
    [
        (
            "estimate-in-own-column",
            "meters",
            "estimates = {",
            'estimates = { injected_kwh = "estimated_kwh" }',
            "2000.16",
        ),
        ("from-to-columns", "meters", "Run cmsc map", 'columns = { timestamp = "To" }\nminutes = 15', "3200.04"),
        ("hours-0-to-23", "meters", 'set hours = "beginning"', 'hours = "beginning"', "3200.04"),
        ("multiplier-column", "meters_load2", "Set columns = {", 'columns = { multiplier = "Multiplier" }', "3200.04"),
        (
            "signed-net-channel",
            "meters",
            "set net = {",
            'net = { column = "Net kWh", positive = "injected" }\nminutes = 60',
            "3200.04",
        ),
        ("cumulative-register", "meters_load2", "says a running total", None, "3200.04"),
        ("hour-beginning-drafted", None, None, None, "3200.04"),
        ("intervals-1-to-288", None, None, None, "3200.04"),
        ("offer-blocks-incremental", None, None, None, "2300.04"),
        ("price-in-cents-drafted", None, None, None, "3200.04"),
        ("sources-table-capitalised", None, None, None, "3200.04"),
        ("total-row", None, None, None, "3200.04"),
        ("zero-flagged-missing", None, None, None, "2000.16"),
    ],
    ids=lambda value: value if "-" in str(value) and " " not in value else "",
)
@pytest.mark.slow
def test_what_a_file_says_is_followed_or_refused_with_a_remedy_that_works(tmp_path, name, file, words, entry, right):
    folder, home = shutil.copytree(SHARED / "misreads" / name / "input", tmp_path / "input"), tmp_path / "home"
    if words:
        outcome = settle_directly(home, folder, allow_gaps=True)
        assert (outcome.ok, words in "\n".join(listed(outcome.faults))) == (False, True), listed(outcome.faults)
    if entry:
        (folder / "sources.toml").write_text(f'[[source]]\nfiles = "{file}.csv"\ntable = "meters"\n{entry}')
    elif words:
        own = "".join(f"M3,2012-10-01,{hour},,0,60000\n" for hour in range(1, 25))
        (folder / f"{file}.csv").write_text(METERS + own)
    outcome = settle_directly(home, folder)
    assert (outcome.ok, total(home, "cmsc_lines")) == (True, right), listed(outcome.faults)
    if file == "meters_load2":
        assert total(home, "uplift_lines", participant_id="P3") == "-1600.02"
