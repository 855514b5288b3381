"""Schedules that are missing or short, readings of another length, and days of a mistyped year."""

import csv
import shutil
from decimal import Decimal

import pytest

from tests.ingest.folders import CMSC, DAY, FILES, KEY, METERS, OFFERS, hourly
from tests.support import SHARED, cmsc, needs_shared, published

SCHEDULES = f"{KEY},market_mw,dispatch_mw\n"


@pytest.mark.slow
def test_a_day_without_schedules_is_refused_whatever_the_options_until_they_come(desk):
    desk.remove("schedules.csv")
    refusal = f"{DAY} has no schedules at all, though the meters show that G1 ran"
    assert refusal in desk.refusal(allow_gaps=True, partial=True, own_data=True)
    assert refusal in desk.checked()[0]
    desk.write("schedules.csv", FILES["schedules.csv"])
    assert desk.total() == CMSC


@pytest.mark.parametrize("rows", [f"G1,{DAY},15,,energy,200,60,2012-12-01,", f"G1,{DAY},15,,energy,,,,true"])
@pytest.mark.slow
def test_schedules_that_came_late_or_were_withdrawn_are_missing(desk, rows):
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw,received,void\n{rows}\n")
    assert "no schedules at all" in desk.refusal()


@pytest.mark.slow
def test_an_hour_that_ran_on_an_offer_needs_a_schedule_row_or_a_row_of_zeros(desk):
    desk.append("offers.csv", f"G1,{DAY},16,energy,20,100\nG1,{DAY},17,energy,20,100\n")
    desk.append("schedules.csv", f"G1,{DAY},16,,10S,5,5\n")
    short = f"offers.csv, line 4: G1 ran in hours 16 to 17 of {DAY} and has this offer or bid, but schedules has no"
    assert short in desk.refusal()
    [day] = desk.settle(allow_gaps=True).days
    assert [(short in str(warning), warning.strict) for warning in day.issued.warnings] == [(True, True)]
    desk.append("schedules.csv", f"G1,{DAY},16,,energy,0,0\nG1,{DAY},17,7,energy,0,0\n")
    assert desk.checked() == ("", "")


@pytest.mark.parametrize(
    ("kind", "kwh", "ran"),
    [
        ("generator", ["1251,0"] * 12, True),
        ("generator", ["1251,0"] * 11 + ["1250,0"], False),  # 15 MW is not beyond the deadband
        ("generator", ["0,5000"] * 12, False),
        ("load", ["0,1251"] * 5 + [","] + ["0,1251"] * 6, True),  # an estimate counts
    ],
)
@pytest.mark.slow
def test_a_resource_ran_if_all_twelve_intervals_are_beyond_the_deadband(desk, kind, kwh, ran):
    desk.remove("schedules.csv")
    desk.write("resources.csv", FILES["resources.csv"].replace("generator", kind))
    desk.write("offers.csv", f"{OFFERS}G1,{DAY},15,energy,20,100\n")
    last_hour = "".join(f"M1,{DAY},24,{interval},{reading}\n" for interval, reading in enumerate(kwh, 1))
    desk.write("meters.csv", METERS + hourly("M1", 0, 0, range(1, 24)) + last_hour)
    faults, doubts = desk.checked()
    assert ("G1 ran" in faults, "has offers, but no schedules at all" in doubts) == (ran, not ran)


@needs_shared
@pytest.mark.slow
def test_a_markets_schedules_file_that_is_missing_cut_or_lacks_a_resource_is_refused(desk):
    case = SHARED / "cases" / "two-days-2011"
    shutil.rmtree(desk.input)
    shutil.copytree(case / "input", desk.input, copy_function=shutil.copyfile)
    desk.input.chmod(0o755)
    header, *rows = (desk.input / "schedules.csv").read_text().splitlines(keepends=True)
    desk.remove("schedules.csv")
    assert "no schedules at all" in desk.refusal()
    for kept in (rows[: len(rows) // 4], [row for row in rows if not row.startswith("G1,")]):
        desk.write("schedules.csv", "".join([header, *kept]))
        assert "has no energy row for it" in desk.refusal()
    desk.write("schedules.csv", "".join([header, *rows]))
    with (case / "expected" / "preliminary" / "cmsc_lines.csv").open() as expected:
        assert Decimal(desk.total()) == sum(Decimal(line["amount"]) for line in csv.DictReader(expected))


def readings(slots):
    return METERS + "".join(f"M1,{DAY},{slot // 12 + 1},{slot % 12 + 1},5000,0\n" for slot in slots)


@pytest.mark.parametrize(
    ("slots", "words"),
    [
        (
            [*range(144), *range(146, 288, 3)],
            "line 146: the readings of meter M1 on 2012-10-01 are 15 minutes apart from 12:15",
        ),
        ([*range(0, 120, 6), *range(120, 288)], "are 30 minutes apart"),
        (range(11, 288, 12), "are 60 minutes apart"),
        ([slot for slot in range(288) if slot % 12 < 4], "are 15 minutes apart"),
    ],
)
@pytest.mark.slow
def test_readings_of_another_length_are_refused_even_with_gaps_allowed(desk, slots, words):
    desk.write("meters.csv", readings(slots))
    assert words in desk.refusal(allow_gaps=True)


def test_a_few_gaps_that_repeat_are_filled_with_a_doubt(desk):
    desk.write("meters.csv", readings(set(range(288)) - {12, 13, 15, 16, 101, 103, 105}))
    faults, doubts = desk.checked()
    assert (faults, len(doubts.splitlines())) == ("", 1)
    assert "may be 15 minutes apart from 01:15" in doubts


@pytest.mark.parametrize(
    ("name", "line"), [("meters.csv", 25), ("schedules.csv", 2), ("offers.csv", 3)], ids=["a row", "a file", "a pair"]
)
@pytest.mark.slow
def test_a_mistyped_year_names_its_own_line_and_refuses_the_day_that_lacks_the_row(desk, name, line):
    before, _, after = FILES[name].rpartition(DAY)
    desk.write(name, f"{before}2021-10-01{after}")
    [fault] = desk.checked()[0].splitlines()
    assert fault.startswith(f"{name}, line {line}, column trading_date: 2021-10-01 has one row")
    assert desk.refusal(allow_gaps=True) == fault


@pytest.mark.slow
def test_a_resource_without_links_is_its_own_meter_and_then_needs_every_days_readings(desk):
    desk.write("totalization.csv", "point_id,meter_id\nTOWN,M2\n")
    desk.write("meters.csv", METERS + hourly("G1", 60000, 0))
    desk.append("resources.csv", "UNMETERED,P1,generator,ONZN\n")
    assert (desk.total(), desk.checked()) == (CMSC, ("", ""))
    assert {row["resource_id"] for row in published(desk.home, "delivered_energy")} == {"G1", "TOWN"}
    desk.append("meters_town.csv", hourly("M2", 0, 120000, day="2012-10-02"))
    assert "G1 is its own meter, and has no reading on 2012-10-02" in desk.refusal()
    desk.append("meters.csv", hourly("G1", 0, 0, range(1, 20), day="2012-10-02"))
    assert "meter G1 has no reading on 2012-10-02 from hour 20" in desk.refusal()


@pytest.mark.slow
def test_a_version_that_was_settled_without_the_check_still_verifies(desk):
    desk.remove("schedules.csv")
    (rules := desk.folder / "rules.toml").write_text("missing_schedules_refuse = false")
    assert desk.total(rules=rules) == "0"
    assert "all as stored" in cmsc("verify", "--home", desk.home).stdout
    assert "no schedules at all" in desk.refusal(run="final")
