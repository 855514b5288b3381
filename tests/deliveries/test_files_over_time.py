"""What each thing that a user does to a settled day's files does to its amounts."""

from datetime import date

import pytest

from cmsc.analysis.changed_files import changed_files
from cmsc.faults import CmscError
from cmsc.store import DAY, Home
from tests.deliveries.desk import FIRST, HEADERS, LATE, SECOND, Desk, rows_of, schedule
from tests.support import published


def causes(desk, day=FIRST):
    home = Home.open(desk.home)
    old, new = sorted(home.catalog.history(DAY, day, day), key=lambda version: version.publication)[-2:]
    return changed_files(home, [(old, new)])[0]


def test_renamed_split_merged_and_overlapping_files_change_nothing(desk):
    (desk.input / "meters.csv").rename(desk.input / "meters_october.csv")
    desk.take("schedules.csv")
    desk.put("schedules/a.csv", schedule(1, 112), schedule(1, 112, SECOND))
    desk.put("schedules/b.csv", schedule(2, 112), schedule(2, 112, SECOND))
    desk.put("prices_again.csv", *rows_of("prices", FIRST))
    desk.settle()
    assert {("meters.csv", "renamed"), ("schedules.csv", "withdrawn")} < set(desk.states())
    desk.take("schedules/a.csv", "schedules/b.csv")
    desk.put("schedules_merged.csv", *rows_of("schedules", SECOND, FIRST))
    desk.settle()
    assert desk.versions() == 2

    # The merged file has taken the others' place, so a row that it leaves out is withdrawn.
    desk.put("schedules_merged.csv", schedule(1, 112), *rows_of("schedules", SECOND))
    desk.settle()
    assert (desk.total(), desk.total(day=SECOND), desk.versions()) == ("30.00", "60.00", 3)
    assert causes(desk) == ["schedules.csv was withdrawn", "schedules_merged.csv was added"]


def test_archived_files_change_nothing_and_settle_every_later_run(desk):
    for name in ("schedules.csv", "prices.csv", "offers.csv", "meters.csv"):
        desk.take(name)
        desk.settle()
        assert (name, "archived") in desk.states()
    assert desk.versions() == 2
    desk.settle("final")
    assert (desk.total(run="final"), desk.total("uplift_lines", "final")) == ("60.00", "-60.00")


def test_half_of_a_split_file_can_be_archived_at_once(desk):
    desk.take("meters.csv")
    desk.put("meters_generator.csv", *(row for row in rows_of("meters", FIRST, SECOND) if row.startswith("MG")))
    desk.settle()
    assert desk.versions() == 2


def test_a_file_overwritten_with_other_days_is_archived_and_a_later_row_adds_to_it(desk):
    desk.put("schedules.csv", *rows_of("schedules", SECOND))
    desk.settle()
    assert desk.versions() == 2
    desk.put("schedules.csv", schedule(3, 104), *rows_of("schedules", SECOND))
    desk.settle()
    assert (desk.total(), desk.total(day=SECOND)) == ("70.00", "60.00")


def test_an_archived_day_takes_a_late_adjustment_and_a_late_reading(desk):
    desk.archive_all()
    desk.put("adjustments.csv", f"{FIRST},P,105,5.00,late", received=LATE)
    # 8,833.333 kWh is 106 MW, so G was off by only 6 MW in that interval. The reading holds 105.996.
    desk.put("meters_late.csv", f"MG,{FIRST},10,1,8833.333,0", received=LATE)
    desk.settle("final", allow_gaps=True)
    assert (desk.total(run="final"), desk.total("manual_lines"), desk.total(day=SECOND)) == ("45.01", "5.00", "60.00")
    assert desk.total(run="preliminary") == "60.00"
    assert causes(desk) == ["adjustments.csv was added", "meters_late.csv was added"]


def test_the_folder_wins_over_archived_rows_also_once_it_is_archived_itself(desk):
    desk.archive_all()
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


def test_a_file_overwritten_for_the_same_day_replaces_its_rows_even_by_way_of_a_broken_copy(desk):
    (desk.input / "schedules.csv").write_text("resource_id,trad")
    desk.settle(ok=False)
    desk.put("schedules.csv", schedule(1, 124), *rows_of("schedules", SECOND))
    desk.settle()
    assert (desk.total(), desk.versions(), causes(desk)) == ("60.00", 3, ["schedules.csv changed"])
    assert [row["interval"] for row in published(desk.home, "cmsc_lines") if row["trading_date"] == FIRST] == [1]
    assert [state for name, state in desk.states() if name == "schedules.csv"] == ["replaced", "replaced", "current"]


