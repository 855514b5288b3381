"""The question "rows have gone", and its two answers."""

from datetime import date

import pytest

from cmsc.faults import CmscError
from tests.deliveries.desk import DAILY, FIRST, LATE, OCTOBER, SECOND, rows_of, schedule

pytestmark = pytest.mark.slow
THIRD = date(2012, 10, 17)


def cut_short(desk):
    desk.put("schedules.csv", schedule(1, 112), *rows_of("schedules", SECOND))


def test_a_file_cut_short_holds_up_its_day_until_it_is_put_right(desk):
    cut_short(desk)
    for table in DAILY:
        desk.put(f"{table}_third.csv", *rows_of(table, THIRD))
    assert desk.asks("schedules.csv") == (
        "schedules.csv: one row of schedules for 2012-10-15 has gone (line 3). Put it back, or answer: "
        "`cmsc files accept schedules.csv` withdraws it, and `cmsc files keep schedules.csv` keeps it in force."
    )
    assert (desk.total(), desk.total(day=THIRD), desk.versions()) == ("60.00", "60.00", 3)
    desk.asks("schedules.csv", first=THIRD, last=THIRD)
    desk.put("schedules.csv", *rows_of("schedules", FIRST, SECOND))
    desk.settle()
    assert desk.versions() == 3


def test_an_answer_is_not_asked_for_again_and_a_later_one_replaces_it(desk):
    cut_short(desk)
    for answer, total in (("keep", "60.00"), ("accept", "30.00"), ("keep", "60.00")):
        desk.answer(answer, "schedules.csv")
        desk.settle()
        assert (desk.total(), desk.total(day=SECOND)) == (total, "60.00")
    assert desk.versions() == 4
    with pytest.raises(CmscError, match="answered with `keep` already"):
        desk.answer("keep", "schedules.csv")
    with pytest.raises(CmscError, match=r"no question about meters\.csv"):
        desk.answer("keep", "meters.csv")
    with pytest.raises(CmscError, match=r"knows no file schedule\.csv\. Did you mean"):
        desk.answer("accept", "schedule.csv")


def test_an_accepted_row_does_not_come_back_from_an_earlier_content_of_its_file(desk):
    desk.put("schedules.csv", schedule(1, 112), schedule(2, 124), *rows_of("schedules", SECOND))
    desk.settle()
    cut_short(desk)
    desk.settle(answer="accept")
    assert desk.total() == "30.00"


@pytest.mark.parametrize("between", ["nothing", "status", "settle"])
def test_a_file_that_is_moved_out_edited_and_moved_back_is_compared_with_what_it_was(desk, between):
    desk.take("schedules.csv")
    {"nothing": list, "status": desk.read, "settle": desk.settle}[between]()
    cut_short(desk)
    desk.asks("schedules.csv")
    desk.answer("accept")
    desk.settle()
    assert desk.total() == "30.00"


@pytest.mark.parametrize(("answer", "total"), [("keep", "30.00"), ("accept", "60.00")])
@pytest.mark.parametrize(("name", "received"), [("schedules_v2.csv", None), ("schedules_fix.csv", LATE)])
def test_a_correction_that_leaves_alone_is_asked_about(desk, name, received, answer, total):
    desk.put(name, schedule(1, 100), received=received)
    desk.settle()
    desk.take(name)
    desk.asks(name, run="final")
    desk.settle("final", answer=answer)
    assert desk.total(run="final") == total


def test_the_original_may_leave_before_a_later_correction_or_a_whole_replacement(desk):
    desk.put("schedules_fix.csv", schedule(1, 100), received=LATE)
    desk.put("offers_v2.csv", f"G,{FIRST},10,energy,25,200", *rows_of("offers", SECOND))
    desk.settle()
    desk.take("schedules.csv", "offers.csv")
    desk.settle("final")
    assert (desk.total(run="preliminary"), desk.total(run="final")) == ("30.00", "15.00")


def test_a_row_whose_received_date_is_moved_earlier_does_not_go_on_winning_in_silence(desk):
    desk.put("schedules_fix.csv", schedule(1, 100), received=LATE)
    desk.settle()
    desk.put("schedules_fix.csv", schedule(1, 124), received="2012-11-01")
    desk.asks("schedules_fix.csv")
    desk.settle("final", answer="accept")
    assert desk.total(run="final") == "90.00"


