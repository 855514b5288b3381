"""The question "a run was reverted", and its two answers."""

import pytest

from cmsc.runs.questions import open_questions
from cmsc.store import PERIOD, Home
from tests.deliveries.desk import OCTOBER, SECOND, rows_of, schedule

pytestmark = pytest.mark.slow


def reverted(desk, name, *rows):
    desk.put(name, *rows)
    desk.settle(answer="accept")
    assert desk.total() != "60.00"
    desk.revert()
    return desk


def test_it_is_asked_of_the_next_run_and_holds_up_nothing_before(desk):
    reverted(desk, "schedules_v2.csv", schedule(1, 100)).settle()
    assert not open_questions(Home.open(desk.home))
    assert "2012-10-15 went back to version 1" in desk.asks("schedules_v2.csv", run="final")
    assert (desk.total(run="final"), desk.total(run="final", day=SECOND)) == ("0", "60.00")
    assert open_questions(Home.open(desk.home))
    desk.withdraw("schedules_v2.csv")
    desk.settle("final")
    assert desk.total(run="final") == "60.00"


@pytest.mark.parametrize(
    ("name", "rows", "total"),
    [
        ("schedules_v2.csv", [schedule(1, 100)], "30.00"),
        ("schedules.csv", [schedule(1, 100), schedule(2, 112), *rows_of("schedules", SECOND)], "30.00"),
        ("schedules.csv", [schedule(1, 112), *rows_of("schedules", SECOND)], "30.00"),
        ("dmp_factors.csv", ["G,loss,-1"], "60.60"),
    ],
    ids=["added", "overwritten", "cut short", "standing"],
)
def test_keep_gives_the_versions_input_and_accept_lets_the_later_rows_count(desk, name, rows, total):
    reverted(desk, name, *rows).asks(name, run="final")
    desk.answer("keep", name)
    desk.settle("final")
    assert desk.total(run="final") == "60.00"
    desk.answer("accept", name)
    desk.settle("final")
    assert desk.total(run="final") == total


@pytest.mark.parametrize("answer", ["accept", "keep"])
def test_a_wrong_file_that_is_settled_reverted_and_deleted_is_not_paid(desk, answer):
    reverted(desk, "schedules_v2.csv", schedule(1, 100)).take("schedules_v2.csv")
    desk.asks("schedules_v2.csv", "schedules_v2.csv", run="final")
    desk.settle("final", answer=answer)
    assert desk.total(run="final") == "60.00"


def test_keep_brings_back_rows_that_were_overwritten_twice(desk):
    desk.put("schedules.csv", schedule(1, 101), schedule(2, 112), *rows_of("schedules", SECOND))
    desk.settle()
    reverted(desk, "schedules.csv", schedule(1, 100), schedule(2, 112), *rows_of("schedules", SECOND))
    desk.settle("final", answer="keep")
    assert desk.total(run="final") == "60.00"


@pytest.mark.parametrize(("answer", "share"), [("keep", "9.00"), ("accept", "90.00")])
def test_a_close_that_was_reverted_is_asked_about_too(desk, answer, share):
    for amount in ("9.00", "90.00"):
        desk.put("period_amounts.csv", f"2012-10,4.8.2.1,{amount}")
        desk.settle("preliminary", *OCTOBER, partial=True)
    desk.revert(kind=PERIOD, day=OCTOBER[1])
    desk.asks("period_amounts.csv", run="final", first=OCTOBER[0], last=OCTOBER[1], partial=True)
    desk.settle("final", *OCTOBER, partial=True, answer=answer)
    assert desk.period_lines() == [("share", share)]
