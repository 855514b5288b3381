"""What the home keeps, and which delivery wins. Nothing here raises a question, unless it says so."""

from datetime import date
from zipfile import ZipFile

import pytest

from cmsc.faults import CmscError
from cmsc.store import DAY, Home
from cmsc.store.audit import Signature
from cmsc.store.reverting import lock_range
from cmsc.trace.changed_files import changed_files
from tests.deliveries.desk import DAILY, FIRST, HEADERS, LATE, OCTOBER, SECOND, Desk, rows_of, schedule
from tests.support import published

pytestmark = pytest.mark.slow
THIRD = date(2012, 10, 17)


def causes(desk, day=FIRST):
    home = Home.open(desk.home)
    old, new = sorted(home.catalog.history(DAY, day, day), key=lambda version: version.publication)[-2:]
    return changed_files(home, [(old, new)])[0]


def corrected_and_archived(desk):
    desk.put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    desk.archive_all()
    desk.take("schedules_v2.csv")
    desk.settle()
    assert desk.total() == "30.00"


def test_renamed_split_merged_and_copied_files_change_nothing(desk):
    (desk.input / "meters.csv").rename(desk.input / "meters_october.csv")
    desk.take("schedules.csv")
    desk.put("schedules/a.csv", schedule(1, 112), schedule(1, 112, SECOND))
    desk.put("schedules/b.csv", schedule(2, 112), schedule(2, 112, SECOND))
    desk.put("prices_again.csv", *rows_of("prices", FIRST))
    desk.settle()
    assert {("meters.csv", "renamed"), ("schedules.csv", "renamed")} < set(desk.states())
    desk.take("schedules/a.csv", "schedules/b.csv", "prices_again.csv")
    desk.put("schedules_merged.csv", *rows_of("schedules", SECOND, FIRST))
    desk.settle()
    assert desk.versions() == 2


@pytest.mark.parametrize("change", ["rename", "pack", "split"])
def test_the_same_rows_under_other_names_still_lose_to_their_correction(desk, change):
    desk.put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    if change == "pack":
        desk.pack("schedules.csv")
    elif change == "rename":
        (desk.input / "schedules.csv").rename(desk.input / "schedules_october.csv")
    else:
        desk.take("schedules.csv")
        desk.put("schedules/a.csv", schedule(1, 112), schedule(1, 112, SECOND))
        desk.put("schedules/b.csv", schedule(2, 112), schedule(2, 112, SECOND))
    desk.settle("final")
    assert (desk.total(run="final"), desk.total(day=SECOND)) == ("30.00", "60.00")


def test_a_revised_curve_that_is_packed_in_place_does_not_merge_with_the_first(desk):
    desk.put("offers_v2.csv", f"G,{FIRST},10,energy,25,150")
    desk.settle()
    desk.pack("offers_v2.csv")
    desk.settle()
    assert (desk.total(), desk.versions()) == ("30.00", 3)


def test_archived_files_change_nothing_and_settle_every_later_run(desk):
    for name in ("schedules.csv", "prices.csv", "offers.csv", "meters.csv", "resources.csv", "totalization.csv"):
        desk.take(name)
        desk.settle()
        assert (name, "archived") in desk.states()
    assert desk.versions() == 2
    desk.settle("final")
    assert (desk.total(run="final"), desk.total("uplift_lines", "final")) == ("60.00", "-60.00")


def test_a_month_whose_files_are_all_moved_away_keeps_its_period_amounts_and_cases(desk):
    desk.put("events.csv", f"G,{FIRST},10,10,safety_or_law,C1")
    desk.put("cases.csv", "C1,2012-10-16,2012-10-30")
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,5000.00")
    desk.settle("preliminary", *OCTOBER, partial=True)
    lines = desk.period_lines()
    assert lines == [("posting", "-60.00"), ("share", "5000.00"), ("share", "60.00")]
    desk.archive_all()
    desk.take("events.csv", "cases.csv", "period_amounts.csv")
    for table in DAILY:
        desk.put(f"{table}_november.csv", *rows_of(table, date(2012, 11, 1)))
    desk.settle("final", *OCTOBER, partial=True)
    assert desk.period_lines() == lines