def test_a_correction_that_is_taken_away_is_withdrawn_and_stays_so(desk):
    desk.put("schedules/received=2012-11-05/fix.csv", schedule(1, 124))
    desk.settle("final")
    assert (desk.total(run="preliminary"), desk.total(run="final")) == ("60.00", "90.00")
    desk.take("schedules/received=2012-11-05/fix.csv")
    desk.settle("final")
    assert desk.total() == "60.00"
    desk.archive_all()
    desk.settle("recalculated")
    assert desk.total(run="recalculated") == "60.00"


@pytest.mark.slow
def test_a_correction_archived_with_its_day_outlasts_the_return_of_the_first_file(desk):
    desk.put("schedules_fix.csv", schedule(1, 124), received=LATE)
    desk.settle("final")
    desk.take("schedules.csv", "schedules_fix.csv")
    desk.read()
    desk.put("schedules.csv", *rows_of("schedules", FIRST, SECOND))
    desk.settle("final")
    assert (desk.total(), desk.versions()) == ("90.00", 4)


def test_a_later_revision_of_every_key_does_not_withdraw_the_rows_of_the_earlier_run(desk):
    desk.put("schedules_revised.csv", schedule(1, 124), schedule(2, 124), received=LATE)
    desk.take("schedules.csv")
    desk.settle()
    assert (desk.total(), desk.versions()) == ("60.00", 2)


def test_a_file_that_no_version_used_leaves_nothing_behind(desk):
    third = date(2012, 10, 17)
    desk.put("schedules_more.csv", schedule(3, 124), schedule(1, 112, third))
    desk.read()
    desk.put("schedules_late.csv", schedule(4, 124), received=LATE)
    desk.take("schedules_more.csv")
    desk.settle()
    desk.take("schedules_late.csv")
    assert [plan.day for plan in desk.settle("final").days] == [FIRST, SECOND]
    assert desk.total() == "60.00"


def test_adjustments_are_archived_only_with_their_day_and_standing_data_never(desk):
    desk.put("adjustments.csv", f"{FIRST},P,105,5.00,a", f"{SECOND},P,105,7.00,b")
    desk.put("dmp_factors.csv", "G,loss,10")
    desk.settle()
    assert (desk.total(), desk.total("manual_lines", day=SECOND)) == ("4.02", "7.00")
    desk.take("adjustments.csv", "dmp_factors.csv")
    desk.put("schedules.csv", *rows_of("schedules", SECOND))
    desk.settle()
    assert (desk.total(), desk.total("manual_lines"), desk.total("manual_lines", day=SECOND)) == ("60.00", "5.00", "0")


def test_a_final_period_closes_with_the_recoveries_of_an_archived_day(tmp_path):
    desk, month = Desk(tmp_path).deliver_all(), (date(2012, 10, 1), date(2012, 10, 31))
    desk.put("events.csv", f"G,{FIRST},10,10,safety_or_law,C1")
    desk.put("cases.csv", "C1,2012-10-16,2012-10-30", header="case_id,notice_received,determined_on")
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,9.00")
    desk.settle("preliminary", *month, partial=True)
    desk.archive_all()
    desk.take("events.csv", "period_amounts.csv")
    desk.settle("final", *month, partial=True)
    lines = [(row["kind"], row["section"], str(row["amount"])) for row in published(desk.home, "manual_lines", "final")]
    assert sorted(lines) == [("posting", "3.5.6C", "-60.00"), ("share", "4.8.2.5", "60.00")]


@pytest.mark.slow
def test_a_day_whose_files_are_all_withdrawn_is_refused_until_it_is_settled_as_empty(desk):
    with pytest.raises(CmscError, match="it is in the input folder"):
        desk.withdraw("meters.csv")
    desk.archive_all()
    with pytest.raises(CmscError, match=r"Did you mean meters\.csv"):
        desk.withdraw("meter.csv")
    for name in ("schedules.csv", "meters.csv", "offers.csv"):
        assert desk.withdraw(name) == [FIRST, SECOND]
    assert "was withdrawn" in desk.settle(ok=False).faults[0].cause
    assert desk.total() == "60.00"
    desk.settle(partial=True)
    assert desk.total() == "0"


