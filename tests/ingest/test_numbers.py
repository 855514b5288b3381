from decimal import ROUND_HALF_UP, Decimal
from random import Random

import pytest

from tests.ingest.reading import METERS


def amounts(read, *cells, separator=";"):
    rows = [("trading_date", "participant_id", "charge_type", "comment", "amount")]
    rows += [("2012-10-01", "P1", "105", "", f'"{cell}"') for cell in cells]
    return read("adjustments", "".join(separator.join(row) + "\n" for row in rows))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,028.42", "1028.42"),
        ("1.028,42", "1028.42"),
        ("1 028,42 $", "1028.42"),
        ("1'028.42", "1028.42"),
        ("1,234,567", "1234567"),
        ("12,5", "12.5"),
        ("$12.50", "12.5"),
        ("-$12.50", "-12.5"),
        ("$ (12.50)", "-12.5"),
        ("(12.50)", "-12.5"),
        ("−12.50", "-12.5"),
        ("12.50-", "-12.5"),
        ("+.5", "0.5"),
        ("1.25E+3", "1250"),
        ("2.5e-1", "0.25"),
        ("1.2300", "1.23"),
    ],
)
def test_a_number_is_read_as_meant(read, cell, value):
    result = amounts(read, cell)
    assert (result.column("amount"), result.faults, result.part.warnings) == ([Decimal(value)], [], ())


def test_what_is_not_quite_a_number_is_refused(read):
    cells = [
        "abc",
        "NaN",
        "inf",
        "-",
        "1_000",
        "0x10",
        "1,23,456.0",
        "1.2.3",
        "--1",
        "(-1)",
        "(1",
        "1 2",
        "5%",
    ]
    cells += ["12 MW", "1e", "１２", "0.00000000000000000001e20"]
    faults = [fault for at in range(0, len(cells), 5) for fault in amounts(read, *cells[at : at + 5]).faults]
    assert [fault.cause for fault in faults] == [f"'{cell}' is not a number" for cell in cells]


@pytest.mark.parametrize(
    ("cell", "told"), [("1_000", "number"), ("0x10", "number"), ("1e-5", "rounded"), ("0.0001", "rounded")]
)
def test_a_cell_that_a_cast_would_bend_is_noticed_below_plain_rows(read, cell, told):
    result = read("meters", METERS + "M,2012-10-01,1,1,1,0\n" * 300 + f"M,2012-10-01,1,1,{cell},0\n")
    [message] = map(str, (*result.faults, *result.part.warnings))
    assert told in message
    assert "line 302, column injected_kwh" in message


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("1,230", "0.5"), ("1230", "0.5")),
        (("1,230", "0,5"), ("1.23", "0.5")),
        (("1.230", "2.000,5"), ("1230", "2000.5")),
    ],
)
def test_other_numbers_settle_what_a_mark_before_three_digits_means(read, cells, values):
    assert amounts(read, *cells).column("amount") == list(map(Decimal, values))


@pytest.mark.parametrize("cells", [("1,230", "7"), ("1.230", "0,5"), ("1,230", "0.5", "2.5", "0,5")])
def test_a_mark_that_the_file_does_not_settle_is_refused(read, cells):
    fault = amounts(read, *cells).faults[0]
    assert (fault.line, fault.column) == (2, "amount")
    assert "ambiguous" in fault.cause


@pytest.mark.parametrize(("cell", "separator", "value"), [("1,230", ",", "1230"), ("1.230", ";", "1.23")])
def test_an_unsettled_mark_that_is_read_the_usual_way_is_a_doubt(read, cell, separator, value):
    result = amounts(read, cell, separator=separator)
    assert (result.column("amount"), [doubt.doubt for doubt in result.part.doubts]) == (
        [Decimal(value)],
        ["decimal-mark"],
    )


def test_a_guessed_mark_touches_only_the_days_that_rest_on_it_until_the_entry_gives_it(read):
    rows = (("01", "5"), ("02", '"1,234"'), ("03", "7"))
    text = "meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh\n"
    text += "".join(f"M,2012-10-{day},1,1,{cell},0\n" for day, cell in rows)
    [doubt] = read("meters", text).part.doubts
    assert (doubt.first_day.day, doubt.last_day.day) == (2, 2)
    assert read("meters", text, entry='decimal = "."').part.doubts == ()


def test_one_decimal_comma_among_points_is_the_only_fault(read):
    result = amounts(read, "0.5", "2.25", "1,5")
    assert (result.fault.line, result.lines) == (4, [2, 3])
    assert "decimal comma" in result.fault.cause


def test_extra_decimals_round_half_away_from_zero_with_one_warning(read):
    random = Random(3)
    numbers = [Decimal(text) for text in ("1.005", "-1.005", "2.675", "0.00499999999999999999999999999")]
    numbers += [Decimal(random.randint(-(10**9), 10**9) * 5).scaleb(-random.randint(0, 12)) for _ in range(300)]
    result = amounts(read, *(f"{n:f}" for n in numbers), *(f"{n:E}" for n in numbers[4:]))
    rounded = [number.quantize(Decimal("0.01"), ROUND_HALF_UP) for number in numbers]
    assert result.column("amount") == rounded + rounded[4:]
    [warning] = result.part.warnings
    assert "rounded, first at line 2, column amount" in warning


def test_a_floats_noise_is_not_an_extra_decimal(read):
    query = "select 'G' resource_id, date '2012-10-01' trading_date, 1 as hour, 1 as interval, 0.1e0 + 0.2e0 mw"
    result = read("telemetry", read.parquet(query))
    assert (result.column("mw"), result.part.warnings) == ([Decimal("0.3")], ())


def test_a_per_cent_sign_is_read_only_on_a_loss(read):
    assert read("totalization", "point_id,meter_id,loss_pct\nG,M,0.5%\n").column("loss_pct") == [Decimal("0.5")]
    result = read("dmp_factors", "resource_id,method,value\nG,Loss,1.5 %\nH,correlation,98%\n")
    assert (result.column("value"), result.fault.line) == ([Decimal("1.5")], 3)
