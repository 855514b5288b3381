"""Each kind of doubt is found where its cause is, and sound input that looks a little like it draws none."""

import pytest

from cmsc.faults import Fault
from tests.ingest.folders import DAY, KEY, METERS, OFFERS, hourly
from tests.ingest.test_operator_files import FINAL, HOUR_15, PRELIMINARY, data_file, schedule

pytestmark = pytest.mark.slow


def every_interval(meter, withdrawn):
    """A day of five-minute readings, from a function of the interval's number in the day."""
    return "".join(f"{meter},{DAY},{n // 12 + 1},{n % 12 + 1},0,{withdrawn(n)}\n" for n in range(288))


def towns(desk, **shapes):
    """Gives each shape a load of its own, which is its own meter and has a file of its own."""
    for name, rows in shapes.items():
        desk.append("resources.csv", f"{name},P2,non_dispatchable,ONZN\n")
        desk.write(f"meters_{name}.csv", METERS + (every_interval(name, rows) if callable(rows) else rows))


def test_a_spike_is_cited_at_its_line(desk):
    towns(
        desk,
        code=lambda n: 16777215 if n == 173 else 5000,
        nines=lambda n: "99999.9" if 100 <= n < 160 else 400,
        idle=lambda n: 9999 if n == 3 else 0,
        stuck=lambda n: 16777215,
        slip=lambda n: 41000 if n == 10 else 41,
        hour=hourly("hour", 0, 60000, range(1, 24)) + hourly("hour", 0, 999999, [24]),
    )
    lines = {"code": 175, "nines": 102, "idle": 5, "stuck": 2, "slip": 12, "hour": 25}
    assert desk.doubts() == {("reading-spike", f"meters_{name}.csv", line) for name, line in lines.items()}


def test_readings_that_only_ever_rise_are_a_running_total_even_if_they_rest_or_have_a_gap(desk):
    towns(
        desk,
        steady=lambda n: 400000 + 50 * n,
        shift=lambda n: 90000 + 20 * min(max(n, 96), 200),
        midnight=lambda n: 500 * n,
        gap=every_interval("gap", lambda n: 7000 + n).replace(f"gap,{DAY},2,1,0,7012\n", ""),
    )
    assert desk.doubts() == {
        ("rising-readings", f"meters_{it}.csv", 2) for it in ("steady", "shift", "midnight", "gap")
    }


def test_loads_that_start_stop_or_grow_and_a_meter_that_nothing_uses_draw_no_doubt(desk):
    towns(
        desk,
        pump=lambda n: 15000 if 168 <= n < 180 else 0,
        furnace=lambda n: 9000 if 96 <= n < 192 else 30,
        evening=lambda n: 100 * max(n - 170, 0),
        growing=lambda n: 5000 + 10 * n - 30 * (n % 50 == 49),
        nines=lambda n: 9999 if n == 7 else 9000,
        province=lambda n: 2000000,
    )
    desk.write("meters_spare.csv", METERS + every_interval("SPARE", lambda n: 16777215))
    assert desk.doubts() == set()


def test_a_schedule_bears_out_a_brief_or_rising_output(desk):
    desk.write("meters.csv", METERS + hourly("M1", 0, 100, range(1, 24)) + hourly("M1", 200000, 0, [24]))
    assert desk.doubts() == set()
    desk.write("meters.csv", METERS + "".join(hourly("M1", 4000 * hour, 0, [hour]) for hour in range(1, 25)))
    assert desk.doubts() == set()


def test_a_reading_that_was_corrected_is_no_doubt(desk):
    towns(desk, code=lambda n: 16777215 if n == 0 else 5000)
    desk.write("meters_late.csv", f"received,{METERS}2012-10-03,code,{DAY},1,1,0,5000\n")
    assert desk.doubts() == set()


@pytest.mark.parametrize(("injected", "withdrawn"), [(60, 0), (6000000, 0), (0, 60000)], ids=["MWh", "x100", "swapped"])
def test_readings_far_from_the_dispatch_are_cited_in_the_meters_file(desk, injected, withdrawn):
    desk.write("meters.csv", METERS + hourly("M1", injected, withdrawn))
    assert desk.doubts() == {("far-readings", "meters.csv", 2)}


def test_a_unit_that_ignores_its_dispatch_or_whose_dispatch_was_corrected_is_not_far_from_it(desk):
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw\nG1,{DAY},15,,energy,60,2\n")
    assert desk.doubts() == set()
    rows = f"G1,{DAY},15,,energy,200,60000,\nG1,{DAY},15,,energy,200,60,2012-10-03\n"
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw,received\n{rows}")
    assert desk.doubts() == set()


