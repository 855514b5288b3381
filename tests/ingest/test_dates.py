from datetime import date, datetime, timedelta

import pytest

from tests.ingest.reading import METERS, days

STAMPED = "meter_id,timestamp,injected_kwh,withdrawn_kwh\n"


def totals(read, *cells, **options):
    rows = "".join(f'"{cell}",1,0,0\n' for cell in cells)
    return read("market_totals", "trading_date,hour,cmsc_amount,withdrawn_mwh\n" + rows, **options)


def stamps(read, *cells):
    return read("meters", STAMPED + "".join(f'M,"{cell}",1,0\n' for cell in cells))


def test_a_date_is_read_however_it_is_spelt(read):
    cells = [
        "2012-10-01",
        "01-OCT-2012",
        "2012/10/01",
        "20121001",
        "Oct 1, 2012",
        "2012-10-1",
        "1 October 2012",
    ]
    cells += ["2012-10-01T00:00:00.000", "2012-10-01 12:00 AM", "Monday, October 1st, 2012", "01OCT2012"]
    assert totals(read, *cells).column("trading_date") == [date(2012, 10, 1)] * len(cells)


@pytest.mark.parametrize(
    ("cells", "order", "first"),
    [
        (("01/10/2012", "13/10/2012"), None, date(2012, 10, 1)),
        (("01/10/2012", "10/13/2012"), None, date(2012, 1, 10)),
        (("01/10/2012",), "dmy", date(2012, 10, 1)),
        (("01/10/2012",), "mdy", date(2012, 1, 10)),
        (("10.10.2012",), None, date(2012, 10, 10)),
    ],
)
def test_the_file_or_the_option_settles_the_order_of_day_and_month(read, cells, order, first):
    result = totals(read, *cells, date_order=order)
    assert (result.column("trading_date")[0], result.faults) == (first, [])


@pytest.mark.parametrize("others", [("05/05/2012",), ("13/10/2012", "10/13/2012")])
def test_an_unsettled_order_is_refused_for_every_day(read, others):
    fault = totals(read, "01/10/2012", *others).faults[0]
    assert (fault.line, days(fault)) == (2, (None, None))
    assert "--date-order" in fault.remedy


def test_a_date_against_the_order_given_is_refused(read):
    assert "day first" in totals(read, "10/13/2012", date_order="dmy").fault.remedy


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("12-10-01", "two-digit year"),
        ("01-OCT-12", "two-digit year"),
        ("2012-02-30", "not a date"),
        ("0012-10-01", "not a date"),
        ("infinity", "not a date"),
        ("41183", "day number"),
        ("2012-10-01 13:00", "time of day"),
    ],
)
def test_a_bad_date_is_refused_with_its_cause(read, cell, cause):
    assert cause in totals(read, cell).fault.cause


def test_a_billing_period_is_a_month_or_its_first_day(read):
    cells = ["2012-10", "201210", "Oct 2012", "10/2012", "2012-10-01", "Oct-12", "2012-13", "2012-10-15"]
    result = read("period_amounts", "billing_period,section,amount\n" + "".join(f"{c},4.8.1.1,1\n" for c in cells))
    assert result.column("billing_period") == ["2012-10"] * 5
    assert [fault.line for fault in result.faults] == [7, 8, 9]


def test_a_timestamp_ends_its_interval_in_standard_time(read):
    expected = {
        "2012-10-01 00:05": (1, 1, 1),
        "2012-10-01T01:00:00": (1, 1, 12),
        "2012-10-02 00:00": (1, 24, 12),
        "2012-10-01 24:00": (1, 24, 12),
        "2012-10-02": (1, 24, 12),
        "2012-10-02T00:30:00-04:00": (1, 24, 6),
        "2012-10-02T05:05:00Z": (2, 1, 1),
        "2012-10-02 06:35+0130": (2, 1, 1),
        "02-OCT-2012 1:10 PM EDT": (2, 13, 2),
    }
    rows = stamps(read, *expected).rows
    assert [(row["trading_date"].day, row["hour"], row["interval"]) for row in rows] == list(expected.values())


def test_a_parquet_timestamp_with_a_zone_is_converted(read):
    query = """select 'M' meter_id, timestamptz '2012-10-02 05:00:00+00' as timestamp,
        1 injected_kwh, 0 withdrawn_kwh"""
    [row] = read("meters", read.parquet(query)).rows
    assert (row["trading_date"], row["hour"], row["interval"]) == (date(2012, 10, 1), 24, 12)


@pytest.mark.parametrize("cell", ["2012-10-01 00:03", "2012-10-01 00:05:01", "2012-10-01 25:00", "noon", ""])
def test_a_timestamp_that_ends_no_interval_is_refused(read, cell):
    assert stamps(read, cell).fault.column == "timestamp"


@pytest.mark.parametrize("minutes", [15, 60])
def test_coarse_timestamps_do_not_pass_for_five_minute_readings(read, minutes):
    fault = stamps(read, *(datetime(2012, 10, 1) + timedelta(minutes=minutes * n) for n in range(1, 25))).fault
    assert days(fault) == ("2012-10-01", "2012-10-01")
    assert f"{minutes} minutes apart" in fault.cause


def hourly(day, skipped, meter="M"):
    return "".join(f"{meter},{day},{hour},,1,0\n" for hour in range(1, 25) if hour != skipped)


@pytest.mark.parametrize(("day", "skipped"), [("2012-03-11", 3), ("2012-03-11", 24), ("2004-04-04", 2)])
def test_a_spring_day_of_23_hours_is_refused(read, day, skipped):
    fault = read("meters", METERS + hourly(day, skipped) + hourly(day, skipped, "N")).fault
    assert days(fault) == (day, day)
    assert f"lacks hour {skipped}" in fault.cause
    assert "Standard Time" in fault.remedy


def test_prices_are_held_to_the_clock_and_offers_are_not(read):
    rows = "".join(f"2012-03-11,{hour},,ONZN,energy,5,G,1\n" for hour in range(1, 25) if hour != 3)
    text = "trading_date,hour,interval,zone,product,price,resource_id,quantity_mw\n" + rows
    assert "lacks hour 3" in read("prices", text).fault.cause
    assert read("offers", text).faults == []


def test_a_missing_hour_is_no_clock_fault_on_another_day_or_in_one_series(read):
    text = METERS + hourly("2012-03-04", 3) + hourly("2012-03-11", 3) + hourly("2012-03-11", 0, "N")
    assert read("meters", text).faults == []


def test_local_timestamps_that_jump_in_spring_are_refused_unless_they_have_offsets(read):
    times = [datetime(2012, 3, 11) + timedelta(minutes=5 * n) for n in range(1, 289)]
    local = [time for time in times if time.hour != 2]
    assert "lacks hour 3" in stamps(read, *local).fault.cause
    assert stamps(read, *(f"{t}-0{5 if t < datetime(2012, 3, 11, 2) else 4}:00" for t in local)).faults == []
