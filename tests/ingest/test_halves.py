"""Schedule halves and meter channels join by key, and each is revised by itself."""

import pytest

from tests.ingest.folders import CMSC, DAY, KEY, METERS, hourly
from tests.support import published

LATE = "2012-10-22"  # after the preliminary run, before the final


def half(desk, name, column, *rows):
    """Each row is the interval, the MW, the received date and void."""
    lines = "".join(f"G1,{DAY},15,{interval},energy,{rest}\n" for interval, rest in rows)
    desk.write(f"schedules_{name}.csv", f"{KEY},{column},received,void\n{lines}")


def lines(desk, run):
    found = published(desk.home, "cmsc_lines", run)
    return {row["interval"]: (row["market_mw"], row["dispatch_mw"]) for row in found}


def test_halves_join_and_are_revised_apart_and_a_whole_row_is_both(desk):
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw,received\nG1,{DAY},15,4,energy,120,70,{LATE}\n")
    half(desk, "market", "market_mw", ("", "200,,"), (1, f"150,{LATE},"), (3, f",{LATE},true"))
    half(desk, "dispatch", "dispatch_mw", ("", "60,,"), (2, f"50,{LATE},"), (4, "65,2012-10-23,"))
    assert desk.total() == CMSC
    desk.settle(run="final")
    assert lines(desk, "final") == dict.fromkeys(range(5, 13), (200, 60)) | {
        1: (150, 60),
        2: (200, 50),
        3: (0, 60),
        4: (120, 65),
    }


@pytest.mark.parametrize(("given", "lacking"), [("market", "dispatch"), ("dispatch", "market")])
@pytest.mark.slow
def test_a_day_with_only_one_half_is_refused(desk, given, lacking):
    desk.remove("schedules.csv")
    half(desk, given, f"{given}_mw", ("", "60,,"))
    half(desk, lacking, f"{lacking}_mw", ("", f"60,{LATE},"))
    refusal = f"schedules_{given}.csv, line 2: {DAY} has {given} schedules, but no {lacking} schedule at all"
    assert refusal in desk.refusal(allow_gaps=True)


@pytest.mark.slow
def test_a_half_that_other_rows_hide_as_missing_is_a_doubt(desk):
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw\nG1,{DAY},1,,10S,5,5\n")
    half(desk, "market", "market_mw", ("", "200,,"))
    faults, doubts = desk.checked()
    assert faults == ""
    assert "G1 ran in hour 15 of 2012-10-01 and has a market schedule, but no dispatch schedule" in doubts
    assert "schedules_market.csv, line 2: this market schedule has no other half" in doubts


def test_a_half_conflicts_with_a_whole_row_only_if_its_own_value_differs(desk):
    half(desk, "dispatch", "dispatch_mw", (1, "60,,"), (2, "61,,"))
    [fault] = desk.checked()[0].splitlines()
    assert fault.startswith("schedules_dispatch.csv, line 3, column dispatch_mw: this row conflicts with schedules.csv")


@pytest.mark.slow
def test_either_half_brings_its_optional_columns(desk):
    desk.remove("schedules.csv")
    desk.write("resources.csv", "resource_id,participant_id,kind,zone\nG1,P1,import,ONZN\nTOWN,P2,load,ONZN\n")
    desk.write("schedules_a.csv", f"{KEY},market_mw,reason_code\nG1,{DAY},15,,energy,200,TLRe\n")
    desk.write("schedules_b.csv", f"{KEY},dispatch_mw\nG1,{DAY},15,,energy,60\n")
    assert desk.total() == "0.00"


def energy(desk, run):
    rows = published(desk.home, "delivered_energy", run)
    return {row["hour"]: str(row["injected_mwh"]) for row in rows if row["resource_id"] == "G1" and row["hour"] < 4}


def test_channels_on_separate_rows_join_and_are_revised_apart_while_a_lone_blank_is_zero(desk):
    desk.write("meters.csv", METERS + hourly("M1", 72000, 12000, [1]) + hourly("M1", 72000, "", range(2, 25)))
    desk.append("meters.csv", hourly("M1", "", 12000, range(2, 25)))
    desk.write("meters_late.csv", f"received,{METERS}{LATE},M1,{DAY},1,,84000,\n{LATE},M1,{DAY},2,,84000,\n")
    assert desk.total() == CMSC
    desk.settle(run="final")
    assert energy(desk, "final") == {1: "7.000", 2: "6.000", 3: "5.000"}


def test_two_values_of_one_channel_still_conflict(desk):
    desk.write("meters.csv", METERS + hourly("M1", 60000, "") + hourly("M1", "", 0) + hourly("M1", 1, "", [3]))
    [fault] = desk.checked()[0].splitlines()
    assert fault.startswith("meters.csv, line 50, column injected_kwh: this row conflicts with meters.csv, line 4")
