"""An answer or a withdrawal holds while its file is moved, split or added to, and a sound file stays kept."""

import pytest

from cmsc.faults import CmscError
from cmsc.store import PERIOD
from tests.deliveries.desk import FIRST, LATE, OCTOBER, SECOND, rows_of, schedule
from tests.deliveries.test_keeping import causes

pytestmark = pytest.mark.slow
NOVEMBER = (OCTOBER[0].replace(month=11), OCTOBER[0].replace(month=11, day=30))


def adjustments(**amounts):
    return [f"{FIRST},P,900,{amount}.00,{comment}" for comment, amount in amounts.items()]


def shares(desk, run="preliminary"):
    desk.settle(run, *OCTOBER, partial=True)
    return [amount for _, amount in desk.period_lines()]


def test_a_list_that_is_put_back_still_loses_to_its_archived_version(desk):
    desk.put("adjustments.csv", *adjustments(a=100, b=7))
    desk.put("adjustments_v2.csv", *adjustments(a=50))
    desk.settle(answer="accept")
    desk.archive_all()
    desk.take("adjustments.csv", "adjustments_v2.csv")
    desk.settle()
    desk.put("adjustments.csv", *adjustments(a=100, b=7))
    desk.settle()
    assert desk.total("manual_lines") == "50.00"


@pytest.mark.parametrize(("answer", "total"), [("accept", "1.00"), ("keep", "22.00")])
def test_a_key_that_the_third_version_lacks_does_not_come_back_from_the_first(desk, answer, total):
    desk.put("adjustments.csv", *adjustments(a=1, b=20, c=300))
    desk.put("adjustments_v2.csv", *adjustments(a=1, b=21))
    desk.settle(answer="accept")
    desk.put("adjustments_v3.csv", *adjustments(a=1))
    desk.settle(answer=answer)
    desk.settle()
    assert desk.total("manual_lines") == total


def test_a_list_that_is_renamed_and_shortened_is_asked_about(desk):
    desk.put("adjustments.csv", *adjustments(a=1, b=20))
    desk.archive_all()
    desk.settle()
    desk.take("adjustments.csv")
    desk.put("adjustments_fixed.csv", *adjustments(a=1))
    desk.asks("adjustments.csv")
    desk.settle(answer="accept")
    assert desk.total("manual_lines") == "1.00"


@pytest.mark.parametrize(("in_folder", "total"), [(True, "60.00"), (False, "30.00")])
def test_a_file_that_was_withdrawn_in_the_folder_stays_so_when_it_is_put_back(desk, in_folder, total):
    desk.put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    if in_folder:
        desk.withdraw("schedules_v2.csv")
    desk.archive_all()
    desk.take("schedules_v2.csv")
    desk.settle()
    if not in_folder:
        desk.withdraw("schedules_v2.csv")
    desk.deliver_all().put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    assert desk.total() == total


def test_a_withdrawn_file_stays_so_when_it_is_merged_with_another(desk):
    desk.put("adjustments_a.csv", *adjustments(a=1))
    desk.put("adjustments_b.csv", *adjustments(b=20))
    desk.settle()
    desk.withdraw("adjustments_b.csv")
    desk.take("adjustments_a.csv", "adjustments_b.csv")
    desk.put("adjustments.csv", *adjustments(a=1, b=20))
    desk.settle()
    assert desk.total("manual_lines") == "1.00"


@pytest.mark.parametrize("tidied", [True, False])
def test_a_third_version_with_the_rows_of_the_first_wins_over_the_second(desk, tidied):
    desk.take("schedules.csv")
    desk.put("schedules_v2.csv", schedule(1, 100), schedule(2, 112), *rows_of("schedules", SECOND))
    desk.settle()
    desk.take("schedules_v2.csv")
    if tidied:
        desk.settle()
    desk.put("schedules_v3.csv", *rows_of("schedules", FIRST, SECOND))
    desk.settle()
    assert desk.total() == "60.00"
    assert not any("withdrawn" in cause for cause in causes(desk))