@pytest.mark.parametrize("settled_next_door", [True, False])
@pytest.mark.slow
def test_archived_rows_are_read_by_the_day_next_door(tmp_path, settled_next_door):
    """3.5.1D: the load's bid and market schedule change at midnight, so its ramp is not paid."""
    desk = Desk(tmp_path).deliver_all()
    desk.put("resources_load.csv", "L,Q,load,ONZN,Mill")
    desk.put("meters_load.csv", *(f"L,{day},{hour},,0,10000" for day in (FIRST, SECOND) for hour in range(1, 25)))
    desk.put("schedules_load.csv", f"L,{FIRST},24,12,energy,22,10")
    desk.put("offers_load.csv", f"L,{FIRST},24,energy,100,50")
    desk.put("schedules_next.csv", f"L,{SECOND},1,1,energy,10,10")
    desk.put("offers_next.csv", f"L,{SECOND},1,energy,90,50")
    last = SECOND if settled_next_door else FIRST
    desk.settle(first=FIRST, last=last)
    desk.archive_all()
    desk.take("schedules_next.csv", "offers_next.csv", "meters_load.csv")
    assert desk.settle("final").days[-1].day == last
    [line] = [row for row in published(desk.home, "cmsc_lines", "final") if row["resource_id"] == "L"]
    assert (line["section"], str(line["amount"]), str(line["op_market"] - line["op_dispatch"])) == (
        "3.5.1D",
        "0.00",
        "60.00",
    )


@pytest.mark.slow
def test_a_higher_version_wins_its_keys_and_the_lower_keeps_the_rest(desk):
    desk.put("schedules_v2.csv", schedule(1, 124), schedule(3, 104))
    desk.put("schedules_v10.csv", schedule(3, 108))
    desk.put("resources_v2.csv", "G,NEW,generator,ONZN,Gas")
    desk.settle()
    assert desk.total() == "110.00"
    assert {row["participant_id"] for row in published(desk.home, "cmsc_lines")} == {"NEW"}
    desk.take("schedules.csv", "schedules_v2.csv", "schedules_v10.csv")
    desk.withdraw("schedules_v10.csv")
    desk.settle()
    assert desk.total() == "100.00"


def test_a_half_replaces_only_its_half_of_an_archived_row(desk):
    desk.archive_all()
    desk.put("schedules_market.csv", f"G,{FIRST},10,1,energy,124", header=HEADERS["schedules"].rpartition(",")[0])
    desk.settle()
    assert desk.total() == "90.00"


@pytest.mark.slow
def test_a_final_data_file_replaces_the_whole_day_and_an_older_row_that_it_hid_counts_again(tmp_path):
    def data_file(name, run, market_mw):
        """An export that bids $100 at a price of $40 is paid $5.00 for each MW and interval that it is cut."""
        records = [f"H|100001|15-OCT-2012|1|DT|P|{run}", f"V|X|NYSI|1|NYSI|1|15-OCT-2012|10|0|1|200|100{'|0' * 38}"]
        for interval in range(1, 4):
            records.append(f"P|R|15-OCT-2012|10|{interval}|NYSI|40")
        for interval, mw in market_mw.items():
            records += [
                f"S|X|L|D|{kind}|1|15-OCT-2012|10|{interval}|NYSI|{it}|1|NYSI||" for kind, it in (("M", mw), ("D", 50))
            ]
        (desk.input / f"CNF-TRADER_DT-P-{run}_20121015{name}.txt").write_text("\n".join(records) + "\n")

    desk = Desk(tmp_path)
    desk.put("resources.csv", "X,P,export,NYSI,")
    desk.put("schedules.csv", f"X,{FIRST},10,3,energy,51,50")
    data_file("", "P", {1: 60, 2: 70, 3: 80})
    desk.settle()
    assert desk.total() == "300.00"
    desk.take("CNF-TRADER_DT-P-P_20121015.txt")
    data_file("", "F", {1: 99, 2: 99})
    data_file("_v2", "F", {1: 62})
    desk.settle("final")
    assert (desk.total(), desk.settle().days[0].state) == ("65.00", "settled")