def test_a_move_that_a_run_sees_half_done_lapses_by_itself(desk):
    desk.put("schedules_more.csv", schedule(3, 112))
    desk.put("adjustments.csv", f"{FIRST},P,105,5.00,a")
    desk.settle()
    desk.take("schedules_more.csv", "adjustments.csv", "totalization.csv")
    desk.asks("schedules_more.csv", "adjustments.csv", "totalization.csv")
    desk.archive_all()
    desk.settle("final")
    assert (desk.total(run="final"), desk.total("manual_lines", "final")) == ("90.00", "5.00")


def test_on_a_day_that_is_not_settled_gone_rows_of_a_series_are_withdrawn_and_those_of_a_list_asked_about(desk):
    for table in DAILY:
        desk.put(f"{table}_third.csv", *rows_of(table, THIRD))
    desk.put("adjustments.csv", f"{THIRD},P,105,5.00,a")
    desk.settle(first=FIRST, last=SECOND)
    desk.put("schedules_third.csv", schedule(1, 112, THIRD))
    desk.take("adjustments.csv")
    desk.asks("adjustments.csv")
    desk.settle(answer="keep")
    assert (desk.total(day=THIRD), desk.total("manual_lines", day=THIRD)) == ("30.00", "5.00")


def test_telemetry_is_never_asked_about(desk):
    desk.put("telemetry.csv", f"G,{FIRST},10,1,100", f"G,{FIRST},10,2,100")
    desk.settle()
    desk.put("telemetry.csv", f"G,{FIRST},10,1,100")
    desk.settle()
    assert sum(stored.part.rows for stored in desk.read().of("telemetry")) == 2


@pytest.mark.parametrize("how", ["in place", "moved back", "as _v2", "renamed"])
def test_an_adjustment_whose_date_is_corrected_after_its_day_was_archived_is_paid_once(desk, how):
    desk.put("adjustments.csv", f"{FIRST},P,105,50.00,a")
    desk.settle()
    desk.archive_all()
    desk.take(*["adjustments.csv"] * (how == "moved back"))
    desk.settle()
    desk.take(*["adjustments.csv"] * (how == "renamed"))
    name = {"as _v2": "adjustments_v2.csv", "renamed": "adjustments_16.csv"}.get(how, "adjustments.csv")
    desk.put(name, f"{SECOND},P,105,50.00,a")
    desk.asks("adjustments.csv")
    desk.settle(answer="accept")
    assert (desk.total("manual_lines"), desk.total("manual_lines", day=SECOND)) == ("0", "50.00")


def test_tidying_away_an_edited_list_does_not_pay_both_its_rows(desk):
    desk.put("adjustments.csv", f"{FIRST},P,105,50.00,a typo")
    desk.settle()
    desk.put("adjustments.csv", f"{FIRST},P,105,50.00,mended")
    desk.asks("adjustments.csv")
    desk.archive_all()
    desk.take("adjustments.csv")
    desk.asks("adjustments.csv")
    desk.settle(answer="accept")
    assert desk.total("manual_lines") == "50.00"


@pytest.mark.parametrize(("answer", "lines"), [("keep", [("share", "9.00")]), ("accept", [])])
def test_a_period_amount_that_leaves_its_period_behind_is_asked_about(desk, answer, lines):
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,9.00", "2012-09,4.8.2.1,7.00")
    desk.settle("preliminary", *OCTOBER, partial=True)
    desk.take("period_amounts.csv")
    question = desk.asks("period_amounts.csv", first=OCTOBER[0], last=OCTOBER[1], partial=True)
    assert "one row of period_amounts for 2012-10 has gone" in question
    desk.settle("preliminary", *OCTOBER, partial=True, answer=answer)
    assert desk.period_lines() == lines
    assert sum(stored.part.rows for stored in desk.read().of("period_amounts")) == 1 + len(lines)


def test_a_rolling_file_keeps_the_rows_before_its_first_and_asks_about_others(desk):
    (desk.input / "sources.toml").write_text('[[source]]\nfiles = "sched*.csv"\ntable = "schedules"\nrolling = true')
    desk.settle()
    desk.put("schedules.csv", schedule(2, 112), *rows_of("schedules", SECOND))
    desk.settle()
    assert desk.versions() == 2
    desk.take("schedules.csv")
    desk.put("schedules_next.csv", schedule(1, 112, SECOND))
    assert "for 2012-10-16 has gone" in desk.asks("schedules.csv")
    desk.settle(answer="accept")
    assert (desk.total(), desk.total(day=SECOND)) == ("60.00", "30.00")