def test_a_dated_correction_that_was_read_and_tidied_away_reaches_the_final_run(desk):
    desk.put("schedules/received=2012-11-05/fix.csv", schedule(1, 100))
    desk.settle()
    desk.archive_all()
    desk.take("schedules/received=2012-11-05/fix.csv")
    desk.settle("final")
    assert (desk.total(run="preliminary"), desk.total(run="final")) == ("60.00", "30.00")


def test_a_correction_of_a_locked_day_that_was_read_and_tidied_away_reaches_the_final_run(desk):
    lock_range(Home.open(desk.home), FIRST, SECOND, None, Signature.here())
    desk.put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    desk.archive_all()
    desk.take("schedules_v2.csv")
    desk.settle("final")
    assert (desk.total(run="preliminary"), desk.total(run="final")) == ("60.00", "30.00")


def test_a_run_keeps_the_days_outside_its_range(desk):
    for table in DAILY:
        desk.put(f"{table}_third.csv", *rows_of(table, THIRD))
    desk.settle(first=FIRST, last=FIRST)
    desk.take(*(f"{table}_third.csv" for table in DAILY))
    desk.settle()
    assert desk.total(day=THIRD) == "60.00"


def test_looking_keeps_nothing(desk):
    desk.put("schedules_more.csv", schedule(3, 124), schedule(1, 112, THIRD))
    desk.read()
    desk.states()
    desk.take("schedules_more.csv")
    assert [plan.day for plan in desk.settle("final").days] == [FIRST, SECOND]
    assert desk.total() == "60.00"


def test_the_original_that_is_put_back_still_loses_to_its_archived_correction(desk):
    corrected_and_archived(desk)
    desk.put("schedules.csv", *rows_of("schedules", FIRST, SECOND))
    desk.settle("final")
    assert desk.total(run="final") == "30.00"


def test_content_that_overwrites_other_content_is_new_although_it_was_there_before(desk):
    for market_mw, total in ((100, "30.00"), (112, "60.00"), (100, "30.00")):
        desk.put("schedules.csv", schedule(1, market_mw), schedule(2, 112), *rows_of("schedules", SECOND))
        desk.settle()
        assert (desk.total(), causes(desk)) == (total, ["schedules.csv changed"])
    assert desk.versions() == 5


def test_a_file_whose_entry_has_changed_is_a_new_delivery(desk):
    corrected_and_archived(desk)
    desk.put("schedules.csv", *rows_of("schedules", FIRST, SECOND))
    desk.settle()
    (desk.input / "sources.toml").write_text('[[source]]\nfiles = "schedules.csv"\ntable = "schedules"\ndecimal = "."')
    desk.settle()
    assert desk.total() == "60.00"


def test_an_archived_day_takes_a_late_adjustment_and_a_late_reading(desk):
    desk.archive_all()
    desk.put("adjustments.csv", f"{FIRST},P,105,5.00,late", received=LATE)
    # 8,833.333 kWh is 106 MW, so G was off by only 6 MW in that interval. The reading holds 105.996.
    desk.put("meters_late.csv", f"MG,{FIRST},10,1,8833.333,0", received=LATE)
    desk.settle("final", allow_gaps=True)
    assert (desk.total(run="final"), desk.total("manual_lines"), desk.total(day=SECOND)) == ("45.01", "5.00", "60.00")
    assert desk.total(run="preliminary") == "60.00"
    assert causes(desk) == ["adjustments.csv was added", "meters_late.csv was added"]


def test_a_delivery_wins_over_one_that_had_left_until_it_is_withdrawn(desk):
    desk.archive_all()
    desk.settle()
    desk.put("prices_fix.csv", f"{FIRST},10,2,ONZN,energy,70")  # one interval of an hourly row
    desk.settle()
    assert desk.total() == "90.00"
    desk.take("prices_fix.csv")
    desk.settle("final")
    assert (desk.total(run="final"), desk.versions()) == ("90.00", 5)

    assert desk.withdraw("prices_fix.csv") == [FIRST]
    desk.settle("final")
    assert (desk.total(run="final"), causes(desk)) == ("60.00", ["prices_fix.csv was withdrawn"])
    assert ("prices_fix.csv", "withdrawn") in desk.states()


