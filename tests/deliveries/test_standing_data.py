"""The question "standing data differs", and its two answers."""

from datetime import date

import pytest

from cmsc.faults import CmscError
from tests.deliveries.desk import DAILY, FIRST, LATE, OCTOBER, SECOND, rows_of, schedule
from tests.support import published

pytestmark = pytest.mark.slow
NEXT_MONTH, TOWN = date(2012, 11, 1), "TOWN,T,non_dispatchable,ONZN,Town"


def next_folder(desk, tmp_path):
    """November's folder, with a new owner and a loss factor."""
    desk.input = tmp_path / "november"
    desk.put("resources.csv", "G,Q,generator,ONZN,Gas", TOWN)
    desk.put("totalization.csv", "G,MG", "TOWN,MT")
    desk.put("dmp_factors.csv", "G,loss,-1")
    for table in DAILY:
        desk.put(f"{table}.csv", *rows_of(table, NEXT_MONTH))


def test_a_later_months_folder_leaves_the_earlier_month_as_it_was(desk, tmp_path):
    desk.put("period_amounts.csv", "2012-10,4.8.2.1,5000.00")
    desk.settle("preliminary", *OCTOBER, partial=True)
    next_folder(desk, tmp_path)
    assert "the rows of resources for G differ from those on which 2012-10-15 to 2012-10-16 settled" in desk.asks(
        "resources.csv", "dmp_factors.csv"
    )
    assert (desk.owners(NEXT_MONTH), desk.total(day=NEXT_MONTH), desk.versions()) == ({"Q"}, "60.60", 3)
    desk.answer("keep")
    desk.settle(partial=True)
    assert desk.versions() == 3
    desk.settle("final", OCTOBER[0], NEXT_MONTH, partial=True)
    assert (desk.owners(), desk.total(run="final"), desk.period_lines()) == ({"P"}, "60.00", [("share", "5000.00")])
    assert (desk.owners(NEXT_MONTH), desk.total(run="final", day=NEXT_MONTH)) == ({"Q"}, "60.60")


def test_each_table_has_its_own_answer_and_a_later_one_replaces_it(desk, tmp_path):
    next_folder(desk, tmp_path)
    desk.settle(ok=False)
    desk.answer("keep", "dmp_factors.csv")
    desk.asks("resources.csv")
    for answer, name, owner, total in (
        ("accept", "resources.csv", "Q", "60.00"),
        ("accept", "dmp_factors.csv", "Q", "60.60"),
        ("keep", "resources.csv", "P", "60.60"),
    ):
        desk.answer(answer, name)
        desk.settle()
        assert (desk.owners(), desk.total()) == ({owner}, total)


def test_a_change_that_was_declined_is_not_asked_again_but_another_is(desk):
    desk.put("resources.csv", "G,Q,generator,ONZN,Gas", TOWN)
    desk.settle(answer="keep")
    desk.put("resources.csv", "G,Q,generator,ONZN,Gas plant", TOWN, "IDLE,Q,import,NYSI,")
    desk.settle()
    desk.put("resources.csv", "G,R,generator,ONZN,Gas", TOWN)
    desk.asks("resources.csv")


def test_the_question_lapses_when_the_folder_is_put_right(desk):
    desk.put("dmp_factors.csv", "G,loss,-1")
    desk.asks("dmp_factors.csv")
    desk.take("dmp_factors.csv")
    desk.settle()
    assert desk.versions() == 2


@pytest.mark.parametrize("first_row_stays", [True, False])
def test_a_row_with_a_later_received_date_is_taken_by_later_runs_with_no_question(desk, first_row_stays):
    desk.put("resources_sale.csv", "G,Q,generator,ONZN,Gas", received=LATE)
    desk.put("resources.csv", *["G,P,generator,ONZN,Gas"] * first_row_stays, TOWN)
    desk.settle()
    assert (desk.owners(), desk.versions()) == ({"P"}, 2)
    desk.archive_all()
    desk.take("resources.csv", "resources_sale.csv", "totalization.csv")
    desk.settle("final")
    assert desk.owners() == {"Q"}


def test_nothing_is_asked_or_restated_for_what_no_amount_depends_on(desk):
    header = "resource_id,participant_id,kind,zone,name,valid_from,valid_to"
    rows = ["G,P,generator,ONZN,Gas plant,2012-01-01,2012-10-31", "G,Q,generator,ONZN,Gas,2012-11-01,", f"{TOWN},,"]
    desk.put("resources.csv", *rows, "VILLAGE,V,non_dispatchable,ONZN,,,", header=header)
    desk.put("totalization.csv", "G,MG", "TOWN,MT", "VILLAGE,MV")
    desk.settle()
    assert desk.versions() == 2


def test_a_settled_day_takes_a_new_resource_that_comes_with_its_own_rows(desk):
    desk.put("resources.csv", "G,P,generator,ONZN,Gas", TOWN, "VILLAGE,V,non_dispatchable,ONZN,")
    desk.put("totalization.csv", "G,MG", "TOWN,MT", "VILLAGE,MV")
    desk.settle()
    desk.put("meters_village.csv", *(f"MV,{FIRST},{hour},,0,120000" for hour in range(1, 25)))
    desk.settle()
    uplift = [(row["participant_id"], str(row["amount"])) for row in published(desk.home, "uplift_lines")]
    assert uplift == [("T", "-30.00"), ("V", "-30.00"), ("T", "-60.00")]


def test_a_new_resource_on_a_meter_that_the_day_had_is_asked_about(desk):
    desk.put("resources.csv", "G,P,generator,ONZN,Gas", TOWN, "VILLAGE,V,non_dispatchable,ONZN,")
    desk.put("totalization.csv", "G,MG", "TOWN,MT", "VILLAGE,MT")
    desk.asks("resources.csv", "totalization.csv")


@pytest.mark.parametrize(("answer", "total"), [("keep", "60.60"), ("accept", "60.00")])
def test_a_whole_table_that_leaves_is_asked_about(desk, answer, total):
    desk.put("dmp_factors.csv", "G,loss,-1")
    desk.settle(answer="accept")
    desk.take("dmp_factors.csv")
    for table in DAILY:
        desk.put(f"{table}_more.csv", *rows_of(table, NEXT_MONTH))
    assert "all the rows of dmp_factors have left" in desk.asks("dmp_factors.csv")
    assert desk.total(day=NEXT_MONTH) == "0"
    desk.answer(answer, "dmp_factors.csv")
    desk.settle()
    assert (desk.total(), desk.total(day=NEXT_MONTH)) == (total, total)


def test_a_day_that_is_not_settled_uses_just_the_rows_that_the_folder_gives(desk):
    desk.put("dmp_factors.csv", "G,loss,-1")
    desk.settle(answer="accept")
    desk.put("dmp_factors.csv")
    for table in DAILY:
        desk.put(f"{table}_more.csv", *rows_of(table, NEXT_MONTH))
    desk.settle(answer="keep")
    assert (desk.total(), desk.total(day=NEXT_MONTH)) == ("60.60", "60.00")


def test_a_withdrawal_of_standing_data_needs_no_answer(desk):
    desk.put("resources_v2.csv", "G,Q,generator,ONZN,Gas")
    desk.settle(answer="accept")
    assert desk.owners() == {"Q"}
    with pytest.raises(CmscError, match="End its rows with valid_to"):
        desk.withdraw("resources_v2.csv", first=SECOND)
    assert desk.withdraw("resources_v2.csv") == [FIRST, SECOND]
    desk.put("schedules_v2.csv", schedule(1, 100))
    desk.settle()
    assert (desk.owners(), desk.total()) == ({"P"}, "30.00")