def test_a_reverted_period_keeps_its_input_while_its_file_grows(desk):
    rows = ["2012-10,4.8.2.1,90.00"]
    for given in (["2012-10,4.8.2.1,9.00"], rows):
        desk.put("period_amounts.csv", *given)
        shares(desk)
    desk.revert(kind=PERIOD, day=OCTOBER[1])
    desk.answer("keep")
    for month in (11, 12):
        rows.append(f"2012-{month},4.8.2.1,70.00")
        desk.put("period_amounts.csv", *rows)
        assert shares(desk, "final") == ["9.00"]


def test_a_withdrawn_period_stays_so_until_its_own_rows_change(desk):
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,90.00")
    assert shares(desk) == ["90.00"]
    desk.withdraw("period_amounts.csv", *OCTOBER)
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,90.00", "2012-11,4.8.2.1,70.00")
    assert shares(desk) == []
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,9.00", "2012-11,4.8.2.1,70.00")
    assert shares(desk) == ["9.00"]


@pytest.mark.parametrize(("withdrawn", "left"), [(NOVEMBER, ["90.00"]), (OCTOBER, [])])
def test_a_file_that_is_split_by_period_keeps_what_was_withdrawn_of_it(desk, withdrawn, left):
    rows = {"oct": "2012-10,4.8.2.1,90.00", "nov": "2012-11,4.8.2.1,70.00"}
    desk.put("period_amounts.csv", *rows.values())
    shares(desk)
    desk.withdraw("period_amounts.csv", *withdrawn)
    desk.take("period_amounts.csv")
    for month, row in rows.items():
        desk.put(f"period_amounts_{month}.csv", row)
    assert shares(desk) == left


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("bad", ["2012-11,4.8.2.3,70.00", "2012-11,4.8.2.1,many"])
def test_a_file_with_a_fault_in_one_period_is_kept_for_the_others(desk, closed, bad):
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,90.00", bad)
    desk.settle("preliminary", *OCTOBER * closed, partial=True)
    desk.archive_all()
    desk.take("period_amounts.csv")
    assert shares(desk, "final") == ["90.00"]
    desk.settle("final", *NOVEMBER, partial=True)


def test_a_sound_correction_stays_kept_when_a_later_file_spoils_its_day(desk):
    desk.put("schedules_fix.csv", schedule(1, 124), schedule(2, 124), received=LATE)
    desk.settle()
    desk.put("offers_short.csv", f"G,{FIRST},10,energy,10,115", received=LATE)
    desk.settle("final", ok=False)
    desk.archive_all()
    desk.take("schedules_fix.csv", "offers_short.csv")
    desk.settle("final", ok=False)
    desk.withdraw("offers_short.csv")
    desk.settle("final")
    assert desk.total(run="final") == "120.00"


def test_a_correction_that_was_read_under_a_waiver_stays_kept(desk):
    desk.put("schedules_fix.csv", schedule(1, 210), schedule(2, 210), received=LATE)
    desk.settle(allow=["beyond-curve"])
    desk.archive_all()
    desk.take("schedules_fix.csv")
    desk.settle()
    desk.settle("final", allow=["beyond-curve"])
    assert desk.total(run="final") == "500.00"


def test_files_are_not_read_in_another_way_because_their_entries_have_left(desk):
    sources = desk.input / "sources.toml"
    sources.write_text('[[source]]\nfiles = "prices.csv"\ntable = "prices"\nunits = { price = "¢/kWh" }', "utf-8")
    desk.put("prices.csv", *(row.removesuffix("0") for row in rows_of("prices", FIRST, SECOND)))
    desk.settle()
    sources.unlink()
    with pytest.raises(CmscError, match=r"sources\.toml has left .* prices\.csv was read as it said"):
        desk.settle()
    assert desk.total() == "60.00"
    sources.touch()
    desk.settle()
    sources.unlink()
    desk.settle()
    assert desk.total() == "-12.00"