def test_a_higher_version_wins_its_keys_in_any_folder_and_the_lower_keeps_the_rest(desk):
    desk.put("schedules_v2.csv", schedule(1, 124), schedule(3, 104))
    desk.put("schedules/late/schedules_v10.csv", schedule(3, 108))
    desk.settle()
    assert desk.total() == "110.00"
    desk.withdraw("schedules/late/schedules_v10.csv")
    desk.settle()
    assert desk.total() == "100.00"
    assert ("schedules/late/schedules_v10.csv", "withdrawn") in desk.states()


def test_a_withdrawal_may_be_of_some_days_and_outlasts_the_growth_of_its_file(desk):
    fixes = [schedule(1, 100), schedule(1, 100, SECOND)]
    desk.put("schedules_v2.csv", *fixes)
    desk.settle()
    assert desk.withdraw("schedules_v2.csv", first=SECOND) == [SECOND]
    desk.put("schedules_v2.csv", *fixes, schedule(1, 100, THIRD))
    desk.settle(first=FIRST, last=SECOND)
    assert (desk.total(), desk.total(day=SECOND)) == ("30.00", "60.00")


def test_a_half_replaces_only_its_half_of_an_archived_row(desk):
    desk.archive_all()
    desk.settle()
    desk.put("schedules_market.csv", f"G,{FIRST},10,1,energy,124", header=HEADERS["schedules"].rpartition(",")[0])
    desk.settle()
    assert desk.total() == "90.00"


@pytest.mark.parametrize(
    ("name", "rows", "received"),
    [
        ("schedules_a.csv", [schedule(1, 124), schedule(3, 124)], None),
        ("schedules_z.csv", [schedule(3, 124), schedule(3, 125)], LATE),
        ("schedules_z.csv", [schedule(3, 124), f"NOBODY,{FIRST},10,1,energy,5,5"], None),
        ("schedules_z.csv", [schedule(3, 124), schedule(4, "many")], None),
        ("offers_a.csv", [f"G,{FIRST},10,energy,20,200"], None),
        ("adjustments.csv", [f"{FIRST},P,105,5.00,a", f"{FIRST},P,105,6.00,a"], None),
        ("dmp_factors.csv", ["G,loss,ten"], None),
    ],
    ids=["conflict", "late conflict", "unknown id", "bad cell", "rival curve", "in a list", "standing"],
)
def test_a_delivery_with_a_fault_is_not_kept_so_deleting_it_mends_the_day(desk, name, rows, received):
    desk.put(name, *rows, received=received)
    assert not desk.settle("final", ok=False).questions
    desk.take(name)
    desk.settle("final")
    assert (desk.total(run="final"), desk.total("manual_lines")) == ("60.00", "0")


def test_a_faulty_file_outside_the_range_is_not_kept_and_the_one_that_it_conflicts_with_is(desk):
    desk.put("schedules_fix.csv", schedule(1, 100), received=LATE)
    desk.settle(first=SECOND, last=SECOND)
    desk.put("schedules_bad.csv", schedule(1, 124), received=LATE)
    desk.settle(first=SECOND, last=SECOND)
    desk.archive_all()
    desk.take("schedules_fix.csv", "schedules_bad.csv")
    desk.settle("final")
    assert desk.total(run="final") == "30.00"


@pytest.mark.parametrize("broken", ["resource_id,trad", f"{HEADERS['schedules']}\n{schedule(1, 1)}\n{schedule(1, 2)}"])
def test_a_file_that_is_overwritten_by_a_broken_copy_keeps_its_rows(desk, broken):
    (desk.input / "schedules.csv").write_text(broken)
    desk.settle(ok=False)
    desk.take("schedules.csv")
    desk.settle("final")
    assert (desk.total(run="final"), desk.total(run="final", day=SECOND)) == ("60.00", "60.00")