def halves(desk, market, dispatch):
    """Files of G1's two schedules, for that many intervals of hour 15. Both have hour 14."""
    desk.remove("schedules.csv")
    for name, mw, count in (("market", 200, market), ("dispatch", 60, dispatch)):
        rows = "".join(f"G1,{DAY},15,{n + 1},energy,{mw}\n" for n in range(count))
        desk.write(f"schedules_{name}.csv", f"{KEY},{name}_mw\nG1,{DAY},14,,energy,60\n{rows}")


@pytest.mark.parametrize(("market", "dispatch", "cited"), [(0, 12, ("dispatch", 3)), (12, 11, ("market", 14))])
def test_a_half_without_its_partner_is_a_doubt_where_the_plant_ran(desk, market, dispatch, cited):
    halves(desk, market, dispatch)
    assert desk.doubts() == {("lone-half", f"schedules_{cited[0]}.csv", cited[1])}
    desk.write("meters.csv", METERS + hourly("M1", 60000, 0, range(1, 15)) + hourly("M1", 0, 0, range(15, 25)))
    assert desk.doubts() == set()


def test_a_data_file_gives_both_halves_whether_or_not_anything_ran(desk):
    desk.remove("prices.csv", "schedules.csv", "offers.csv", "meters.csv")
    desk.write("resources.csv", "resource_id,participant_id,kind,zone\nG1,P1,import,ONZN\nTOWN,P2,load,ONZN\n")
    desk.write("totalization.csv", "point_id,meter_id\nTOWN,M2\n")
    dispatched = [schedule("D", 60, interval) for interval in range(1, 12)]
    desk.write(PRELIMINARY, data_file(HOUR_15[0], HOUR_15[2], *dispatched))
    assert desk.doubts() == {("lone-half", PRELIMINARY, 3)}
    desk.write(FINAL, data_file(*HOUR_15, run="F"))
    assert desk.doubts() == set()


def test_three_curves_in_one_file_are_a_doubt(desk):
    later = [(22, 120), (35, 220), (25, 150), (45, 250)]
    desk.append("offers.csv", "".join(f"G1,{DAY},15,energy,{price},{mw}\n" for price, mw in later))
    assert desk.doubts() == {("two-curves", "offers.csv", 6)}


@pytest.mark.parametrize(
    ("broken", "later", "doubted"), [(10, (20, 40), False), (10, (20, 30), True), (9, (20, 40), True)]
)
def test_in_an_unsorted_export_two_runs_of_a_curve_are_a_doubt_if_they_share_a_quantity(desk, broken, later, doubted):
    in_bits = [(hour, mw) for mw in (10, 20, 30) for hour in range(1, broken + 1)]
    in_two_runs = [(20, mw) for mw in (10, 30, *later)]
    desk.append("offers.csv", "".join(f"G1,{DAY},{hour},10S,{mw},{mw}\n" for hour, mw in in_bits + in_two_runs))
    assert {name for name, *_ in desk.doubts()} == ({"two-curves"} if doubted else set())


def test_a_schedule_beyond_its_curve_is_a_doubt(desk):
    desk.write("offers.csv", f"{OFFERS}G1,{DAY},15,energy,20,100\n")
    assert desk.doubts() == {("beyond-curve", "schedules.csv", 2)}


def test_a_missing_meter_file_is_told_once_with_a_count(desk):
    desk.append("resources.csv", "G2,P1,generator,ONZN\n")
    desk.append("totalization.csv", "G2,M3\n")
    every = [(name, n) for name in ("G1", "G2") for n in range(1, 13)]
    rows = "".join(f"{name},{DAY},15,{n},energy,200,60\n" for name, n in every)
    desk.write("schedules.csv", f"{KEY},market_mw,dispatch_mw\n{rows}")
    desk.append("offers.csv", f"G2,{DAY},15,energy,20,200\n")
    desk.remove("meters.csv")
    needed, absent = desk.checked()[0].splitlines()
    assert "but it has no meter reading then (24 such intervals in all, of 2 resources)" in needed
    assert f"meter M1 has no reading on {DAY}, nor has one more meter" in absent


@pytest.mark.parametrize(
    ("cause", "remedy", "marked", "marks"),
    [
        ("the energy schedule of G1 goes beyond its last offered MW", "Check the offer", True, ("beyond-curve", False)),
        ("meter M9 has readings but no totalization row, so they are not used", "Link it", True, ("", True)),
        ("totalization.csv: Column 'wieght' is not read. Did you mean weight?", "", False, ("unread-column", False)),
        ("the correlation factor of G1 is due for its annual review", "Derive one", False, ("", False)),
    ],
)
def test_a_warning_that_was_stored_without_a_name_gets_one(cause, remedy, marked, marks):
    stored = Fault(cause, remedy).to_json() | {"doubt": marked}
    del stored["strict"]
    loaded = Fault.from_json(stored)
    assert (loaded.doubt, loaded.strict) == marks
    assert Fault.from_json(loaded.to_json()) == loaded