def test_a_day_whose_files_are_all_withdrawn_is_refused_until_it_is_settled_as_empty(desk):
    with pytest.raises(CmscError, match=r"Did you mean meters\.csv"):
        desk.withdraw("meter.csv")
    desk.take("meters.csv")
    for name in ("schedules.csv", "meters.csv", "offers.csv"):
        assert desk.withdraw(name) == [FIRST, SECOND]
    with pytest.raises(CmscError, match="has no rows in force"):
        desk.withdraw("meters.csv")
    assert "was withdrawn" in desk.settle(ok=False).faults[0].cause
    assert desk.total() == "60.00"
    desk.settle(partial=True)
    assert desk.total() == "0"


def test_archived_rows_are_read_by_the_day_next_door(tmp_path):
    """3.5.1D: the load's bid and market schedule change at midnight, so its ramp is not paid."""
    desk = Desk(tmp_path).deliver_all()
    desk.put("resources_load.csv", "L,Q,load,ONZN,Mill")
    desk.put("meters_load.csv", *(f"L,{day},{hour},,0,10000" for day in (FIRST, SECOND) for hour in range(1, 25)))
    desk.put("schedules_load.csv", f"L,{FIRST},24,12,energy,22,10", f"L,{SECOND},1,1,energy,10,10")
    desk.put("offers_load.csv", f"L,{FIRST},24,energy,100,50", f"L,{SECOND},1,energy,90,50")
    desk.settle(first=FIRST, last=FIRST)
    desk.archive_all()
    desk.take("schedules_load.csv", "offers_load.csv", "meters_load.csv")
    desk.settle("final", FIRST, FIRST)
    [line] = [row for row in published(desk.home, "cmsc_lines", "final") if row["resource_id"] == "L"]
    assert (line["section"], str(line["amount"]), line["op_market"] - line["op_dispatch"]) == ("3.5.1D", "0.00", 60)


def data_file(desk, name, run, market_mw):
    """An export that bids $100 at a price of $40 is paid $5.00 for each MW and interval that it is cut."""
    records = [f"H|100001|15-OCT-2012|1|DT|P|{run}", f"V|X|NYSI|1|NYSI|1|15-OCT-2012|10|0|1|200|100{'|0' * 38}"]
    records += [f"P|R|15-OCT-2012|10|{interval}|NYSI|40" for interval in range(1, 4)]
    for interval, mw in market_mw.items():
        halves = (("M", mw), ("D", 50))
        records += [f"S|X|L|D|{kind}|1|15-OCT-2012|10|{interval}|NYSI|{it}|1|NYSI||" for kind, it in halves]
    (desk.input / f"CNF-TRADER_DT-P-{run}_20121015{name}.txt").write_text("\n".join(records) + "\n")


def test_a_final_data_file_replaces_the_whole_day_and_an_older_row_that_it_hid_counts_again(tmp_path):
    desk = Desk(tmp_path)
    desk.put("resources.csv", "X,P,export,NYSI,")
    desk.put("schedules.csv", f"X,{FIRST},10,3,energy,51,50")
    data_file(desk, "", "P", {1: 60, 2: 70, 3: 80})
    desk.settle()
    assert desk.total() == "300.00"
    desk.take("CNF-TRADER_DT-P-P_20121015.txt")
    data_file(desk, "", "F", {1: 99, 2: 99})
    data_file(desk, "_v2", "F", {1: 62})
    desk.settle("final")
    assert (desk.total(), desk.settle().days[0].state) == ("65.00", "settled")


@pytest.mark.parametrize(("answer", "total"), [("keep", "30.00"), ("accept", "120.00")])
def test_a_final_data_file_that_leaves_before_the_preliminary_one_is_asked_about(tmp_path, answer, total):
    desk, name = Desk(tmp_path), "CNF-TRADER_DT-P-F_20121015.txt"
    desk.put("resources.csv", "X,P,export,NYSI,")
    data_file(desk, "", "P", {1: 62, 2: 62})
    data_file(desk, "", "F", {1: 56})
    desk.settle("final")
    desk.take(name)
    desk.asks(name, name, name, run="final")
    assert desk.total() == "30.00"
    desk.answer(answer, name)
    desk.settle("final")
    assert desk.total() == total


def test_an_ordinary_month_asks_nothing(tmp_path):
    desk, days = Desk(tmp_path), [date(2012, 10, day) for day in range(26, 32)]
    register = "resource_id,participant_id,kind,zone,valid_from,valid_to"
    town = "TOWN,T,non_dispatchable,ONZN,,"
    desk.put("resources.csv", "G,P,generator,ONZN,,", town, header=register)
    desk.put("totalization.csv", "G,MG", "TOWN,MT")
    for number, day in enumerate(days):
        for table in ("prices", "schedules", "offers"):
            desk.put(f"{table}/{day}.csv", *rows_of(table, day))
        village = [f"MV,{on},{hour},,0,120000" for on in days[4 : number + 1] for hour in range(1, 25)]
        desk.put("meters.csv", *rows_of("meters", *days[: number + 1]), *village)
        if number == 1:
            desk.put("schedules/received=2012-11-20/fix.csv", schedule(1, 100, days[0]))
            desk.put("events.csv", f"G,{day},10,10,safety_or_law,C1")
            desk.put("cases.csv", "C1,2012-10-01,")
        if number >= 3:
            sold = [
                f"G,P,generator,ONZN,,{days[2]}",
                f"G,Q,generator,ONZN,{days[3]},",
                town,
            ]
            desk.put("resources.csv", *sold, *["VILLAGE,V,non_dispatchable,ONZN,,"] * (number >= 4), header=register)
        if number == 4:
            desk.put("totalization.csv", "G,MG", "TOWN,MT", "VILLAGE,MV")
            desk.put("cases.csv", "C1,2012-10-01,2012-10-30")
            desk.take(*(f"{table}/{days[0]}.csv" for table in ("prices", "schedules", "offers")))
            desk.take("schedules/received=2012-11-20/fix.csv")
        desk.settle(partial=True)
    assert desk.versions() == len(days)
    desk.settle("final", *OCTOBER, partial=True)
    assert [desk.total(run="final", day=day) for day in days] == ["30.00", *["60.00"] * 5]
    assert [desk.owners(day) for day in days] == [{"P"}] * 3 + [{"Q"}] * 3
    assert ("posting", "-60.00") in desk.period_lines()


def test_a_data_files_version_counts_inside_a_zip(tmp_path):
    desk, name = Desk(tmp_path), "CNF-TRADER_DT-P-P_20121015_v3.txt"
    desk.put("resources.csv", "X,P,export,NYSI,")
    data_file(desk, "_v2", "P", {1: 62, 2: 62})
    data_file(desk, "_v3", "P", {1: 56})
    with ZipFile(desk.input / "download.zip", "w") as packed:
        packed.write(desk.input / name, name)
    desk.take(name)
    desk.settle()
    assert desk.total() == "30.00"


def test_a_final_data_file_that_stops_inside_its_prices_withdraws_nothing(tmp_path):
    desk = Desk(tmp_path)
    desk.put("resources.csv", "X,P,export,NYSI,")
    data_file(desk, "", "P", {1: 62})
    desk.settle()
    cut = "H|100001|15-OCT-2012|1|DT|P|F\nP|R|15-OCT-2012|10|1|NYSI|4"
    (desk.input / "CNF-TRADER_DT-P-F_20121015.txt").write_text(cut)
    assert "stops inside its prices" in desk.settle("final", ok=False).faults[0].cause
    assert desk.total() == "60.00"


def test_a_day_that_was_settled_as_empty_does_not_keep_the_final_close_waiting(desk):
    for name in ("schedules.csv", "meters.csv", "offers.csv"):
        desk.withdraw(name, first=SECOND)
    desk.settle("preliminary", *OCTOBER, partial=True)
    [close] = desk.settle("final", *OCTOBER, partial=True).periods
    assert close.issued and desk.total(run="final") == "60.00"
